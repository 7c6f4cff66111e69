/* Flat shapes with a sprite's material, shared by sprites and bodies. */
#pragma once

#include "render/pass.h"
#include "scene/types/sprite.h"

typedef enum { OUTLINE_BOX, OUTLINE_CIRCLE, OUTLINE_POLYGON } Outline;

enum { OUTLINE_EDGES = 32 };

typedef struct {
    Outline outline;
    float edges[OUTLINE_EDGES]
               [4]; /* of a polygon: the outward normal's x and y, and its distance from the bounds' centre */
    int edge_count;
} FlatShape;

/* The shape, and the image, fill the item's bounds. */
bool flat_draw(Drawing *drawing, const ViewItem *item, const SpriteMaterial *material,
               const FlatShape *shape);
