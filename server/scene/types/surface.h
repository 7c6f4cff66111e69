/* The `surface` type: Voronoi water flowing over a mesh. It is a function of time, with no motion of its own.
 * Its assets are the mesh, the gradient's image and the flowmap's. */
#pragma once

#include "scene/fields/flowmap.h"
#include "scene/fields/gradient.h"
#include "scene/fields/mesh.h"

typedef struct {
    double displacement, voronoi_scale, voronoi_stretch, voronoi_speed;
    Quad voronoi_offset;
    double flow_loop_length, flow_strength;
    Flowmap flowmap;
    Gradient gradient;
    int space;
    double smoothness, alpha;
} SurfaceMaterial;

typedef struct {
    Placement placement;
    MeshSpec mesh;
    SurfaceMaterial material;
} SurfaceConfig;

extern const ObjectType surface_type;

/* For each vertex of the mesh: its displaced position in the object's own space, then its noise value in
 * 0..1. The picture, the buffer and the exported mesh all come from this. */
void surface_vertices(const ViewItem *item, const View *view, float (*out)[4]);
