/* A mesh's outline as a stack of rings along one axis: what liquid runs along, and the rim that it spills
 * over. Each ring is as wide as the mesh in every direction from its middle, so dents and the hole of a
 * handle are filled in. All is in the mesh's own space. Once made, any thread may read it. */
#pragma once

#include "base/vector.h"
#include "media/mesh/mesh.h"

enum { RING_COUNT = 33, RING_POINTS = 48 };

typedef struct {
    Vector up, across[2]; /* unit vectors along the mesh's axes */
    double low, high;     /* along `up` */
    double stretch[2];    /* the mesh's sides along `across`. Rings are in shares of these, so a box's corners
                             are    among their points */
    float middles[RING_COUNT][2];
    float radii[RING_COUNT][RING_POINTS];
} Rings;

/* `up` lies along an axis. False if the thread's deadline passes. */
bool rings_make(Rings *rings, const Mesh *mesh, Vector up, Error *error);

/* A point, beside the ring at its height, or the nearest ring. */
typedef struct {
    double height;
    double outside; /* how far it is beyond the wall, along the normal; negative within */
    double radius;  /* of the wall, measured the same way */
    Vector normal;  /* of the wall, outward */
    Vector outward; /* from the ring's middle, at unit length */
} RingPlace;

RingPlace rings_locate(const Rings *rings, Vector point);
/* The points of the top ring, at the very top. */
void rings_rim(const Rings *rings, Vector rim[RING_POINTS]);
/* The height that liquid has to pass on its way from the deepest place to the rim: the rim's lowest, or that
 * of a bottle's neck. A point's height is its dot product with `gradient`. */
double rings_sill(const Rings *rings, Vector gradient);
