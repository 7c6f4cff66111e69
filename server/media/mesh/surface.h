/* Loose triangles made into a surface: joined along their edges, wound outward, and capped. Private to
 * media/. Takes linear time. Not thread-safe. */
#pragma once

#include "media/mesh/polygon.h"

/* Edge e belongs to triangle e / 3, and runs from items[e] to items[edge_after(e)]. */
typedef struct {
    Places places; /* borrowed; items at one place must share one point */
    uint32_t point_count;
    uint32_t *items; /* borrowed, three a triangle; rewinding reorders them */
    uint32_t triangle_count;
    uint32_t *twins; /* for each edge, the same edge in the next triangle, or MESH_NONE */
    Buffer caps;     /* uint32_t items, three a triangle */
} Surface;

static inline uint32_t edge_after(uint32_t edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

/* The point that an edge starts from. */
static inline uint32_t surface_point(const Surface *surface, uint32_t edge) {
    return surface->places.point_of[surface->items[edge]];
}

/* The normal of a triangle of items, as long as twice its area. */
static inline Vector surface_across(const Surface *surface, const uint32_t triangle[3]) {
    return vector_across(place_of(surface->places, triangle[0]), place_of(surface->places, triangle[1]),
                         place_of(surface->places, triangle[2]));
}

/* Both are false when out of memory. The first sets `twins`. The second makes every pair of twins run
 * opposite ways, turns each connected piece outward, and sets `caps`. */
bool surface_join(Surface *surface);
bool surface_close(Surface *surface);
void surface_free(Surface *surface);
