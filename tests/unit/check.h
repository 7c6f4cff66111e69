/* cmocka with what it needs before it, and a seeded source of numbers. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "sim/noise.h"

#define assert_near(value, expected, tolerance)                                                              \
    do {                                                                                                     \
        if (!(fabs((double)(value) - (double)(expected)) <= (tolerance)))                                    \
            fail_msg("%s is %.12g, not %.12g", #value, (double)(value), (double)(expected));                 \
    } while (0)

static inline double chance(uint32_t *state, double low, double high) {
    return low + (high - low) * noise_mix(++*state * NOISE_X) / 0x1p32;
}
