/* Four floats that are worked on at once, with the vector instructions that every processor has. */
#pragma once

#include <stdint.h>
#include <string.h>

typedef float Four __attribute__((vector_size(16)));
typedef int32_t FourInts __attribute__((vector_size(16)));

/* Neither needs an aligned address. */
static inline Four four_load(const float *from) {
    Four four;
    memcpy(&four, from, sizeof four);
    return four;
}

static inline void four_store(float *to, Four four) {
    memcpy(to, &four, sizeof four);
}

static inline Four four_abs(Four four) {
    return (Four)((FourInts)four & INT32_MAX);
}

/* `most` for a value that is not a number. */
static inline Four four_at_most(Four four, float most) {
    Four limit = {most, most, most, most};
    FourInts is_less = four < limit;
    return (Four)(((FourInts)four & is_less) | ((FourInts)limit & ~is_less));
}
