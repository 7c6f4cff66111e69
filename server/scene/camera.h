/* The camera and the background: how a scene is seen. */
#pragma once

#include "scene/fields/field.h"
#include "sim/pose.h"

enum { PROJECTION_ORTHOGRAPHIC, PROJECTION_PERSPECTIVE };

typedef struct {
    int projection;
    Triple position, target;
    double height, fov, min_aspect, max_aspect;
} Camera;

/* What an automatic camera has to show. */
typedef struct {
    Box box;
    bool has_water;
} Framing;

typedef struct {
    Color top, bottom;
    AssetName image;
} Background;

extern const Field camera_fields[];
extern const FieldKind field_background;

bool camera_check(const Camera *camera, Error *error);
/* The camera with whatever was left out worked out, for a 16:9 frame. */
Camera camera_resolve(const Camera *camera, const Framing *framing);
