/* Sorted by where they begin along one axis, an extent can overlap only those that follow it until it ends.
 */
#include "sim/overlaps.h"

#include <stdlib.h>

#include "base/deadline.h"

static int compare_starts(const void *first, const void *second) {
    const Extent *a = first, *b = second;
    if (a->low[0] != b->low[0])
        return a->low[0] < b->low[0] ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

/* From 0 when the extents lie far apart along an axis, to 1 when all begin at one place. */
static double crowding(const Extent *extents, size_t count, int axis) {
    double mean_start = 0;
    for (size_t i = 0; i < count; i++)
        mean_start += extents[i].low[axis] / (double)count;

    double length = 0, spread = 0;
    for (size_t i = 0; i < count; i++) {
        double offset = extents[i].low[axis] - mean_start;
        length += extents[i].high[axis] - extents[i].low[axis];
        spread += offset < 0 ? -offset : offset;
    }
    return length / (length + spread);
}

void overlaps_sort(Extent *extents, size_t count) {
    if (crowding(extents, count, 1) < crowding(extents, count, 0)) {
        for (Extent *extent = extents; extent < extents + count; extent++)
            *extent =
                (Extent){{extent->low[1], extent->low[0]}, {extent->high[1], extent->high[0]}, extent->index};
    }
    qsort(extents, count, sizeof *extents, compare_starts);
}

bool overlaps_visit(const Extent *extents, size_t count, OverlapsVisitor visit, void *context) {
    const Extent *end = extents + count;
    for (const Extent *first = extents; first < end; first++) {
        Error stopped;
        if (!deadline_check(&stopped))
            return false;

        size_t rank = 0;
        for (const Extent *second = first + 1; second < end && second->low[0] <= first->high[0]; second++) {
            if (second->low[1] > first->high[1] || second->high[1] < first->low[1])
                continue;

            OverlapsNext next = visit(context, first->index, second->index, rank);
            if (next == OVERLAPS_STOP)
                return false;
            if (next == OVERLAPS_SKIP_FIRST)
                break;
            rank++;
        }
    }
    return true;
}
