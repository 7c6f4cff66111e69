/* Seeded integer hashes and gradient noise. Thread-safe. shaders/cells.glsl has the same hash. */
#pragma once

#include <math.h>
#include <stdint.h>

/* Each axis of a cell is multiplied by one of these large odd numbers, and the sum is mixed. */
#define NOISE_X 0x9e3779b1u
#define NOISE_Y 0x85ebca77u
#define NOISE_Z 0xc2b2ae3du
#define NOISE_W 0x27d4eb2fu

#define NOISE_MIX_FIRST 0x7feb352du
#define NOISE_MIX_SECOND 0x846ca68bu

/* A product carries each bit upward and a shift brings it down again, so that every bit of the input
 * reaches every bit of the result. No two inputs share a result. */
static inline uint32_t noise_mix(uint32_t hash) {
    hash ^= hash >> 16;
    hash *= NOISE_MIX_FIRST;
    hash ^= hash >> 15;
    hash *= NOISE_MIX_SECOND;
    hash ^= hash >> 16;
    return hash;
}

/* A whole number of any size as a cell index, modulo 2^32. */
static inline uint32_t noise_cell(double whole) {
    double fits_int64 = fabs(whole) < 0x1p62 ? whole : fmod(whole, 0x1p32);
    return (uint32_t)(int64_t)fits_int64;
}

/* The 1 is added because noise_mix leaves 0, the usual seed, as it is. */
static inline uint32_t noise_hash(uint32_t seed, uint32_t x, uint32_t y, uint32_t z, uint32_t w) {
    return noise_mix(noise_mix(seed + 1) + x * NOISE_X + y * NOISE_Y + z * NOISE_Z + w * NOISE_W);
}

/* In 0..1, from the top 24 bits: as many as a float holds exactly. */
static inline float noise_unit(uint32_t hash) {
    return (float)(hash >> 8) * 0x1p-24f;
}

/* One octave, in about 0..1, with one feature a unit. */
double noise_gradient(uint32_t seed, double x, double y);
