/* What liquid takes along when it is poured: the numbers of its material, which mix by volume. Thread-safe.
 */
#pragma once

#include "scene/fields/field.h"

/* Where the parts that a stream is drawn with start. The other numbers mean something only to containers. */
enum { TINT_COLOR = 0, TINT_TOP_COLOR = 4, TINT_CLOUDINESS = 20 };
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

static inline Color tint_color(const Tint *tint, int start) {
    const float *at = tint->numbers + start;
    return (Color){at[0], at[1], at[2], at[3]};
}

/* Its colour, as red, green, blue and alpha. */
static inline cJSON *tint_print(const Tint *tint) {
    return json_floats(tint->numbers + TINT_COLOR, 4);
}

static inline void tint_save(const Tint *tint, Buffer *out) {
    buffer_f32s(out, tint->numbers, TINT_NUMBERS);
}

static inline void tint_load(Tint *tint, Reader *reader) {
    reader_f32s(reader, tint->numbers, TINT_NUMBERS, LARGEST_TINT_NUMBER);
}
