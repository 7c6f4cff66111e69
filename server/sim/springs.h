/* A chain of damped springs: the surface of a water. Metres and seconds, in float32. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "sim/vector_path.h"

/* How one tick is divided so that it cannot blow up. */
typedef struct {
    int steps;
    float h; /* the length of one step */
    float stiffness, damping;
    float spread_h; /* spread times h */
} SpringPlan;

typedef struct {
    float *y, *v; /* displacement and velocity; the kernels also use some padding at both ends */
    float *memory;
    int count;
    int last_moving; /* where motion was last found; only speeds up the search for it */
} Springs;

/* No spring is given more than this, in m/s. */
#define SPRING_TOP_SPEED 1e4f

SpringPlan springs_plan(double stiffness, double damping, double spread, double dt);

size_t springs_bytes(int count);
/* Flat and still. `count` is at least 2. False when out of memory. */
bool springs_init(Springs *springs, int count);
void springs_free(Springs *springs);

void springs_calm(Springs *springs);
/* Takes over the waves of another chain, stretched to this one's count. */
void springs_resample(Springs *springs, const Springs *from);

/* One tick. Returns false once the chain has come to rest, and leaves it exactly flat. */
bool springs_tick(Springs *springs, const SpringPlan *plan, VectorPath path);

/* Linear between `count` evenly spaced values; `at` is in spacings from the first, and is clamped. */
static inline double springs_interpolate(const float *values, int count, double at) {
    if (!(at > 0)) /* NaN too */
        at = 0;
    if (at > count - 1)
        at = count - 1;

    int left = at < count - 1 ? (int)at : count - 2;
    return values[left] + ((double)values[left + 1] - values[left]) * (at - left);
}
