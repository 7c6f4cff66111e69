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

/* How one entry of the drawing order differs from its item drawn plainly. All zero for most. */
typedef struct {
    bool is_cut;          /* a flat item is drawn only where `cut` is positive */
    double cut[4];        /* a plane in the world, as Traits.level */
    bool leaves_no_depth; /* whatever its pass asks for */
    uint8_t mark;         /* is put in the stencil wherever it writes depth */
    uint8_t only_on_mark; /* it is drawn only where the stencil holds this */
} Treatment;

/* A frame's own memory, which other frames' turns leave alone. */
typedef struct {
    Buffer numbers;
    GLuint vertex_buffer;
} Workspace;

/* The mesh that was last begun, as far as the cost of its triangles goes. */
typedef struct {
    const Mesh *mesh;
    const float *positions; /* x, y and z of each vertex */
    size_t stride;          /* floats from one vertex to the next */
    mat4 to_clip;
    bool mirrored;
} BegunMesh;

/* One frame being drawn. A pass finds blending on for premultiplied colour, culling off, depth tested but not
 * written, no vertex arrays and no narrowing; it leaves them so.
 *
 * A costly item is drawn over several turns, and its pass's `draw` is run once in each (see pacer.h). So
 * `draw` must make the same calls every time, and draw only through drawing_quad, drawing_triangles and
 * drawing_claim. */
typedef struct {
    Projection projection;
    const View *view;
    int samples; /* as asked for */
    Error *error;

    /* Shared with other frames. */
    Programs *programs;
    Cache *cache;
    Buffer *scratch;
    const GLuint *tables;
    GLuint stream; /* a vertex buffer, to be filled in each run of `draw` that reads it */

    Workspace *workspace;
    Pacer pacer;
    Cached *targets[TARGET_COUNT]; /* NULL until first needed */

    /* Of the step under way. */
    TargetRole target;
    PixelBox clip;      /* nothing is drawn outside this */
    Area area;          /* `clip`, or less after drawing_narrow; and what a pixel costs there */
    bool main_is_layer; /* nothing has been drawn over the still layer yet */
    bool has_depth;     /* some item of this stage is solid, so there is a depth buffer */
    bool multisampled;  /* solids' outlines are smoothed by the target */
    Layers layers;
    Treatment treatment;
    BegunMesh begun;
} Drawing;

typedef enum {
    STAGE_SCENE, /* reflected and refracted by water */
    STAGE_WATER, /* reads what is drawn so far */
    STAGE_FOREGROUND,
    STAGE_COUNT,
} Stage;

enum { TRAIT_MESHES = 2 };

/* What the renderer has to know of an item, to put it in order. */
typedef struct {
    Stage stage; /* an item that asks for the foreground is put there, whatever this says */
    bool solid;  /* has depth, and an outline that its shader cannot fully smooth */
    bool still;  /* its pixels depend on its config, pose and assets alone, and are unlikely to change */
    bool leaves_depth; /* it is not solid, yet needs a depth buffer, which then sorts it among solids */

    /* The rest is for solids. */
    const Asset *meshes[TRAIT_MESHES]; /* what it draws, in its own space */
    double swell;                      /* how far it draws outside them, in metres */
    bool translucent;                  /* things show through some part of it */
    bool veils;                        /* such a part writes depth, and so hides what is drawn after it */
    bool layered;                      /* its pass heeds `Drawing.layers` */
    /* It bends the frame so far, so what it holds must come between its layers. It smooths its own outline,
     * and its shadow reaches outside its bounds. */
    bool refracts;
    double level[4]; /* its liquid's plane in the world: a x + b y + c z + d is positive above it. Or zeros */
    /* Only for poured liquid, which is thin and has no meshes: the name of the vessel that it falls into, or
     * "". */
    const char *falls_into;
} Traits;

/* What an item costs in software, in units of LIMIT_WORK. */
typedef struct {
    double setup;       /* on the CPU, each time that `draw` is run */
    double pixel;       /* for each pixel that one of its draw calls shades */
    double repeats;     /* how many more times than once its calls shade a pixel, as a rule */
    double frame_pixel; /* for each pixel of the whole frame */
    double triangles;   /* how many its calls draw in all, if it is a solid */
    double vertex_work; /* on the CPU, once a frame */
} Cost;

typedef struct {
    const ObjectType *type;
    Traits (*traits)(const Drawing *drawing, const ViewItem *item);
    bool (*draw)(Drawing *drawing, const ViewItem *item);
    /* Needs no GL, and is called from any thread. */
    Cost (*cost)(const Projection *projection, const View *view, const ViewItem *item);
} Pass;

/* What the driver spends on a triangle before it shades any pixel. */
#define TRIANGLE_WORK 250
/* What multisampling adds: to each pixel shaded, and to each of the box that is multisampled. */
#define SAMPLES_WORK 40

/* At equal depth, earlier ones lie behind later ones. Ends with NULL. */
extern const Pass *const passes[];
extern const Pass sprite_pass, surface_pass, pattern_pass, body_pass, container_pass, pour_pass, water_pass,
    basin_pass;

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
/* The same, but only the pixels in `box` may be read. */
bool drawing_bind_part_of_copy(Drawing *drawing, GLint filter, PixelBox box);
/* A strip of two triangles, whose shader gets its corners from gl_VertexID. */
void drawing_quad(Drawing *drawing);
/* Stands before a GL call that draws, which is then made only if this is true. Sets the scissor for it. */
bool drawing_claim(Drawing *drawing);
/* Tells the pacer that the calls that follow draw `item`. */
void drawing_expect(Drawing *drawing, const ViewItem *item);
/* Binds a picture to unit 0. */
bool drawing_bind_image(Drawing *drawing, const Asset *image, bool nearest);
/* Draws only within `box`, and `clip`, until the next call. False if that leaves nothing. */
bool drawing_narrow(Drawing *drawing, PixelBox box);

/* For the renderer's own steps, and passes that do more than those above allow. */

/* Makes `targets[role]` ready, unless the pacer pauses. False, with the error set, when out of memory. */
bool drawing_need_target(Drawing *drawing, TargetRole role);
/* The same for its depth buffer. */
bool drawing_need_depth(Drawing *drawing, TargetRole role);
/* Leaves any framebuffer bound. */
bool drawing_copy(Drawing *drawing, TargetRole from, TargetRole to, PixelBox box);
/* Sets the scissor and the item's treatment, for a GL call that the pacer has allowed. */
void drawing_prepare_call(const Drawing *drawing, PixelBox box);

static inline PixelBox drawing_whole(const Drawing *drawing) {
    return (PixelBox){0, 0, drawing->projection.width, drawing->projection.height};
}

/* For flat items, in drawing_flat.c. */

/* The margin, along each of the item's own axes, that gives a smoothed edge room. */
void drawing_edge_margin(const Drawing *drawing, const ViewItem *item, double margin[3]);
/* True if it is flat, in a plane of constant z. */
bool item_is_upright(const ViewItem *item);
/* True if it is flat, and nearer level than upright. */
bool item_lies_down(const ViewItem *item);
/* True for a floor or wall that reaches into a scene with solids, and so could hide part of one. */
bool drawing_reaches_solids(const Drawing *drawing, const ViewItem *item);
/* The macro for cut.glsl, after a space, or nothing. */
const char *drawing_cut_variant(const Drawing *drawing);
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
/* Draws the mesh that was last begun. In drawing_triangles.c. */
void drawing_triangles(Drawing *drawing, const ViewItem *item, Faces faces, bool with_caps);
void drawing_end_mesh(void);
/* The front ones of a closed mesh, and both of any other. */
Faces mesh_seen_faces(const Mesh *mesh);
/* For gradient.glsl, in table 0. */
void drawing_gradient(Drawing *drawing, const Gradient *gradient, const Asset *image);
