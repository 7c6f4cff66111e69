/* Arithmetic for inner loops, in double and in float.
 *
 * fmin and fmax are calls, and crash gcc 12's vectoriser on arm64. These compile to one instruction, and give
 * `b` if either is not a number. */
#pragma once

static inline double lesser(double a, double b) {
    return a < b ? a : b;
}

static inline double greater(double a, double b) {
    return a > b ? a : b;
}

static inline double mix(double from, double to, double share) {
    return from + (to - from) * share;
}

static inline float lesserf(float a, float b) {
    return a < b ? a : b;
}

static inline float greaterf(float a, float b) {
    return a > b ? a : b;
}

static inline float mixf(float from, float to, float share) {
    return from + (to - from) * share;
}
