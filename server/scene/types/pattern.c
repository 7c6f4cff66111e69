#include "scene/types/pattern.h"

#include "scene/sight.h"
#include "scene/types/small_mesh.h"
#include "scene/view.h"
#include "sim/cells.h"
#include "sim/loop.h"

/* In metres. */
#define USUAL_CELL_SIZE 0.25
#define LEAST_CELL_SIZE 1e-4

/* In the order of the PATTERN_ constants, and of CellMotion. */
static const char *const modes[] = {"distance", "normalized", "edges", "cells", "caustics", NULL};
static const char *const motions[] = {"none", "linear", "smooth", NULL};

static const Field material_fields[] = {
    CHOICE(PatternMaterial, mode, "\"distance\"", modes,
           "distance to the nearest point; normalized, that over the second nearest; edges, the distance to "
           "the border; cells; or caustics.",
           .basic = true),
    INTEGER(PatternMaterial, dimensions, "2", 2, 3,
            "2 lies in the mesh's own plane; 3 fills the world, and the mesh cuts through it."),
    NUMBER(PatternMaterial, cell_size, NULL, LEAST_CELL_SIZE, WORLD_EDGE,
           "The side of a cell, in the world. Left out, 0.25, or a quarter of an object under a metre long.",
           .unit = "m", .basic = true),
    NUMBER(PatternMaterial, jitter, "1", 0, 1,
           "0 puts each point at the centre of its cell; 1, anywhere in it."),
    NUMBER(PatternMaterial, radius, "1", 0.001, 100,
           "distance and caustics: the distance that gives full brightness.", .unit = "cells"),
    VECTOR(PatternMaterial, scroll, "[0,0,0]", 1000,
           "How the whole pattern moves. In 3D, z slides it through the mesh.", .unit = "cells/s"),
    CHOICE(PatternMaterial, motion, NULL, motions,
           "How points go from place to place. Left out, none, or smooth for caustics."),
    NUMBER(PatternMaterial, speed, "0.5", -100, 100, "New places that a point visits each second.",
           .basic = true),
    NUMBER(PatternMaterial, desync, "1", 0, 100,
           "0 turns all points at the same moment; 1 spreads those moments evenly."),
    NUMBER(PatternMaterial, travel, "1", 0, 4,
           "Multiplies how far points stray. Above 1 they leave their cells, and drawing is slower."),
    INTEGER(PatternMaterial, period, "0", 0, 65536,
            "Repeats the pattern this often, for seamless textures. 0 never repeats.", .unit = "cells"),
    NUMBER(PatternMaterial, distortion, "0.15", 0, 4, "caustics: how far noise bends the pattern.",
           .unit = "cells"),
    NUMBER(PatternMaterial, focus, "0", 0, 1,
           "caustics: gathers the light into thinner lines. 0 is the square of the distance, and 1 its "
           "fourth power."),
    COLOR(PatternMaterial, color, "\"#ffffff\"", "caustics: the colour of the light."),
    COLOR(PatternMaterial, border_color, "\"#14122b\"", "cells: the colour of the borders."),
    NUMBER(PatternMaterial, border_width, "0.05", 0, 1, "cells: how far a border reaches into each cell.",
           .unit = "cells"),
    GRADIENT(
        PatternMaterial, NULL,
        "Colours the value, the cells or the light. Left out, values are plain grey with no sRGB curve."),
    NUMBER(PatternMaterial, alpha, "1", 0, 1, "How opaque it is.", .basic = true),
    {0},
};

static const Field fields[] = {
    PLACEMENT_FIELDS,
    MESH(PatternConfig, "\"quad\"", "What it is drawn on."),
    GROUP(PatternConfig, material, PatternMaterial, material_fields, "What it shows."),
    {0},
};

static bool create(Object *pattern, const AssetSet *assets, Error *error) {
    const PatternConfig *config = pattern->config;

    if (!mesh_use(pattern, &config->mesh, assets, error))
        return false;
    return gradient_use(pattern, &config->material.gradient, assets, error);
}

static void resolve(const Object *pattern, void *config) {
    PatternMaterial *material = &((PatternConfig *)config)->material;
    const MeshSpec *mesh = &((PatternConfig *)config)->mesh;

    if (!field_given(material->cell_size))
        material->cell_size = fmax(USUAL_CELL_SIZE * small_mesh_size(pattern, mesh), LEAST_CELL_SIZE);

    if (material->motion < 0)
        material->motion = material->mode == PATTERN_CAUSTICS ? MOTION_SMOOTH : MOTION_NONE;
}

/* In a loop, a pattern that repeats in space goes on by whole repeats. Any other has to come back.
 */
void pattern_scroll(const PatternMaterial *material, const View *view, double out[3]) {
    const double *scroll = material->scroll;
    if (view->period > 0 && material->period > 0) {
        for (int axis = 0; axis < 3; axis++)
            out[axis] =
                loop_rate(view->period, scroll[axis] / material->period) * material->period * view->time;
        return;
    }

    /* The circle lies along the scroll, and across it in the pattern's plane. */
    double path[2];
    loop_path(view->period, view->time, 1, 0, path);
    Vector across = {-scroll[1], scroll[0] + copysign(scroll[2], scroll[0]), 0};
    vector_put(out, vector_step(vector_scale(vector_of(scroll), path[0]), across, path[1]));
}

const ObjectType pattern_type = {
    .name = "pattern",
    .help = "Voronoi and Worley noise on a mesh: textures, cells and caustics.",
    .fields = fields,
    .config_size = sizeof(PatternConfig),
    .create = create,
    .resolve = resolve,
    .bounds = mesh_bounds,
    .tile = pattern_tile,
    .meet = sight_meets_mesh,
};
