/* What a pass, the code that draws one object type, is given and has to tell. Only for files in render/. */
#pragma once

#include "render/programs.h"
#include "render/projection.h"
#include "render/targets.h"
#include "render/uploads.h"
#include "scene/fields/gradient.h"

/* Tables are textures of numbers worked out for one item. Table i is on texture unit TABLE_UNIT + i. */
enum { TABLE_COUNT = 5, TABLE_UNIT = 1 };

/* Which layers of a layered item to draw: all, those behind what it holds, or those in front of it. */
typedef enum { LAYERS_ALL, LAYERS_BACK, LAYERS_FRONT } Layers;

/* One frame being drawn. A pass finds blending on for premultiplied colour, culling off, depth tested but not
 * written, no vertex arrays and no narrowing; it leaves them so. */
typedef struct {
    Projection projection;
    const View *view;
    int samples; /* as asked for */
    Error *error;

    Programs *programs;
    Cache *cache;
    Buffer *scratch;
    const GLuint *tables;
    GLuint stream; /* a vertex buffer for numbers worked out for one item */

    Cached *main;
    const Cached *twin; /* a kept layer that holds just what `main` does, or NULL */
    PixelBox clip;      /* nothing is drawn outside this */
    bool has_depth;     /* some item is solid, so there is a depth buffer */
    bool multisampled;  /* solids' outlines are smoothed by the target */
    Layers layers;
    const Mesh *mesh; /* the one that was last begun */
} Drawing;

typedef enum {
    STAGE_SCENE, /* reflected and refracted by water */
    STAGE_WATER, /* reads what is drawn so far */
    STAGE_FOREGROUND,
} Stage;

enum { TRAIT_MESHES = 2 };

/* What the renderer has to know of an item, to put it in order. */
typedef struct {
    Stage stage;
    bool solid; /* has depth, and an outline that its shader cannot fully smooth */
    bool still; /* its pixels depend on its config, pose and assets alone, and are unlikely to change */

    /* The rest is for solids. */
    const Asset *meshes[TRAIT_MESHES]; /* what it draws, in its own space */
    bool translucent;                  /* things show through some part of it */
    bool veils;                        /* such a part writes depth, and so hides what is drawn after it */
    bool layered;                      /* its pass heeds `Drawing.layers` */
    double level[4]; /* its liquid's plane in the world: a x + b y + c z + d is positive above it. Or zeros */
} Traits;

typedef struct {
    const ObjectType *type;
    Traits (*traits)(const Drawing *drawing, const ViewItem *item);
    bool (*draw)(Drawing *drawing, const ViewItem *item);

    /* What an item costs, in units of LIMIT_WORK. */
    double pixel_work; /* for each pixel that it covers */
    double frame_work; /* for each pixel of the whole frame */
    /* The triangles that it draws, or NULL if there are only a few. */
    double (*triangles)(const ViewItem *item);
} Pass;

/* At equal depth, earlier ones lie behind later ones. Ends with NULL. */
extern const Pass *const passes[];
extern const Pass sprite_pass, surface_pass, pattern_pass, body_pass, container_pass, water_pass;

/* The index in `passes`. */
size_t pass_of(const ViewItem *item);

bool background_draw(Drawing *drawing);
bool background_is_opaque(const View *view);

/* For every pass, in drawing.c. */

/* Memory that lasts until the next call. NULL, with the error set, when there is none. */
void *drawing_scratch(Drawing *drawing, size_t size);
/* Uploads RGBA floats to a table, to be read by texelFetch. */
void drawing_table(Drawing *drawing, int table, const float *values, int width, int height);
/* Copies the frame so far and binds the copy to unit 0. */
bool drawing_bind_copy(Drawing *drawing, GLint filter);
/* A strip of two triangles, whose shader gets its corners from gl_VertexID. */
void drawing_quad(Drawing *drawing);
/* Draws only within `box`, and `clip`, until the next call. False if that leaves nothing. */
bool drawing_narrow(Drawing *drawing, PixelBox box);

static inline PixelBox drawing_whole(const Drawing *drawing) {
    return (PixelBox){0, 0, drawing->projection.width, drawing->projection.height};
}

/* For flat items, in drawing_flat.c. */

/* The margin, along each of the item's own axes, that gives a smoothed edge room. */
void drawing_edge_margin(const Drawing *drawing, const ViewItem *item, double margin[3]);
/* True if it is flat, in a plane of constant z. */
bool item_is_upright(const ViewItem *item);
/* True for a floor or wall that reaches into a scene with solids, and so could hide part of one. */
bool drawing_reaches_solids(const Drawing *drawing, const ViewItem *item);
/* Draws the quad, with depth if it is opaque and reaches solids. */
void drawing_flat_quad(Drawing *drawing, const ViewItem *item, bool opaque);

/* For meshes, in drawing_mesh.c. */

typedef enum { FACES_FRONT, FACES_BACK, FACES_BOTH } Faces;

/* Sets the uniforms of pose.glsl. */
void drawing_set_pose(Drawing *drawing, const Pose *pose);
/* Binds the first `attributes` parts of MeshPoint, in order, for a mesh in the item's own space. */
bool drawing_begin_asset(Drawing *drawing, const ViewItem *item, const Asset *mesh, int attributes);
/* The same for the item's asset 0. */
bool drawing_begin_mesh(Drawing *drawing, const ViewItem *item, int attributes);
/* Draws the mesh that was last begun. */
void drawing_triangles(Drawing *drawing, const ViewItem *item, Faces faces, bool with_caps);
void drawing_end_mesh(void);
/* The front ones of a closed mesh, and both of any other. */
Faces mesh_seen_faces(const Mesh *mesh);
/* A `Pass.triangles`, for a pass that draws its asset 0. */
double item_mesh_triangles(const ViewItem *item);
/* For gradient.glsl, in table 0. */
void drawing_gradient(Drawing *drawing, const Gradient *gradient, const Asset *image);
