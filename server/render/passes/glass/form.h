/* What the clear style knows of a mesh, whatever its pose. Only for the thread that owns the GL context. */
#pragma once

#include "base/vector.h"
#include "render/cache.h"

typedef struct {
    uint32_t ends[2];  /* vertices */
    uint32_t sides[2]; /* triangles */
    bool is_crease;    /* or the rim of a mouth */
    bool is_corner;    /* a sharp crease of a box, or one that runs level, as a lip does */
} FormEdge;

/* In form space the mesh's box runs from -1 to 1, and y points to its mouth. */
typedef struct {
    Vector centre;
    Vector axes[3]; /* half sides of the box, in the mesh's space, along form x, y and z */
    bool is_box;    /* its walls are flat, and square to each other */
    double bulge;   /* the m of the x² + m y² + z² = c that fits its belly: 0 for a tube, 1 for a ball */
    size_t edge_count;
    FormEdge edges[];
} Form;

/* Kept in the cache, and good until the frame ends. NULL when out of memory. */
const Form *form_of(Cache *cache, const Asset *mesh);

/* From the mesh's space. */
Vector form_point(const Form *form, Vector point);
/* How far along the unit normal, inward, the axis lies. Both are in form space. glass.vert does the same. */
double form_reach(Vector point, Vector normal);

/* True for a triangle that lies flat across the top of the mesh. */
bool form_is_lid(const Mesh *mesh, size_t triangle);
