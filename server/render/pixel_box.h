/* Rectangles of a frame. */
#pragma once

#include <stdbool.h>

/* In pixels from the top left corner; the high ends are not included. */
typedef struct {
    int left, top, right, bottom;
} PixelBox;

static inline int int_min(int a, int b) {
    return a < b ? a : b;
}

static inline int int_max(int a, int b) {
    return a > b ? a : b;
}

static inline bool pixel_box_is_empty(PixelBox box) {
    return box.left >= box.right || box.top >= box.bottom;
}

static inline double pixel_box_area(PixelBox box) {
    if (pixel_box_is_empty(box))
        return 0;
    return (double)(box.right - box.left) * (box.bottom - box.top);
}

/* The least that holds both. Each is a box, or one that is empty by having its sides the wrong way round. */
static inline PixelBox pixel_box_around(PixelBox a, PixelBox b) {
    return (PixelBox){int_min(a.left, b.left), int_min(a.top, b.top), int_max(a.right, b.right),
                      int_max(a.bottom, b.bottom)};
}

/* What both hold, which may be nothing. */
static inline PixelBox pixel_box_overlap(PixelBox a, PixelBox b) {
    return (PixelBox){int_max(a.left, b.left), int_max(a.top, b.top), int_min(a.right, b.right),
                      int_min(a.bottom, b.bottom)};
}
