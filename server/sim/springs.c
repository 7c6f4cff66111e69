#include "sim/springs.h"

#include <math.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    PADDING = 16,
    /* 2^-64 as a float. Anything smaller becomes 0, because subnormal numbers are slow on many processors. */
    FLUSH_BITS = 63 << 23,
};

#define REST 1e-6f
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

SpringPlan springs_plan(double stiffness, double damping, double spread, double dt) {
    double k = fmax(stiffness, LEAST_STIFFNESS);
    for (int steps = 1;; steps++) {
        /* The step itself feeds in as much as a damping of k h takes out. With no more than that, stiff water
         * would ring for ever, so a quarter of the damping always stays in effect. */
        double h = dt / steps, c = fmax(damping, k * h + damping / 4);
        if (2 * c * h - k * h * h + 4 * spread * h * h <= 3.6)
            return (SpringPlan){steps, (float)h, (float)k, (float)c,
                                spread < 1e-6 ? 0 : (float)spread * (float)h};
    }
}

static size_t padded(int count) {
    return ((size_t)count + PADDING - 1) / PADDING * PADDING + PADDING;
}

size_t springs_bytes(int count) {
    return (PADDING + 2 * padded(count)) * sizeof(float);
}

bool springs_init(Springs *springs, int count) {
    *springs = (Springs){.memory = aligned_alloc(64, springs_bytes(count)), .count = count};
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
    for (int i = 0; i < springs->count; i++) {
        double at = (double)i * (from->count - 1) / (springs->count - 1);
        bool same = springs->count == from->count;
        springs->y[i] = same ? from->y[i] : (float)springs_interpolate(from->y, from->count, at);
        springs->v[i] = same ? from->v[i] : (float)springs_interpolate(from->v, from->count, at);
    }
}

static bool find_motion(Springs *springs) {
    for (int tried = 0, i = springs->loud; tried < springs->count;
         tried++, i = i + 1 < springs->count ? i + 1 : 0) {
        if (fabsf(springs->y[i]) >= REST || fabsf(springs->v[i]) >= REST) {
            springs->loud = i;
            return true;
        }
    }
    return false;
}

bool springs_tick(Springs *springs, const SpringPlan *plan, VectorPath path) {
    static void (*const kernels[])(float *, float *, int, const SpringPlan *) = {step_portable, step_avx2,
                                                                                 step_avx512};
    for (int i = 0; i < plan->steps; i++)
        kernels[path](springs->y, springs->v, springs->count, plan);
    if (find_motion(springs))
        return true;
    springs_calm(springs);
    return false;
}
