/* What the parts of the fill solver share. Private to sim/. */
#pragma once

#include "base/numbers.h"
#include "base/vector.h"
#include "sim/fill.h"

struct FillSolver {
    Vector origin;  /* the mesh's first point; `points` are relative to it, to keep their precision */
    Vector *points; /* only those that triangles use, and each position once */
    Vector *areas;  /* each triangle's outward normal times its area */
    uint32_t (*triangles)[3];
    uint32_t point_count;
    uint32_t triangle_count;
    double volume;

    /* Scratch. */
    double *heights; /* of each point, above the lowest */
    uint32_t *open;  /* triangles that may still touch the level */
    uint32_t *spare;
};

/* A level, in the mesh's own space. */
typedef struct {
    double height;       /* above the lowest point */
    double area;         /* of the surface there */
    const uint32_t *cut; /* the triangles that it passes through; good until the next search */
    uint32_t cut_count;
} FillLevel;

/* The level that has `share` of the volume beneath it. `heights` must have been measured along the unit
 * vector `up`, and `top` is the greatest of them. */
FillLevel fill_find_level(FillSolver *solver, Vector up, double top, double share);
