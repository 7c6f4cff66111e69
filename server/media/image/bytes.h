/* Unsigned integers as picture files store them. The caller checks that the bytes are there. */
#pragma once

#include <stdint.h>

static inline uint32_t big_endian_16(const uint8_t *at) {
    return (uint32_t)at[0] << 8 | at[1];
}

static inline uint32_t big_endian_32(const uint8_t *at) {
    return big_endian_16(at) << 16 | big_endian_16(at + 2);
}

static inline uint32_t little_endian_16(const uint8_t *at) {
    return (uint32_t)at[1] << 8 | at[0];
}

static inline uint32_t little_endian_32(const uint8_t *at) {
    return little_endian_16(at + 2) << 16 | little_endian_16(at);
}

static inline void put_big_endian_16(uint8_t *at, uint32_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static inline void put_little_endian_32(uint8_t *at, uint32_t value) {
    for (int i = 0; i < 4; i++)
        at[i] = (uint8_t)(value >> (8 * i));
}
