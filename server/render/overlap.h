/* Finds which of two items is in front of the other, by following lines of sight through their meshes.
 * Neither middles nor boxes can tell: a fish in a bowl and a label in front of it may share both. Knows
 * nothing of GL, and gives the same answer at every frame size of one shape. */
#pragma once

#include "render/pass.h"

/* A rectangle of the frame, which runs from -1 to 1 each way. */
typedef struct {
    double low[2], high[2];
} Patch;

typedef struct SeenPoint SeenPoint;

/* An item as the camera sees it. */
typedef struct {
    const ViewItem *item;
    const Traits *traits;
    Patch patch;       /* around it */
    Box world;         /* around it */
    double slack;      /* metres by which what is drawn may stand off its meshes */
    SeenPoint *points; /* the meshes' vertices; malloc'd when first needed */
} Shape;

/* Of the lines of sight that meet both items, on how many the first is... */
typedef struct {
    int in_front; /* of the second */
    int behind;   /* the second's near side */
    int within;   /* of those, in front of its far side */
    int unsure;   /* within the slack of its near side */
} Overlap;

Shape shape_of(const Projection *projection, const ViewItem *item, const Traits *traits);
void shape_free(Shape *shape);

bool patches_meet(const Patch *a, const Patch *b);
bool patch_holds(const Patch *outer, const Patch *inner);

/* If a plane along the world's axes parts them: 1 if `a` is on the eye's side of it, and -1 if `b` is. Else
 * 0. */
int shapes_parted(const Projection *projection, const Shape *a, const Shape *b);
/* Takes the triangles and lines that it tried from `*budget`. When that runs out, or memory does, it guesses
 * from their boxes. */
Overlap shapes_overlap(const Projection *projection, Shape *a, Shape *b, double *budget);
