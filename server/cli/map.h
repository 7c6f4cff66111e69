/* `slosh render --map`: frames that hold one object's relief, and tile. They are worked out on the processor,
 * so they need no EGL. For the main thread. */
#pragma once

#include "engine/frame.h"
#include "scene/view.h"

typedef enum { MAP_NONE, MAP_NORMAL, MAP_HEIGHT } MapKind;

typedef struct {
    MapKind kind;
    const char *object; /* NULL if the scene has only one that gives a map */
    double relief;      /* multiplies the heights */
} MapSpec;

/* Start from {.spec = ...}. */
typedef struct {
    const MapSpec *spec;
    char object[NAME_SIZE];
    double size[2];   /* in metres */
    double low, high; /* the same: what black and white stand for in all its frames */

    Buffer heights, pixels;
    ImageEncoder encoder;
} Map;

/* Asks for a height map's levels as they lie in memory, two bytes each. It encodes nothing. */
extern const OutputFormat map_levels_format;

/* Widens the range to hold that view's heights. The first view chooses the object. */
bool map_measure(Map *map, const View *view, const FrameSpec *spec, Error *error);
/* A frame that the caller owns, or NULL. A height map's views must all have been measured, and a normal map's
 * first. In rgba_format, either kind gives normals. */
Frame *map_draw(Map *map, const View *view, const FrameSpec *spec, Error *error);

/* For a height map's PNG: what its levels stand for, and what it covers. */
typedef struct {
    char text[128];
} MapComment;
MapComment map_comment(const Map *map);

/* Says what it covers, on standard error. */
void map_announce(const Map *map, const char *source);
void map_free(Map *map);
