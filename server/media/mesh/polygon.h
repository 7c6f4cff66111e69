/* Cuts polygons into triangles. Private to media/. One Triangulator serves one thread. */
#pragma once

#include "media/mesh/build.h"

/* Start from {0}, use for all the polygons of a mesh, then free. */
typedef struct {
    Workspace workspace; /* holds the scratch for the largest polygon so far */
    struct PolygonNode *nodes;
    uint32_t *reflex;
    uint32_t room;    /* in corners */
    uint64_t corners; /* given so far; each earns an allowance of work */
    uint64_t work;    /* done so far, in tests of a point against an ear */
} Triangulator;

/* Positions reached through one step of indirection: item i lies at points[point_of[i]]. */
typedef struct {
    const float (*points)[3];
    const uint32_t *point_of;
} Places;

static inline Vector place_of(Places places, uint32_t item) {
    return vector_load(places.points[places.point_of[item]]);
}

/* Appends triples of items (uint32_t) to `out`, wound as the polygon is, leaving out any that name a point
 * twice. The time is linear in all the corners given: a concave polygon too big for that (over some 10,000
 * corners), or one that crosses itself, gets triangles that overlap but have the right border and volume.
 * Fails when memory or the thread's deadline runs out. */
bool triangulator_cut(Triangulator *triangulator, Places places, const uint32_t *items, uint32_t count,
                      Buffer *out, Error *error);
void triangulator_free(Triangulator *triangulator);
