/* Builds a hollow's shape from the grid, by dual contouring: each cell with both wet and dry corners gets one
 * vertex, on the walls that its edges meet, and each edge from wet to dry gets a quadrilateral of the
 * vertices in the four cells around it. A cell has the number of its lowest node. Places are counted in
 * cells. */
#include <assert.h>

#include "media/cavity/hollow.h"

enum { CELL_CORNERS = 8, CELL_EDGES = 12, SETTLING_ROUNDS = 8 };

/* Where an edge meets a wall. Both normals point away from the liquid. */
typedef struct {
    Vector place;
    Vector normal;         /* of the triangle, in the grid's space */
    Vector shading_normal; /* in the mesh's */
} Crossing;

typedef struct {
    const Hollow *hollow;
    Mesh *lining;
    double level;        /* the mouth's coordinate on its axis */
    uint32_t *vertex_of; /* for each cell, counted from 1 */
} Contour;

static bool is_top(const Pool *pool, int node) {
    return !pool->sealed && node_layer(node, pool->up) == pool->top;
}

static bool has_wall(const Hollow *hollow, int node, Direction direction) {
    bool is_mouth = direction == hollow->pool.up && is_top(&hollow->pool, node);
    return hollow_has_face(hollow, node, direction) && !is_mouth;
}

/* The rim lies between the pool's top layer, less the margin, and the next. A level rim is the highest vertex
 * there. */
static double find_level(const Hollow *hollow) {
    const Grid *grid = hollow->grid;
    const Pool *pool = &hollow->pool;
    Vector up = direction_vector(pool->up);
    double first_layer = sign_of(pool->up) > 0 ? 0 : -(GRID_SIDE - 1);
    double top = first_layer + pool->top;

    double rim = -INFINITY;
    for (uint32_t i = 0; i < grid->mesh->vertex_count; i++) {
        double height = vector_dot(grid_place(grid, i), up);
        if (height >= top - GRID_MARGIN && height <= top + 1)
            rim = fmax(rim, height);
    }

    if (isinf(rim))
        rim = top - GRID_MARGIN + 0.5;
    return sign_of(pool->up) * rim;
}

static Crossing crossing_at(const Grid *grid, int node, Direction direction) {
    assert(grid_is_blocked(grid, node, direction));
    const Wall *wall = &grid->walls[node][direction];
    const uint32_t *vertices = grid->mesh->indices + 3 * (size_t)wall->triangle;

    Vector corners[3];
    for (int k = 0; k < 3; k++)
        corners[k] = grid_place(grid, vertices[k]);

    Vector outward = direction_vector(direction);
    Vector place = vector_step(node_place(node), outward, (double)wall->distance / UINT16_MAX);
    Vector normal = vector_unit(vector_across(corners[0], corners[1], corners[2]));

    /* Each corner weighs as much as the part of the triangle that lies opposite it. */
    Vector shading = {0, 0, 0};
    for (int k = 0; k < 3; k++) {
        double weight = vector_dot(vector_across(place, corners[(k + 1) % 3], corners[(k + 2) % 3]), normal);
        shading =
            vector_step(shading, vector_load(grid->mesh->vertices[vertices[k]].normal), fmax(weight, 0));
    }

    double side = copysign(1, vector_dot(normal, outward));
    return (Crossing){place, vector_scale(normal, side), vector_scale(vector_unit(shading), side)};
}

/* Returns how many of the cell's edges meet a wall. */
static int find_crossings(const Hollow *hollow, int cell, Crossing crossings[CELL_EDGES]) {
    int count = 0;
    for (int corner = 0; corner < CELL_CORNERS; corner++) {
        int node = cell;
        for (int axis = 0; axis < 3; axis++)
            node += (corner >> axis & 1) * node_stride(axis);

        for (int axis = 0; axis < 3; axis++) {
            Direction into_cell = (Direction)(2 * axis + 1 - (corner >> axis & 1));
            if (!has_wall(hollow, node, into_cell))
                continue;

            assert(count < CELL_EDGES);
            crossings[count] = crossing_at(hollow->grid, node, into_cell);
            count++;
        }
    }
    return count;
}

/* Keeps a vertex in its cell and under the mouth. In the cells over the top layer, it is on the rim. */
static Vector confine(const Contour *contour, int cell, Vector point) {
    double place[3];
    vector_put(place, point);
    for (int axis = 0; axis < 3; axis++)
        place[axis] = fmin(fmax(place[axis], node_coordinate(cell, axis)), node_coordinate(cell, axis) + 1);

    const Pool *pool = &contour->hollow->pool;
    if (pool->sealed)
        return vector_of(place);

    int axis = axis_of(pool->up);
    int lower_node = sign_of(pool->up) > 0 ? cell : cell + node_stride(axis);
    bool over_level = sign_of(pool->up) * (place[axis] - contour->level) > 0;
    if (over_level || is_top(pool, lower_node))
        place[axis] = contour->level;
    return vector_of(place);
}

/* Starts amid the crossings, and moves towards all their planes at once, which finds creases and corners. */
static Vector settle_vertex(const Contour *contour, int cell, const Crossing *crossings, int count) {
    Vector place = {0, 0, 0};
    for (int i = 0; i < count; i++)
        place = vector_step(place, crossings[i].place, 1.0 / count);

    for (int round = 0; round < SETTLING_ROUNDS; round++) {
        Vector moved = place;
        for (int i = 0; i < count; i++) {
            double gap = vector_dot(crossings[i].normal, vector_sub(crossings[i].place, place));
            moved = vector_step(moved, crossings[i].normal, gap / count);
        }
        place = confine(contour, cell, moved);
    }
    return place;
}

static uint32_t vertex_in(Contour *contour, int cell) {
    if (contour->vertex_of[cell] > 0)
        return contour->vertex_of[cell] - 1;

    Crossing crossings[CELL_EDGES];
    int count = find_crossings(contour->hollow, cell, crossings);
    assert(count > 0);

    double place[3];
    vector_put(place, settle_vertex(contour, cell, crossings, count));
    Vector normal = {0, 0, 0};
    for (int i = 0; i < count; i++)
        normal = vector_add(normal, crossings[i].shading_normal);
    if (vector_length(normal) == 0) /* the two sides of a thin wall */
        normal = crossings[0].normal;

    const Grid *grid = contour->hollow->grid;
    MeshVertex *vertex = mesh_add_vertex(contour->lining);
    for (int axis = 0; axis < 3; axis++)
        vertex->position[axis] = (float)(grid->origin[axis] + place[axis] * grid->cell[axis]);
    vector_store(vertex->normal, vector_unit(normal));

    contour->vertex_of[cell] = contour->lining->vertex_count;
    return contour->vertex_of[cell] - 1;
}

static void add_face(Contour *contour, int node, Direction direction) {
    int axis = axis_of(direction);
    int cell = sign_of(direction) > 0 ? node : node_beside(node, direction);

    /* Going along `first` and then along `second` is anticlockwise, as seen from the dry end. */
    int first = node_stride((axis + (sign_of(direction) > 0 ? 1 : 2)) % 3);
    int second = node_stride((axis + (sign_of(direction) > 0 ? 2 : 1)) % 3);
    uint32_t a = vertex_in(contour, cell - first - second);
    uint32_t b = vertex_in(contour, cell - second);
    uint32_t c = vertex_in(contour, cell);
    uint32_t d = vertex_in(contour, cell - first);

    mesh_add_triangle(contour->lining, a, b, c);
    mesh_add_triangle(contour->lining, a, c, d);
}

static bool add_faces(Contour *contour, Error *error) {
    /* A cell with a vertex has at least three faces, and a face has four cells. */
    const Hollow *hollow = contour->hollow;
    size_t faces = (size_t)hollow->face_count;
    if (!mesh_allocate(contour->lining, faces * 4 / 3, 2 * faces, error))
        return false;

    for (int node = 0; node < GRID_NODES; node++) {
        if (!mesh_may_go_on((size_t)node, error))
            return false;

        for (Direction direction = 0; direction < DIRECTIONS; direction++) {
            if (has_wall(hollow, node, direction))
                add_face(contour, node, direction);
        }
    }
    return true;
}

bool hollow_contour(const Hollow *hollow, Lining *lining, Error *error) {
    lining->up = hollow->pool.up;
    Workspace workspace = {0};
    Contour contour = {
        .hollow = hollow,
        .lining = &lining->mesh,
        .level = find_level(hollow),
        .vertex_of = workspace_take(&workspace, GRID_NODES, sizeof(uint32_t)),
    };

    bool built = workspace_check(&workspace, error);
    if (built)
        built = add_faces(&contour, error);

    workspace_free(&workspace);
    return built;
}
