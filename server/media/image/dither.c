/* Ordered dithering for a palette of any shape. Each colour has a mix: a few entries whose mean is that
 * colour, from dark to light. A fixed pattern says which of them each pixel takes. */
#include "media/image/dither.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"

enum {
    MIX_SIZE = 8,
    MOST_CARRIED = 16, /* levels of error */
    CELL_BITS = 7,     /* of each channel, in the table of nearest entries */
    MIX_SLOT_BITS = 16,
    PATTERN_SIDE = 4,
    PATTERN_LEVELS = PATTERN_SIDE * PATTERN_SIDE,

};

/* An entry that is further from a colour than this many times the nearest one, and this many levels more,
 * would show as a speck. */
#define MOST_TIMES_FURTHER 2.0f
#define MOST_LEVELS_FURTHER 6.0f

typedef struct {
    uint32_t key; /* its colour; 0 in an empty slot */
    uint8_t entries[MIX_SIZE];
} Mix;

struct Dither {
    Palette palette;
    ColorSet set;                                  /* entry 1 and those after it */
    uint8_t pattern[PATTERN_SIDE][PATTERN_SIDE];   /* each level once */
    uint8_t nearest[(size_t)1 << (3 * CELL_BITS)]; /* PALETTE_CLEAR until it is first needed */
    Mix mixes[1 << MIX_SLOT_BITS];                 /* those used last */
};

/* Bayer's matrix: the bits of x ^ y and of y, interleaved and reversed. */
static uint8_t pattern_level(int x, int y) {
    int level = 0;
    for (int bit = 1; bit < PATTERN_SIDE; bit *= 2)
        level = 4 * level + ((x ^ y) & bit ? 2 : 0) + (y & bit ? 1 : 0);
    return (uint8_t)level;
}

static size_t cell_of(const uint8_t color[3]) {
    size_t cell = 0;
    for (int c = 0; c < 3; c++)
        cell = cell << CELL_BITS | (size_t)color[c] >> (8 - CELL_BITS);
    return cell;
}

Dither *dither_create(const Palette *palette) {
    Dither *dither = calloc(1, sizeof *dither);
    if (!dither)
        return NULL;

    dither->palette = *palette;
    dither->set.count = palette->count - 1;
    for (int entry = 1; entry < palette->count; entry++) {
        const uint8_t *color = palette->colors[entry];
        for (int c = 0; c < 3; c++)
            dither->set.channels[c][entry - 1] = (float)color[c] * palette_scales[c];

        /* So that a plain area comes out plain, and exact. */
        uint8_t *nearest = &dither->nearest[cell_of(color)];
        if (!palette->is_flat[*nearest])
            *nearest = (uint8_t)entry;
    }

    for (int y = 0; y < PATTERN_SIDE; y++) {
        for (int x = 0; x < PATTERN_SIDE; x++)
            dither->pattern[y][x] = pattern_level(x, y);
    }
    return dither;
}

void dither_destroy(Dither *dither) {
    free(dither);
}

static uint8_t nearest_entry(Dither *dither, const uint8_t color[3]) {
    uint8_t *nearest = &dither->nearest[cell_of(color)];
    if (*nearest != PALETTE_CLEAR)
        return *nearest;

    enum { CELL_SIDE = 1 << (8 - CELL_BITS) };
    float centre[3];
    for (int c = 0; c < 3; c++)
        centre[c] = ((float)(color[c] & -CELL_SIDE) + (CELL_SIDE - 1) / 2.0f) * palette_scales[c];
    *nearest = (uint8_t)(1 + color_set_nearest(&dither->set, centre));
    return *nearest;
}

static int within(int value, int least, int most) {
    if (value < least)
        return least;
    return value < most ? value : most;
}

static float distance_to(const Dither *dither, uint8_t entry, const uint8_t color[3]) {
    float square = 0;
    for (int c = 0; c < 3; c++) {
        float difference = (float)(color[c] - dither->palette.colors[entry][c]) * palette_scales[c];
        square += difference * difference;
    }
    return sqrtf(square);
}

/* Each entry makes up for the error of those before it. */
static void work_out_mix(Dither *dither, const uint8_t color[3], uint8_t entries[MIX_SIZE]) {
    uint8_t nearest = nearest_entry(dither, color);
    float furthest = MOST_TIMES_FURTHER * distance_to(dither, nearest, color) + MOST_LEVELS_FURTHER;

    int carried[3] = {0};
    for (int i = 0; i < MIX_SIZE; i++) {
        uint8_t wanted[3];
        for (int c = 0; c < 3; c++)
            wanted[c] = (uint8_t)within(color[c] + carried[c], 0, 255);

        uint8_t entry = nearest_entry(dither, wanted);
        if (distance_to(dither, entry, color) > furthest) {
            entry = nearest;
            memset(carried, 0, sizeof carried);
        }
        for (int c = 0; c < 3; c++) {
            int error = color[c] - dither->palette.colors[entry][c];
            carried[c] = within(carried[c] + error, -MOST_CARRIED, MOST_CARRIED);
        }

        int at = i;
        for (; at > 0 && entries[at - 1] > entry; at--)
            entries[at] = entries[at - 1];
        entries[at] = entry;
    }
}

static const Mix *mix_of(Dither *dither, const uint8_t color[3]) {
    const uint32_t golden_ratio = 2654435769u;
    uint32_t key = 1u << 24 | (uint32_t)color[0] << 16 | (uint32_t)color[1] << 8 | color[2];
    Mix *mix = &dither->mixes[key * golden_ratio >> (32 - MIX_SLOT_BITS)];
    if (mix->key != key) {
        mix->key = key;
        work_out_mix(dither, color, mix->entries);
    }
    return mix;
}

bool dither_picture(Dither *dither, const Image *image, uint8_t *entries, Error *error) {
    const uint8_t *pixel = image->pixels;
    for (int y = 0; y < image->height; y++) {
        if (!deadline_check(error))
            return false;

        for (int x = 0; x < image->width; x++) {
            int level = dither->pattern[y % PATTERN_SIDE][x % PATTERN_SIDE];
            *entries = PALETTE_CLEAR;
            if (pixel[3] == 255)
                *entries = mix_of(dither, pixel)->entries[level * MIX_SIZE / PATTERN_LEVELS];
            entries++;
            pixel += 4;
        }
    }
    return true;
}
