/* The stages of finding a cavity. Private to media/. Not thread-safe.
 *
 *   grid.c     lays a grid over the mesh, and notes which of its edges a triangle blocks
 *   pools.c    floods the grid, to find where liquid would stay
 *   trace.c    takes a pool's shape from the mesh's own triangles, where one piece holds it
 *   contour.c  or else builds that shape from the grid
 *   lid.c      closes either with the mouth
 *
 * The grid needs nothing of the mesh but that it is tight, so pieces may overlap and walls be of any
 * thickness. */
#pragma once

#include "media/mesh/build.h"

enum { GRID_SIDE = 64, GRID_NODES = GRID_SIDE * GRID_SIDE * GRID_SIDE };

/* In cells. Each triangle is widened by this much, which stops cracks and pinholes. */
#define GRID_MARGIN 0.4

typedef enum { MINUS_X, PLUS_X, MINUS_Y, PLUS_Y, MINUS_Z, PLUS_Z, DIRECTIONS } Direction;

static inline int axis_of(Direction direction) {
    return (int)direction / 2;
}

static inline int sign_of(Direction direction) {
    return direction % 2 == 1 ? 1 : -1;
}

static inline Direction opposite(Direction direction) {
    return (Direction)(direction ^ 1);
}

static inline Vector direction_vector(Direction direction) {
    double unit[3] = {0, 0, 0};
    unit[axis_of(direction)] = sign_of(direction);
    return vector_of(unit);
}

/* What blocks the edge from a node to its neighbour, as seen from the node. */
typedef struct {
    uint32_t triangle;
    uint16_t distance; /* in 65535ths of the edge */
    bool exact;        /* the triangle itself, and not just its margin */
} Wall;

/* Node x + GRID_SIDE (y + GRID_SIDE z) lies at origin + (x, y, z) cell. The outermost lie clear of the mesh.
 */
typedef struct {
    const Mesh *mesh;
    bool capped; /* the mesh's caps count as walls */
    double origin[3], cell[3];
    uint8_t *blocked;          /* for each node, a bit for each direction */
    Wall (*walls)[DIRECTIONS]; /* for each node; set where it is blocked */
    Workspace workspace;
} Grid;

/* The mesh must not be flat. Free the grid either way. */
bool grid_build(Grid *grid, const Mesh *mesh, bool capped, Error *error);
void grid_free(Grid *grid);

static inline uint32_t grid_triangle_count(const Grid *grid) {
    return grid->mesh->triangle_count + (grid->capped ? grid->mesh->cap_count : 0);
}

static inline bool grid_is_blocked(const Grid *grid, int node, Direction direction) {
    return grid->blocked[node] & (1 << direction);
}

/* A vertex's position, counted in cells. */
Vector grid_place(const Grid *grid, uint32_t vertex);

static inline int node_stride(int axis) {
    static const int strides[3] = {1, GRID_SIDE, GRID_SIDE * GRID_SIDE};
    return strides[axis];
}

static inline int node_coordinate(int node, int axis) {
    _Static_assert(GRID_SIDE == 1 << 6, "a coordinate is six bits of a node's number");
    return (node >> (6 * axis)) % GRID_SIDE;
}

static inline Vector node_place(int node) {
    return (Vector){node_coordinate(node, 0), node_coordinate(node, 1), node_coordinate(node, 2)};
}

/* How many layers of nodes lie under it. */
static inline int node_layer(int node, Direction up) {
    int coordinate = node_coordinate(node, axis_of(up));
    return sign_of(up) > 0 ? coordinate : GRID_SIDE - 1 - coordinate;
}

/* The node must not be in the last layer that way. */
static inline int node_beside(int node, Direction direction) {
    return node + sign_of(direction) * node_stride(axis_of(direction));
}

/* Nodes where liquid stays. */
typedef struct {
    int seed; /* one of them */
    int size; /* how many; 0 if there is no such pool */
    Direction up;
    int top;     /* their highest layer */
    bool sealed; /* it has no way out, so `up` and `top` say nothing */
    bool nested; /* sealed, and inside a second skin that faces outward as the first does */
} Pool;

typedef struct {
    Pool open, sealed;
} Pools;

/* The largest of each kind, if it has at least `least_size` nodes. */
bool pools_find(const Grid *grid, int least_size, Pools *pools, Error *error);

/* A pool, node by node. What lies wholly under the liquid counts as part of it. */
typedef struct {
    const Grid *grid;
    Pool pool;
    bool *wet; /* for each node */
    int wet_count;
    int face_count; /* of edges that lead from a wet node to a dry one */
} Hollow;

/* Its memory is taken from `workspace`. */
bool hollow_mark(Hollow *hollow, const Grid *grid, const Pool *pool, Workspace *workspace, Error *error);

static inline bool hollow_has_face(const Hollow *hollow, int node, Direction direction) {
    return hollow->wet[node] && !hollow->wet[node_beside(node, direction)];
}

/* A lining is the hollow's wall: a mesh that faces away from the liquid, and is open at the mouth. */
typedef struct {
    Mesh mesh;
    Direction up;
} Lining;

/* Succeeds with an empty lining if no one piece of the mesh bounds the hollow. */
bool hollow_trace(const Hollow *hollow, Lining *lining, Error *error);
bool hollow_contour(const Hollow *hollow, Lining *lining, Error *error);
bool lining_close(const Lining *lining, Mesh *cavity, Error *error);
