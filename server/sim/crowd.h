/* Chooses the pairs of shapes that Chipmunk2D looks at, where its own tree would keep too many: a thousand
 * bodies made in one spot are half a million pairs. Private to the solver. Thread-safe on separate crowds. */
#pragma once

#include <chipmunk/chipmunk.h>
#include <chipmunk/chipmunk_structs.h>

#include "sim/overlaps.h"

typedef union {
    cpShape any;
    cpCircleShape circle;
    cpPolyShape polygon;
} AnyShape;

typedef struct {
    int tried;   /* bodies */
    int touched; /* shapes */
} CrowdTally;

typedef struct {
    AnyShape *shapes; /* with their boxes up to date */
    int shape_count;
    bool dynamic;

    CrowdTally walls, neighbours; /* the crowd's own; a wall is a body that is not dynamic */
} CrowdMember;

typedef struct {
    cpSpatialIndex index; /* first, so that Chipmunk's pointer to it is one to the crowd */
    size_t count;
    CrowdMember *members; /* for the caller to fill in */
    Extent *extents;
} Crowd;

/* False when out of memory. Call crowd_free either way. */
bool crowd_init(Crowd *crowd, size_t count);
void crowd_free(Crowd *crowd);

/* Whether the members' shapes are too many for Chipmunk's tree. */
bool crowd_is_dense(Crowd *crowd);
/* Steps a space that holds the members' bodies, but not their shapes. Where few overlap, every pair collides.
 */
void crowd_step(Crowd *crowd, cpSpace *space, double dt);
