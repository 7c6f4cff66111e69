/* The spring step as anyone would first write it: what the kernels must equal, and what they are timed
 * against. */
#pragma once

#include "sim/springs.h"

static inline void step_as_written(float *y, float *v, int count, const SpringPlan *plan) {
    for (int i = 0; i < count; i++) {
        float force = plan->stiffness * y[i] + plan->damping * v[i];
        y[i] += v[i] * plan->h;
        v[i] -= force * plan->h;
    }
    for (int i = 0; i < count; i++)
        v[i] += plan->spread_h * ((i > 0 ? y[i - 1] - y[i] : 0) + (i + 1 < count ? y[i + 1] - y[i] : 0));
}
