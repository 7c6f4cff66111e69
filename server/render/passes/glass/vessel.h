/* A clear container, worked out for one frame. Knows nothing of GL.
 *
 * All is in studio space, where the lamps stand still: the origin is the middle of the liquid's mesh, the
 * unit is that mesh's radius, y is up, x is the camera's right, and z is level and towards the camera. */
#pragma once

#include "base/numbers.h"
#include "render/passes/glass/form.h"
#include "render/projection.h"
#include "scene/types/container/container.h"

enum { WAVE_COUNT = 3 };
enum { SHADOW_COLUMNS = 96, SHADOW_ROWS = 40, GRID_CELLS = SHADOW_COLUMNS * SHADOW_ROWS };
enum { MARKS_A_ROW = 128 };

/* normal . point + offset */
typedef struct {
    Vector normal;
    double offset;
} Plane;

static inline double plane_at(Plane plane, Vector point) {
    return vector_dot(plane.normal, point) + plane.offset;
}

/* A map of points: each plane gives one coordinate. */
typedef struct {
    Plane rows[3];
} Affine;

static inline Vector affine_point(const Affine *map, Vector point) {
    return (Vector){plane_at(map->rows[0], point), plane_at(map->rows[1], point),
                    plane_at(map->rows[2], point)};
}

static inline Vector affine_direction(const Affine *map, Vector direction) {
    return (Vector){vector_dot(map->rows[0].normal, direction), vector_dot(map->rows[1].normal, direction),
                    vector_dot(map->rows[2].normal, direction)};
}

/* Takes a normal the opposite way to the map's points, and leaves it at any length. */
static inline Vector affine_normal_back(const Affine *map, Vector normal) {
    Vector sum = vector_scale(map->rows[0].normal, normal.x);
    sum = vector_step(sum, map->rows[1].normal, normal.y);
    return vector_step(sum, map->rows[2].normal, normal.z);
}

/* A mesh in its pose. */
typedef struct {
    const Asset *asset;
    const Form *form;
    size_t triangle_count; /* with its caps */
    Vector *points;        /* for each vertex */
    bool *faces_eye;       /* for each triangle */
} Skin;

/* The surface is raised by height x sin(phase). */
typedef struct {
    Plane phase;
    double height;
} Wave;

/* The triangles of the liquid's mesh that one shader has to draw, and where. */
typedef enum {
    PIECE_FAR_WALL,
    PIECE_TOP,
    PIECE_BODY,
    PIECE_NEAR_WALL,
    PIECE_WATERLINE,
    PIECE_COUNT
} PieceKind;

typedef struct {
    uint32_t *indices;
    uint32_t triangle_count;
    PixelBox box;
} Piece;

/* A line or a bubble, as glass_mark.vert reads it. Places are in pixels, with a depth in clip space. */
typedef struct {
    float from[3], half_width;
    float to[3], strength;
} Mark;

typedef struct {
    Mark *marks; /* with room for whole rows of MARKS_A_ROW */
    size_t count, room;
} Marks;

/* A picture that lies on the ground. */
typedef struct {
    bool shows;
    Vector corner, across, along;
    uint8_t pixels[GRID_CELLS][4]; /* linear and premultiplied */
} Shadow;

/* What is nearest in one cell of a grid that a skin is drawn on. */
typedef struct {
    float nearness; /* -INFINITY if nothing is there */
    uint32_t triangle;
    float second, third; /* the weights of those corners */
} GridCell;

typedef struct {
    const ViewItem *item;
    const ContainerConfig *config;
    Projection projection;

    /* The studio, in the world. */
    Vector origin, right, front;
    double unit; /* m */

    Vector eye, camera_up, camera_back;
    Affine from_mesh, to_mesh, to_form;
    Box bounds;   /* of the glass */
    double pixel; /* the length of one, at the origin */
    PixelBox box; /* around the glass */

    bool is_hollow; /* the glass is a mesh of its own, around the liquid's */
    Skin liquid, glass;
    double floor; /* the form y under which the liquid's mesh is solid glass */

    bool has_liquid;
    Plane level; /* the height over the surface, before its waves */
    Wave waves[WAVE_COUNT];
    double depth, head; /* of the liquid, and of its foam */
    double agitation;

    bool has_ground; /* otherwise the shadow falls on nothing, right under the vessel */
    double ground;

    Piece pieces[PIECE_COUNT];
    Marks edges, lines, bubbles;
    Shadow shadow;

    /* Scratch. */
    Vector *places; /* for each vertex of either skin */
    GridCell grid[GRID_CELLS];
    float light[2][GRID_CELLS][4];
} Vessel;

/* In vessel.c. */

/* Works out everything. The result lies in `memory`. NULL when there is none. */
Vessel *vessel_make(Buffer *memory, Cache *cache, const Projection *projection, const View *view,
                    const ViewItem *item);

/* x and y in pixels, and how far in front of the eye it is. */
Vector vessel_pixel(const Vessel *vessel, Vector point);
/* Grows the box to hold what lies within `reach` of the point. */
void vessel_include(const Vessel *vessel, Vector point, double reach, PixelBox *box);
/* How far the point is above the vessel's solid base. */
double vessel_over_floor(const Vessel *vessel, Vector point);
/* From 0 for water to 1 for a liquid so thick that it does not swing. */
double vessel_thickness(const Vessel *vessel);

static inline bool container_is_hollow(const ContainerConfig *config) {
    return config->holds == HOLDS_CAVITY;
}

static inline bool container_is_opaque(const ContainerConfig *config) {
    return container_is_hollow(config) && config->material.glass_color.a == 1;
}

/* In surface.c: sets the level and the waves, and then the pieces. */
void vessel_find_surface(Vessel *vessel, const View *view);
void vessel_cut(Vessel *vessel);

/* In marks.c. */
enum { MOST_EDGES = 1 << 15, MOST_BUBBLES = 256 };
void vessel_find_edges(Vessel *vessel);
void vessel_find_bubbles(Vessel *vessel, const View *view);

/* In shadow.c. */
void vessel_find_ground(Vessel *vessel, const View *view);
void vessel_cast_shadow(Vessel *vessel);

/* In grid.c. Draws the skin on the vessel's grid, with each vertex at its entry in `places`: x and y in
 * cells, and z its nearness. */
void grid_draw(Vessel *vessel, const Skin *skin, int columns, int rows);
Vector grid_point(const Skin *skin, const GridCell *cell);
Vector grid_normal(const Vessel *vessel, const Skin *skin, const GridCell *cell);
