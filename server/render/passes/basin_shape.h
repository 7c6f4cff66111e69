/* Where a basin's parts lie, and which of them the camera sees. In metres, from the centre of its resting
 * surface. Knows nothing of GL. */
#pragma once

#include "../shaders/basin_constants.h"
#include "render/projection.h"
#include "scene/types/basin/basin.h"

/* How steeply the camera looks at the surface. The lower, the more work it is to find the waves. */
typedef enum { SIGHT_OVERHEAD, SIGHT_SLANTED, SIGHT_GRAZING } Sight;

typedef struct {
    const ViewItem *item;
    const BasinMaterial *material;
    Box water;   /* at rest */
    double side; /* of a square with its area */
    BasinRim rim;

    Vector eye;
    Vector way; /* a unit vector along the line of sight to its centre */
    Sight sight;
    bool holds_eye;              /* the camera is in the water */
    double pixel, longest_pixel; /* at its centre, and at its far end */
    Vector sun;                  /* a unit vector towards it */

    /* For the least and the greatest side, along x and then z. */
    bool faces_eye[2][2];
    bool has_wall[2][2];
} BasinShape;

BasinShape basin_shape(const Projection *projection, const ViewItem *item);

/* Side `end` (0 or 1) along x (0) or z (1). */
static inline double *box_side(Box *box, int along, int end) {
    int axis = 2 * along;
    return end ? &box->high[axis] : &box->low[axis];
}

/* The water, with each side that has a wall moved out by `reach`. */
Box basin_into_walls(const BasinShape *shape, double reach);
