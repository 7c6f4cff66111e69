#include "sim/holds.h"

#include <assert.h>
#include <string.h>

#include "sim/pieces.h"
#include "sim/plane.h"

#define ROUNDING 1e-9 /* as a share of the square of the hull's reach */

/* Whether the string can run straight between two corners: no other lies outside that line. */
static bool string_joins(const Hull *hull, int from, int to) {
    double least_side = -ROUNDING * hull->reach * hull->reach;
    for (int i = 0; i < hull->count; i++) {
        if (plane_side(hull->corners[from], hull->corners[to], hull->corners[i]) < least_side)
            return false;
    }
    return true;
}

/* The string surely touches the corner that is furthest from the centre. */
static int furthest_corner(const Hull *hull) {
    int furthest = 0;
    for (int i = 1; i < hull->count; i++) {
        const double *corner = hull->corners[i], *best = hull->corners[furthest];
        if (plane_dot(corner, corner) > plane_dot(best, best))
            furthest = i;
    }
    return furthest;
}

int holds_find(const Hull *hull, Hold holds[MOST_HOLDS]) {
    if (!hull_is_concave(hull))
        return 0;

    int count = 0;
    int start = furthest_corner(hull);
    int rim = start;
    int skipped = 0; /* corners since the rim */
    for (int i = 1; i <= hull->count; i++) {
        int corner = (start + i) % hull->count;
        if (corner == rim || !string_joins(hull, rim, corner)) {
            skipped++;
            continue;
        }

        if (skipped > 0) {
            assert(count < MOST_HOLDS);
            holds[count] = (Hold){rim, corner};
            count++;
        }
        rim = corner;
        skipped = 0;
    }
    return count;
}

void holds_seal(const Hull *hull, const Hold *holds, int count, Hull *sealed) {
    uint32_t hidden = 0;
    for (const Hold *hold = holds; hold < holds + count; hold++) {
        for (int i = (hold->first_rim + 1) % hull->count; i != hold->last_rim; i = (i + 1) % hull->count)
            hidden |= pieces_corner(i);
    }

    *sealed = (Hull){.reach = hull->reach, .gyration = hull->gyration, .core = hull->core};
    for (int i = 0; i < hull->count; i++) {
        if (!pieces_has_corner(hidden, i)) {
            memcpy(sealed->corners[sealed->count], hull->corners[i], sizeof hull->corners[i]);
            sealed->count++;
        }
    }

    for (int i = 0; i < sealed->count; i++)
        sealed->area += plane_cross(sealed->corners[i], sealed->corners[(i + 1) % sealed->count]) / 2;
}

/* A ray from a point inside crosses the outline an odd number of times. This one goes along +x. */
bool holds_enclose(const Hull *polygon, const double point[2]) {
    bool inside = false;
    for (int i = 0; i < polygon->count; i++) {
        const double *from = polygon->corners[i], *to = polygon->corners[(i + 1) % polygon->count];
        bool rises_past = from[1] <= point[1] && point[1] < to[1];
        bool falls_past = to[1] <= point[1] && point[1] < from[1];
        double side = plane_side(from, to, point);
        if ((rises_past && side > 0) || (falls_past && side < 0))
            inside = !inside;
    }
    return inside;
}
