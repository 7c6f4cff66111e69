/* The `surface` type: Voronoi water flowing over a mesh. It is a function of time, with no motion of its own.
 */
#pragma once

#include "scene/fields/flowmap.h"
#include "scene/fields/gradient.h"
#include "scene/fields/mesh.h"
#include "sim/flow.h"

/* Its places in `assets`. The two images may be NULL. */
enum { SURFACE_MESH, SURFACE_GRADIENT, SURFACE_FLOWMAP };

/* The table in surface.c gives each field's meaning and unit. */
typedef struct {
    double displacement;
    double voronoi_scale;
    double voronoi_stretch;
    double voronoi_speed;
    Quad voronoi_offset;
    double flow_loop_length;
    double flow_strength;
    Flowmap flowmap;
    Gradient gradient;
    int space; /* a FlowSpace */
    double smoothness;
    double alpha;
} SurfaceMaterial;

typedef struct {
    Placement placement;
    MeshSpec mesh;
    SurfaceMaterial material;
} SurfaceConfig;

extern const ObjectType surface_type;

/* For `count` vertices of the mesh from `first`, into out[0..count): the displaced position in the object's
 * own space, then the noise value in 0..1. The picture, the buffer and the exported mesh all come from this.
 * Any thread may call it. It cannot be stopped, so callers check their deadline between ranges. */
void surface_vertex_range(const ViewItem *item, const View *view, size_t first, size_t count,
                          float (*out)[4]);

/* `image` is the flowmap's, or NULL. */
FlowVertex surface_flow_at(const MeshVertex *vertex, const Flowmap *flowmap, const Asset *image);
FlowNoise surface_noise(const SurfaceMaterial *material, const View *view);
/* In surface_tile.c. */
bool surface_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error);
