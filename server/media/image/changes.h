/* The part of a frame that an animation has to write again. Thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* In pixels, from the top left; `right` and `bottom` lie just outside. {0} is empty. */
typedef struct {
    int left, top, right, bottom;
} Patch;

static inline bool patch_is_empty(Patch patch) {
    return patch.right == patch.left;
}

/* The smallest that holds both. */
Patch patch_union(Patch a, Patch b);
/* The smallest that holds every pixel in which two pictures differ. */
Patch patch_of_changes(const uint8_t *before, const uint8_t *after, int width, int height,
                       size_t pixel_bytes);
