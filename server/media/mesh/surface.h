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
    uint32_t *twins;     /* for each edge, the same edge in the next triangle, or MESH_NONE */
    Buffer caps;         /* uint32_t items, three a triangle */
    Workspace workspace; /* holds `twins` */
} Surface;

static inline uint32_t edge_after(uint32_t edge) {
    return edge % 3 == 2 ? edge - 2 : edge + 1;
}

static inline uint32_t edge_before(uint32_t edge) {
    return edge_after(edge_after(edge));
}

static inline uint32_t surface_edge_count(const Surface *surface) {
    return 3 * surface->triangle_count;
}

static inline uint32_t surface_cap_count(const Surface *surface) {
    return (uint32_t)(surface->caps.size / sizeof(uint32_t[3]));
}

/* The three items of a triangle. */
static inline uint32_t *surface_triangle(const Surface *surface, size_t triangle) {
    return surface->items + 3 * triangle;
}

/* The point that an edge starts from. */
static inline uint32_t surface_point(const Surface *surface, uint32_t edge) {
    return surface->places.point_of[surface->items[edge]];
}

/* Where that point is. */
static inline Vector surface_place(const Surface *surface, uint32_t edge) {
    return place_of(surface->places, surface->items[edge]);
}

/* The normal of a triangle of items, as long as twice its area. */
static inline Vector surface_across(const Surface *surface, const uint32_t triangle[3]) {
    Vector a = place_of(surface->places, triangle[0]);
    Vector b = place_of(surface->places, triangle[1]);
    Vector c = place_of(surface->places, triangle[2]);
    return vector_across(a, b, c);
}

/* Sets `twins`. */
bool surface_join(Surface *surface, Error *error);
/* Makes every pair of twins run opposite ways, turns each connected piece outward, and sets `caps`. */
bool surface_close(Surface *surface, Error *error);
void surface_free(Surface *surface);
