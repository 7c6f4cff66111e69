#include "sim/springs.h"

#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    PADDING = 16,   /* floats in the widest vector */
    ALIGNMENT = 64, /* its bytes */
    /* 2^-64 as a float. Anything smaller becomes 0, because subnormal numbers are slow on many processors. */
    FLUSH_BITS = 63 << 23,
};

#define REST 1e-6f        /* m and m/s; a chain with nothing larger is at rest */
#define LEAST_SPREAD 1e-6 /* less would only make subnormal numbers */
#define STABLE_BOUND 3.6  /* a tenth under the 4 at which a step blows up */
/* With no stiffness nothing holds the level, and one impact would sink the whole water for ever. */
#define LEAST_STIFFNESS 1.0

#define KERNEL step_portable
#define TARGET
#define LANES 4
#include "sim/springs_kernel.h"

#define KERNEL step_avx2
#define TARGET TARGET_AVX2
#define LANES 8
#include "sim/springs_kernel.h"

#define KERNEL step_avx512
#define TARGET TARGET_AVX512
#define LANES 16
#include "sim/springs_kernel.h"

/* The shortest wave, in which neighbours swing against each other, blows up first. A step of length h takes
 * its height and speed through a matrix with determinant D = 1 - c h + k h² and trace T = 2 - c h - 4 s h².
 * It dies away while D < 1 and 1 + T + D > 0, that is while c > k h and 2 c h - k h² + 4 s h² < 4.
 *
 * At c = k h stiff water would ring for ever, so a quarter of the damping always stays in effect above that.
 */
SpringPlan springs_plan(double stiffness, double damping, double spread, double dt) {
    double k = fmax(stiffness, LEAST_STIFFNESS);

    for (int steps = 1;; steps++) {
        double h = dt / steps;
        double c = fmax(damping, k * h + damping / 4);
        if (2 * c * h - k * h * h + 4 * spread * h * h > STABLE_BOUND)
            continue;

        SpringPlan plan = {.steps = steps, .h = (float)h, .stiffness = (float)k, .damping = (float)c};
        if (spread >= LEAST_SPREAD)
            plan.spread_h = (float)spread * (float)h;
        return plan;
    }
}

static size_t padded(int count) {
    return ((size_t)count + PADDING - 1) / PADDING * PADDING + PADDING;
}

size_t springs_bytes(int count) {
    return (PADDING + 2 * padded(count)) * sizeof(float);
}

bool springs_init(Springs *springs, int count) {
    assert(count >= 2);
    *springs = (Springs){.memory = aligned_alloc(ALIGNMENT, springs_bytes(count)), .count = count};
    if (!springs->memory)
        return false;

    springs->y = springs->memory + PADDING;
    springs->v = springs->y + padded(count);
    springs_calm(springs);
    return true;
}

void springs_free(Springs *springs) {
    free(springs->memory);
    *springs = (Springs){0};
}

void springs_calm(Springs *springs) {
    memset(springs->memory, 0, springs_bytes(springs->count));
}

void springs_resample(Springs *springs, const Springs *from) {
    if (springs->count == from->count) {
        memcpy(springs->y, from->y, (size_t)from->count * sizeof(float));
        memcpy(springs->v, from->v, (size_t)from->count * sizeof(float));
        return;
    }

    for (int i = 0; i < springs->count; i++) {
        double at = (double)i * (from->count - 1) / (springs->count - 1);
        springs->y[i] = (float)springs_interpolate(from->y, from->count, at);
        springs->v[i] = (float)springs_interpolate(from->v, from->count, at);
    }
}

/* Goes once round the chain, from where motion was last found. */
static bool find_motion(Springs *springs) {
    int i = springs->last_moving;
    for (int tried = 0; tried < springs->count; tried++) {
        if (fabsf(springs->y[i]) >= REST || fabsf(springs->v[i]) >= REST) {
            springs->last_moving = i;
            return true;
        }

        i++;
        if (i == springs->count)
            i = 0;
    }
    return false;
}

bool springs_tick(Springs *springs, const SpringPlan *plan, VectorPath path) {
    typedef void Kernel(float *y, float *v, int count, const SpringPlan *plan);
    static Kernel *const kernels[VECTOR_PATH_COUNT] = {step_portable, step_avx2, step_avx512};
    assert(path < VECTOR_PATH_COUNT);

    for (int i = 0; i < plan->steps; i++)
        kernels[path](springs->y, springs->v, springs->count, plan);

    if (find_motion(springs))
        return true;
    springs_calm(springs);
    return false;
}
