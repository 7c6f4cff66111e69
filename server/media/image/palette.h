/* Choosing a few colours to stand for all those of some pictures. The result depends on the pictures alone.
 * Thread-safe on separate samples. */
#pragma once

#include "media/image/image.h"

/* Entry 0 stands for no colour at all. */
enum { PALETTE_SIZE = 256, PALETTE_CLEAR = 0 };

typedef struct {
    uint8_t colors[PALETTE_SIZE][3]; /* sRGB; from entry 1 on, they go from dark to light */
    bool is_flat[PALETTE_SIZE];      /* it is exactly the colour of a plain area */
    int count;                       /* with entry 0 */
} Palette;

/* Pixels taken from pictures, a bounded number from each. Start from {0}. */
typedef struct {
    Buffer pixels;
} PaletteSample;

/* Takes only solid pixels. */
void palette_sample_add(PaletteSample *sample, const Image *image);
void palette_sample_free(PaletteSample *sample);

/* Reorders the sample. With `expects_others`, a few entries are spread over all colours, for those that the
 * sample has missed. Stops at the thread's deadline. */
bool palette_choose(PaletteSample *sample, bool expects_others, Palette *palette, Error *error);

/* How much a difference in red, green and blue shows. A distance is the length of the scaled difference. */
static const float palette_scales[3] = {0.85f, 1.0f, 0.65f};

/* Scaled colours, laid out for a search in vector registers. */
typedef struct {
    float channels[3][PALETTE_SIZE];
    int count;
} ColorSet;

/* The index of the nearest to a scaled colour. The set may not be empty. */
int color_set_nearest(const ColorSet *set, const float color[3]);
