/* A line of sight, and where it meets the shapes that objects have. For the types' `meet` and `touch`. */
#pragma once

#include "scene/types/sprite.h"

/* In the world. A place on it is start + distance x direction, and distance is along the camera's axis. */
struct Sightline {
    Vector start, direction;
    double nearest;               /* the least distance that is seen; may be -INFINITY */
    Vector right;                 /* the frame's, at unit length */
    double frame_height, opening; /* the frame is frame_height + distance x opening metres high */
    double triangles_left;        /* that may still be tried; a mesh with more counts as its box */
};

static inline Vector sight_point(const Sightline *sight, double distance) {
    return vector_step(sight->start, sight->direction, distance);
}

static inline double sight_frame_height(const Sightline *sight, double distance) {
    return sight->frame_height + distance * sight->opening;
}

/* Each of these is false for a miss, and otherwise gives the distance. */

/* The plane in which the object's own coordinate `axis` is 0. `place` is in its own space. */
bool sight_meets_plane(const Sightline *sight, const Object *object, int axis, double *distance,
                       double place[3]);
bool sight_meets_bounds(const Sightline *sight, const Object *object, double *distance);
/* A picture in asset 0, or a plain colour, that fills its bounds in XY. Where it is all but clear is a miss.
 */
bool sight_meets_picture(const Sightline *sight, const Object *object, const SpriteMaterial *material,
                         double *distance, double place[3]);
/* An ObjectType's `meet`, for one whose asset 0 is its mesh. */
bool sight_meets_mesh(const Object *object, const Scene *scene, Sightline *sight, double *distance);
