/* Finds each edge's twin, by sorting the edges on their two points. */
#include <stdlib.h>
#include <string.h>

#include "media/mesh/surface.h"

static bool runs_upward(const Surface *surface, uint32_t edge) {
    return surface_point(surface, edge) < surface_point(surface, edge_after(edge));
}

static uint32_t end_of(const Surface *surface, uint32_t edge, bool lower) {
    return surface_point(surface, runs_upward(surface, edge) == lower ? edge : edge_after(edge));
}

/* A stable counting sort. `starts` is scratch. */
static void sort_by_end(const Surface *surface, bool lower, const uint32_t *from, uint32_t *to,
                        uint32_t *starts) {
    uint32_t count = 3 * surface->triangle_count;
    memset(starts, 0, ((size_t)surface->point_count + 1) * sizeof *starts);
    for (uint32_t edge = 0; edge < count; edge++)
        starts[end_of(surface, edge, lower) + 1]++;
    for (uint32_t point = 0; point < surface->point_count; point++)
        starts[point + 1] += starts[point];
    for (uint32_t i = 0; i < count; i++)
        to[starts[end_of(surface, from[i], lower)]++] = from[i];
}

/* Pairs edges that have the same ends. Where more than two meet, as between boxes that touch, each takes the
 * latest free one that runs the other way: files list one solid after another. `edges` becomes that stack. */
static void pair_edges(Surface *surface, uint32_t *edges, uint32_t count) {
    uint32_t waiting = 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t edge = edges[i];
        if (waiting &&
            (count == 2 || runs_upward(surface, edges[waiting - 1]) != runs_upward(surface, edge))) {
            uint32_t twin = edges[--waiting];
            surface->twins[edge] = twin;
            surface->twins[twin] = edge;
        } else {
            edges[waiting++] = edge;
        }
    }
}

static bool same_ends(const Surface *surface, uint32_t a, uint32_t b) {
    return end_of(surface, a, true) == end_of(surface, b, true) &&
           end_of(surface, a, false) == end_of(surface, b, false);
}

bool surface_join(Surface *surface) {
    uint32_t count = 3 * surface->triangle_count;
    uint32_t *edges = calloc(count, sizeof *edges);
    uint32_t *starts = calloc((size_t)surface->point_count + 1, sizeof *starts);
    surface->twins = calloc(count, sizeof *surface->twins);
    bool ok = edges && starts && surface->twins;
    if (ok) {
        for (uint32_t edge = 0; edge < count; edge++)
            edges[edge] = edge;
        sort_by_end(surface, false, edges, surface->twins, starts);
        sort_by_end(surface, true, surface->twins, edges, starts);
        memset(surface->twins, 0xff, count * sizeof *surface->twins);
        for (uint32_t first = 0, end = 0; first < count; first = end) {
            while (end < count && same_ends(surface, edges[first], edges[end]))
                end++;
            pair_edges(surface, edges + first, end - first);
        }
    }
    free(edges);
    free(starts);
    return ok;
}

void surface_free(Surface *surface) {
    free(surface->twins);
    surface->twins = NULL;
    buffer_free(&surface->caps);
}
