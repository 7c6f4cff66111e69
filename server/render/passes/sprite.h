/* Flat shapes with a sprite's material, shared by sprites, bodies and the background. */
#pragma once

#include "../shaders/flat_constants.h"
#include "render/pass.h"
#include "scene/types/sprite.h"

typedef enum { OUTLINE_BOX, OUTLINE_CIRCLE, OUTLINE_POLYGON, OUTLINE_CONCAVE } Outline;

typedef struct {
    Outline outline;
    /* Of a polygon: the outward normal's x and y, and the edge's distance from the bounds' centre. Of a
     * concave one: the x and y of the edge's start and of its end, from that centre. */
    float edges[OUTLINE_EDGES][4];
    int edge_count;
} FlatShape;

/* The shape, and the image, fill the item's bounds. */
bool flat_draw(Drawing *drawing, const ViewItem *item, const SpriteMaterial *material,
               const FlatShape *shape);
/* `edges` is 0 unless it is a polygon. */
Cost flat_cost(const ViewItem *item, size_t edges);
/* The whole of `image` over the box from -half to half in clip space. */
bool sprite_draw_on_screen(Drawing *drawing, const Asset *image, double half_width, double half_height);
