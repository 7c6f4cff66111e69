/* What liquid takes along when it is poured: the numbers of its material, which mix by volume. Thread-safe.
 */
#pragma once

#include "base/buffer.h"

/* It begins with red, green, blue and alpha, in sRGB. The rest mean something only to containers. */
enum { TINT_NUMBERS = 24 };
#define LARGEST_TINT_NUMBER 1000.0f

typedef struct {
    float numbers[TINT_NUMBERS];
} Tint;

/* Moves it `share` of the way to `other`. */
static inline void tint_mix(Tint *tint, const Tint *other, double share) {
    for (int i = 0; i < TINT_NUMBERS; i++)
        tint->numbers[i] += (float)((other->numbers[i] - tint->numbers[i]) * share);
}

static inline void tint_save(const Tint *tint, Buffer *out) {
    buffer_f32s(out, tint->numbers, TINT_NUMBERS);
}

static inline void tint_load(Tint *tint, Reader *reader) {
    reader_f32s(reader, tint->numbers, TINT_NUMBERS, LARGEST_TINT_NUMBER);
}
