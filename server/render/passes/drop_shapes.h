/* What drops look like in the frame. Those that are joined or large become blobs, which run
 * together; each of the many small ones is a single triangle. Lengths are pixels, and y grows downward. Knows
 * nothing of GL. */
#pragma once

#include "render/passes/blobs.h"
#include "render/passes/water_sheet.h"

typedef enum {
    DROPS_FROTHY, /* spray, with a white rim */
    DROPS_TOON,   /* poured liquid, in flat colours */
    DROPS_CLEAR,  /* poured liquid that light passes through */
} DropStyle;

/* The numbers are from 0 to 1. */
typedef struct {
    DropStyle style;
    Color color;       /* alpha fades everything */
    Color foam_color;  /* of rims and highlights; with alpha 0 it is worked out from `color` */
    Color light_color; /* of the glow; the same */
    double glow;
    double murk;         /* 1 is opaque */
    double reflectivity; /* makes it paler */
} DropPaint;

/* All is borrowed. */
typedef struct {
    const Drop *drops;
    uint32_t count;
    double gravity;
    DropPaint paint;
    const Sheet *sheet; /* a water's surface that they run together with, or NULL */
} DropList;

/* drop.vert says what these hold. */
typedef struct {
    float corner[4], shape[4], look[4];
} DropVertex;

typedef struct {
    Buffer blobs;           /* of Blob */
    Buffer liquid, bubbles; /* of DropVertex, three to a drop */
} DropShapes;

/* These add to `shapes`, which starts as {0}. Its buffers tell if memory ran out. */
void drop_shapes_add_cavities(DropShapes *shapes, const Projection *projection, const DropList *list);
void drop_shapes_add_the_rest(DropShapes *shapes, const Projection *projection, const DropList *list);
void drop_shapes_free(DropShapes *shapes);
