/* What a pass, the code that draws one object type, is given and has to tell. Only for files in render/. */
#pragma once

#include "render/cache.h"
#include "render/programs.h"
#include "render/projection.h"
#include "scene/fields/gradient.h"

enum { TABLE_COUNT = 4, TABLE_UNIT = 1 };

/* One frame being drawn. A pass finds blending on for premultiplied colour, culling off, depth tested but not
 * written, no vertex arrays and no narrowing; it leaves them so. */
typedef struct {
    Projection projection;
    const View *view;
    Programs *programs;
    Cache *cache;
    Cached *main;
    const Cached *twin; /* a kept layer that holds just what `main` does, or NULL */
    PixelBox clip;      /* nothing is drawn outside this */
    Buffer *scratch;
    const GLuint *tables; /* textures for numbers worked out this frame */
    GLuint stream;        /* a vertex buffer for the same */
    int samples;
    bool has_depth;    /* some item is solid, so there is a depth buffer */
    bool multisampled; /* solids' outlines are smoothed by the target */
    Error *error;
} Drawing;

typedef enum {
    STAGE_SCENE, /* reflected and refracted by water */
    STAGE_WATER, /* reads what is drawn so far */
    STAGE_FOREGROUND,
} Stage;

typedef struct {
    Stage stage;
    bool solid; /* has depth, and an outline that its shader cannot fully smooth */
    bool still; /* its pixels depend on its config, pose and assets alone, and are unlikely to change */
} Traits;

typedef struct {
    const ObjectType *type;
    Traits (*traits)(const Drawing *drawing, const ViewItem *item);
    bool (*draw)(Drawing *drawing, const ViewItem *item);
    double pixel_work; /* the most that one of its pixels usually costs, in units of LIMIT_WORK */
} Pass;

/* At equal depth, earlier ones lie behind later ones. Ends with NULL. */
extern const Pass *const passes[];
/* The index in `passes`. */
size_t pass_of(const ViewItem *item);
extern const Pass sprite_pass, surface_pass, pattern_pass, body_pass, container_pass, water_pass;

bool background_draw(Drawing *drawing);
/* The whole of `image` over the box from -half to half in clip space. */
bool sprite_draw_on_screen(Drawing *drawing, const Asset *image, double half_width, double half_height);

/* Memory that lasts until the next call. NULL, with the error set, when there is none. */
void *drawing_scratch(Drawing *drawing, size_t size);
/* Uploads RGBA floats to a table on unit TABLE_UNIT + `table`, to be read by texelFetch. */
void drawing_table(Drawing *drawing, int table, const float *values, int width, int height);
/* Copies the frame so far and binds the copy to unit 0. */
bool drawing_bind_copy(Drawing *drawing, GLint filter);
/* A strip of two triangles, whose shader gets its corners from gl_VertexID. */
void drawing_quad(void);
/* Draws only within `box`, and `clip`, until the next call. False if that leaves nothing. */
bool drawing_narrow(const Drawing *drawing, PixelBox box);
void drawing_blit(const Cached *from, const Cached *to, PixelBox box);

/* For flat items. The margin, along each of the item's own axes, gives a smoothed edge room. */
void drawing_edge_margin(const Drawing *drawing, const ViewItem *item, double margin[3]);
/* True if it is flat, in a plane of constant z. */
bool item_is_upright(const ViewItem *item);
/* True for a floor or wall that reaches into a scene with solids, and so could hide part of one. */
bool drawing_reaches_solids(const Drawing *drawing, const ViewItem *item);
/* Draws the quad, with depth if it is opaque and reaches solids. */
void drawing_flat_quad(const Drawing *drawing, const ViewItem *item, bool opaque);

/* For items whose asset 0 is a mesh, in pass_mesh.c. */
typedef enum { FACES_FRONT, FACES_BACK, FACES_BOTH } Faces;
/* Sets the uniforms of pose.glsl. */
void drawing_set_pose(Drawing *drawing, const Pose *pose);
/* Binds the first `attributes` parts of MeshPoint, in order. */
bool drawing_begin_mesh(Drawing *drawing, const ViewItem *item, int attributes);
void drawing_triangles(const ViewItem *item, Faces faces, bool with_caps);
void drawing_end_mesh(void);
bool mesh_is_closed(const Mesh *mesh);
/* For gradient.glsl, in table 0. */
void drawing_gradient(Drawing *drawing, const Gradient *gradient, const Asset *image);

static inline PixelBox drawing_whole(const Drawing *drawing) {
    return (PixelBox){0, 0, drawing->projection.width, drawing->projection.height};
}
