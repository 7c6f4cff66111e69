#include "media/image/webp_parts.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "media/image/bytes.h"
#include "media/image/changes.h"
#include "media/image/riff.h"

enum {
    FEATURES_AT = RIFF_FIRST_CHUNK_AT + RIFF_CONTENT_AT, /* a bit each, as for alpha */
    ALPHA = 3,
};

/* libwebp takes a frame for a repeat if no colour is further than this from the last frame it kept. */
static int repeat_tolerance(int quality) {
    const double AT_WORST = 31;
    const double AT_BEST = 1;
    return (int)ceil(AT_WORST + (AT_BEST - AT_WORST) * sqrt(quality / 100.0));
}

static bool differs_by_more(const uint8_t *before, const uint8_t *after, int levels) {
    for (int channel = 0; channel < ALPHA; channel++) {
        if (abs(after[channel] - before[channel]) * after[ALPHA] > levels * UINT8_MAX)
            return true;
    }
    return abs(after[ALPHA] - before[ALPHA]) > levels;
}

WebpChange webp_change(const Image *before, const Image *after, int quality) {
    /* Twice, since `before` may itself have been taken for a repeat. */
    int levels = 2 * repeat_tolerance(quality);
    Patch painted = {0};
    Patch wiped = {0};
    bool is_kept = false;

    const uint8_t *old_pixel = before->pixels;
    const uint8_t *new_pixel = after->pixels;
    for (int y = 0; y < after->height; y++) {
        for (int x = 0; x < after->width; x++, old_pixel += 4, new_pixel += 4) {
            if (memcmp(old_pixel, new_pixel, 4) == 0)
                continue;

            Patch here = {x, y, x + 1, y + 1};
            bool is_plain = differs_by_more(old_pixel, new_pixel, levels);
            is_kept |= is_plain;
            if (new_pixel[ALPHA] == 0)
                wiped = patch_union(wiped, here);
            else if (is_plain)
                painted = patch_union(painted, here);
        }
    }

    /* Wiping pays only if it leaves a smaller patch to encode. */
    Patch both = patch_union(painted, wiped);
    return (WebpChange){.is_kept = is_kept, .is_laid_over = memcmp(&both, &painted, sizeof both) == 0};
}

/* Where the chunk after the first frame's begins. */
static size_t second_frame_at(const uint8_t *part, size_t size) {
    size_t at = RIFF_FIRST_CHUNK_AT;
    bool is_frame = false;
    while (!is_frame) {
        assert(at + RIFF_CONTENT_AT <= size);
        is_frame = memcmp(part + at, "ANMF", RIFF_NAME_BYTES) == 0;

        size_t content = little_endian_32(part + at + RIFF_SIZE_AT);
        size_t padding = content % 2;
        at += RIFF_CONTENT_AT + content + padding;
    }
    return at;
}

bool webp_join(Buffer *file, const uint8_t *part, size_t size, Error *error) {
    bool is_first = file->size == 0;
    size_t from = is_first ? 0 : second_frame_at(part, size);
    buffer_append(file, part + from, size - from);
    if (file->failed)
        return error_no_memory(error);
    if (file->size > UINT32_MAX)
        return error_invalid(error,
                             "a WebP file cannot hold more than 4 GB; make the clip shorter or smaller");

    if (!is_first) {
        put_little_endian_32(file->data + RIFF_SIZE_AT, (uint32_t)(file->size - RIFF_CONTENT_AT));
        file->data[FEATURES_AT] |= part[FEATURES_AT];
    }
    return true;
}
