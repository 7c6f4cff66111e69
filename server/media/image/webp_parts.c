#include "media/image/webp_parts.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/numbers.h"
#include "media/image/bytes.h"
#include "media/image/changes.h"
#include "media/image/riff.h"

enum {
    FEATURES_AT = RIFF_FIRST_CHUNK_AT + RIFF_CONTENT_AT, /* a bit each, as for alpha */
    ALPHA = 3,
};

/* Unless it is lossless, libwebp overlooks a change of this many levels in a colour. */
static int overlooked_levels(int quality) {
    const double AT_WORST = 31;
    const double AT_BEST = 1;
    return (int)lround(mix(AT_WORST, AT_BEST, sqrt(quality / 100.0)));
}

static bool looks_different(const uint8_t *before, const uint8_t *after, int overlooked) {
    for (int channel = 0; channel < ALPHA; channel++) {
        if (abs(after[channel] - before[channel]) * after[ALPHA] > overlooked * UINT8_MAX)
            return true;
    }
    return after[ALPHA] != before[ALPHA];
}

WebpChange webp_change(const Image *kept, const Image *next, int quality) {
    bool is_lossless = quality == WEBP_LOSSLESS_QUALITY;
    int overlooked = overlooked_levels(quality);
    Patch changed = {0};
    Patch painted = {0}; /* changed, and not to clear */

    const uint8_t *before = kept->pixels;
    const uint8_t *after = next->pixels;
    for (int y = 0; y < next->height; y++) {
        for (int x = 0; x < next->width; x++, before += 4, after += 4) {
            bool differs =
                is_lossless ? memcmp(before, after, 4) != 0 : looks_different(before, after, overlooked);
            if (!differs)
                continue;

            Patch here = {x, y, x + 1, y + 1};
            changed = patch_union(changed, here);
            if (after[ALPHA] > 0)
                painted = patch_union(painted, here);
        }
    }

    if (patch_is_empty(changed))
        return WEBP_REPEATS;

    /* Wiping pays only if it leaves a smaller patch to encode. */
    bool is_all_painted = memcmp(&changed, &painted, sizeof changed) == 0;
    return is_all_painted ? WEBP_LAID_OVER : WEBP_MAY_WIPE;
}

/* Where the chunk after the first frame's begins. 0 if the part is no animation. */
static size_t second_frame_at(const uint8_t *part, size_t size) {
    size_t at = RIFF_FIRST_CHUNK_AT;
    while (at + RIFF_CONTENT_AT <= size) {
        bool is_frame = memcmp(part + at, "ANMF", RIFF_NAME_BYTES) == 0;
        size_t content = little_endian_32(part + at + RIFF_SIZE_AT);
        size_t padding = content % 2;

        at += RIFF_CONTENT_AT + content + padding;
        if (is_frame)
            return at;
    }
    return 0;
}

bool webp_join(Buffer *file, const uint8_t *part, size_t size, Error *error) {
    bool is_first = file->size == 0;
    size_t from = is_first ? 0 : second_frame_at(part, size);
    if (!is_first && (from == 0 || second_frame_at(file->data, file->size) == 0))
        return error_set(error, ERROR_INTERNAL, "cannot encode WebP: libwebp dropped frames that differ");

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
