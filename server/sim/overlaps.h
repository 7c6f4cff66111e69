/* Finds the pairs among many upright rectangles that overlap. Thread-safe on separate arrays. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    double low[2], high[2];
    size_t index; /* the caller's; each is different */
} Extent;

typedef enum {
    OVERLAPS_GO_ON,
    OVERLAPS_SKIP_FIRST, /* no more pairs in which this `first` comes first */
    OVERLAPS_STOP,
} OverlapsNext;

/* `rank` counts the pairs in which this `first` has come first so far. */
typedef OverlapsNext (*OverlapsVisitor)(void *context, size_t first, size_t second, size_t rank);

/* Readies them for overlaps_visit. This reorders them, and may swap their axes. */
void overlaps_sort(Extent *extents, size_t count);
/* Visits each overlapping pair once, in an order that depends on the extents alone. False if the visitor or
 * the thread's deadline stopped it. */
bool overlaps_visit(const Extent *extents, size_t count, OverlapsVisitor visit, void *context);
