/* The camera, and how what a document leaves out of it is worked out from the objects. Thread-safe. */
#pragma once

#include "scene/fields/field.h"
#include "sim/pose.h"

enum { PROJECTION_ORTHOGRAPHIC, PROJECTION_PERSPECTIVE };

/* Lengths are in metres, and `fov` is in degrees. */
typedef struct {
    int projection;
    Triple position, target;
    double height, fov;
    double min_aspect, max_aspect;
} Camera;

/* What an automatic camera has to show. */
typedef struct {
    Box box;              /* in the world */
    bool fills_frame;     /* something in it is meant to run off the bottom and the sides */
    bool seen_from_above; /* something in it is meant to be looked down on */
    bool is_still_life;   /* all in it is best seen in perspective, from a little above */
} Framing;

extern const Field camera_fields[];

bool camera_check(const Camera *camera, Error *error);
/* The camera with whatever was left out worked out, for a 16:9 frame. */
Camera camera_resolve(const Camera *camera, const Framing *framing);
