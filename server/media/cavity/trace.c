/* Takes a hollow's shape from the mesh itself, which makes it exact and no finer than the model.
 *
 * Liquid at some level wets the points that are joined to the hollow's floor by edges under that level. It
 * spills at the lowest level at which they include a drain: a point on the outside. */
#include <assert.h>

#include "media/cavity/hollow.h"

/* The grid sees a rim only roughly, so the walls in this many of a pool's top layers prove nothing. */
enum { RIM_LAYERS = 2 };

/* What counts as the outside. */
typedef enum {
    DRAIN_AT_BASE,    /* the lowest point of the piece: a double wall's outer skin is the lower */
    DRAIN_AT_BORDERS, /* the edge of a single skin, if it has any */
} Drain;

/* A point is the first vertex at some position. */
typedef struct {
    const Hollow *hollow;
    const Mesh *mesh;
    uint32_t triangle_count;
    Direction up;
    uint32_t floor_point;
    uint32_t base_point;
    uint32_t *parents; /* for each point: a forest, with one tree for each set of joined points */
    uint32_t *copies;  /* for each vertex, its place in the lining, counted from 1 */
} Tracer;

static float height_of(const Tracer *tracer, uint32_t vertex) {
    return (float)sign_of(tracer->up) * tracer->mesh->vertices[vertex].position[axis_of(tracer->up)];
}

static uint32_t point_at(const Tracer *tracer, uint32_t triangle, int corner) {
    return tracer->mesh->welded[tracer->mesh->indices[3 * (size_t)triangle + corner]];
}

/* Halves the path as it goes. */
static uint32_t root_of(Tracer *tracer, uint32_t point) {
    uint32_t *parents = tracer->parents;
    while (parents[point] != point) {
        parents[point] = parents[parents[point]];
        point = parents[point];
    }
    return point;
}

/* Joins the ends of each edge that lies at or under `level`. */
static bool flood_to(Tracer *tracer, float level, Error *error) {
    for (uint32_t i = 0; i < tracer->mesh->vertex_count; i++)
        tracer->parents[i] = i;

    for (uint32_t i = 0; i < tracer->triangle_count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;

        for (int k = 0; k < 3; k++) {
            uint32_t from = point_at(tracer, i, k);
            uint32_t to = point_at(tracer, i, (k + 1) % 3);
            if (height_of(tracer, from) > level || height_of(tracer, to) > level)
                continue;

            uint32_t from_root = root_of(tracer, from);
            tracer->parents[root_of(tracer, to)] = from_root;
        }
    }
    return true;
}

/* After flood_to. */
static bool is_wet(Tracer *tracer, uint32_t vertex) {
    return root_of(tracer, tracer->mesh->welded[vertex]) == root_of(tracer, tracer->floor_point);
}

static int wet_corners(Tracer *tracer, uint32_t triangle) {
    int count = 0;
    for (int k = 0; k < 3; k++) {
        if (is_wet(tracer, point_at(tracer, triangle, k)))
            count++;
    }
    return count;
}

/* The triangle that bounds the hollow there, beyond doubt; or MESH_NONE. */
static uint32_t certain_wall(const Hollow *hollow, int node, Direction direction) {
    if (!hollow_has_face(hollow, node, direction) || !grid_is_blocked(hollow->grid, node, direction))
        return MESH_NONE;

    const Pool *pool = &hollow->pool;
    bool near_rim = !pool->sealed && node_layer(node, pool->up) > pool->top - RIM_LAYERS;
    const Wall *wall = &hollow->grid->walls[node][direction];
    return wall->exact && !near_rim ? wall->triangle : MESH_NONE;
}

/* The lowest corner of any wall; or MESH_NONE. */
static uint32_t find_floor(const Tracer *tracer) {
    uint32_t lowest = MESH_NONE;
    for (int node = 0; node < GRID_NODES; node++) {
        uint32_t triangle = certain_wall(tracer->hollow, node, opposite(tracer->up));
        if (triangle == MESH_NONE)
            continue;

        for (int k = 0; k < 3; k++) {
            uint32_t point = point_at(tracer, triangle, k);
            if (lowest == MESH_NONE || height_of(tracer, point) < height_of(tracer, lowest))
                lowest = point;
        }
    }
    return lowest;
}

static bool has_drained(Tracer *tracer, Drain drain) {
    if (drain == DRAIN_AT_BASE)
        return is_wet(tracer, tracer->base_point);

    /* The caps that are left out lie on the borders. */
    const Mesh *mesh = tracer->mesh;
    for (uint32_t cap = tracer->triangle_count; cap < mesh->triangle_count + mesh->cap_count; cap++) {
        if (wet_corners(tracer, cap) > 0)
            return true;
    }
    return false;
}

/* Sets `base_point`, and gives the height of the piece's top. The whole piece must be flooded. */
static float measure_piece(Tracer *tracer) {
    tracer->base_point = tracer->floor_point;
    float top = height_of(tracer, tracer->floor_point);

    for (uint32_t i = 0; i < tracer->mesh->vertex_count; i++) {
        if (!is_wet(tracer, i))
            continue;

        top = fmaxf(top, height_of(tracer, i));
        if (height_of(tracer, i) < height_of(tracer, tracer->base_point))
            tracer->base_point = i;
    }
    return top;
}

/* The heights of the vertices on either side of a level: at or under it, and over it. */
static void nearest_heights(const Tracer *tracer, double level, float *under, float *over) {
    *under = -INFINITY;
    *over = INFINITY;
    for (uint32_t i = 0; i < tracer->mesh->vertex_count; i++) {
        float height = height_of(tracer, i);
        if (height <= level && height > *under)
            *under = height;
        if (height > level && height < *over)
            *over = height;
    }
}

/* The level at which it spills, or INFINITY. That is the height of some vertex, so the bisection ends. */
static bool find_spill(Tracer *tracer, Drain drain, float *level, Error *error) {
    *level = INFINITY;
    if (!flood_to(tracer, INFINITY, error))
        return false;

    float low = height_of(tracer, tracer->floor_point);
    float high = measure_piece(tracer);
    if (!has_drained(tracer, drain))
        return true;

    while (low < high) {
        float under, over;
        nearest_heights(tracer, ((double)low + high) / 2, &under, &over);
        if (!flood_to(tracer, under, error))
            return false;

        if (has_drained(tracer, drain))
            high = under;
        else
            low = over;
    }

    *level = high;
    return true;
}

/* False if some other piece reaches into the hollow, or the liquid leaks by a hole too small to count. */
static bool wets_every_wall(Tracer *tracer) {
    for (int node = 0; node < GRID_NODES; node++) {
        if (!tracer->hollow->wet[node])
            continue;

        for (Direction direction = 0; direction < DIRECTIONS; direction++) {
            uint32_t triangle = certain_wall(tracer->hollow, node, direction);
            if (triangle != MESH_NONE && wet_corners(tracer, triangle) == 0)
                return false;
        }
    }
    return true;
}

static uint32_t copy_vertex(Tracer *tracer, Mesh *lining, uint32_t vertex) {
    if (tracer->copies[vertex] == 0) {
        *mesh_add_vertex(lining) = tracer->mesh->vertices[vertex];
        tracer->copies[vertex] = lining->vertex_count;
    }
    return tracer->copies[vertex] - 1;
}

/* Adds the vertex at which an edge passes through the level. The triangles on both sides of the edge work
 * from its wet end, and so get the very same position. */
static uint32_t cut_edge(Tracer *tracer, Mesh *lining, uint32_t wet, uint32_t dry, float level) {
    if (height_of(tracer, dry) == level)
        return copy_vertex(tracer, lining, dry);

    const MeshVertex *from = &tracer->mesh->vertices[wet];
    const MeshVertex *to = &tracer->mesh->vertices[dry];
    double along =
        ((double)level - height_of(tracer, wet)) / ((double)height_of(tracer, dry) - height_of(tracer, wet));

    MeshVertex *vertex = mesh_add_vertex(lining);
    for (int axis = 0; axis < 3; axis++) {
        vertex->position[axis] = (float)(from->position[axis] * (1 - along) + to->position[axis] * along);
        vertex->normal[axis] = (float)(from->normal[axis] * (1 - along) + to->normal[axis] * along);
    }
    vertex->position[axis_of(tracer->up)] = (float)sign_of(tracer->up) * level;
    vector_store(vertex->normal, vector_unit(vector_load(vertex->normal)));
    return lining->vertex_count - 1;
}

/* Adds the part of a triangle that lies under the level: nothing, a triangle or a quadrilateral. */
static void add_wet_part(Tracer *tracer, Mesh *lining, uint32_t triangle, float level) {
    const uint32_t *corners = tracer->mesh->indices + 3 * (size_t)triangle;
    uint32_t part[4];
    int count = 0;

    for (int k = 0; k < 3; k++) {
        uint32_t here = corners[k];
        uint32_t next = corners[(k + 1) % 3];
        bool here_wet = is_wet(tracer, here);

        if (here_wet) {
            part[count] = copy_vertex(tracer, lining, here);
            count++;
        }
        if (here_wet != is_wet(tracer, next)) {
            part[count] = cut_edge(tracer, lining, here_wet ? here : next, here_wet ? next : here, level);
            count++;
        }
    }

    for (int k = 2; k < count; k++)
        mesh_add_triangle(lining, part[0], part[k - 1], part[k]);
}

static bool copy_wet_parts(Tracer *tracer, Mesh *lining, float level, Error *error) {
    size_t whole = 0;
    size_t cut = 0;
    for (uint32_t i = 0; i < tracer->triangle_count; i++) {
        int wet = wet_corners(tracer, i);
        if (wet == 3)
            whole++;
        else if (wet > 0)
            cut++;
    }

    size_t most_vertices = 3 * whole + 4 * cut;
    if (most_vertices > tracer->mesh->vertex_count + 2 * cut)
        most_vertices = tracer->mesh->vertex_count + 2 * cut;
    if (!mesh_allocate(lining, most_vertices, whole + 2 * cut, error))
        return false;

    for (uint32_t i = 0; i < tracer->mesh->vertex_count; i++)
        tracer->copies[i] = 0;
    for (uint32_t i = 0; i < tracer->triangle_count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;
        add_wet_part(tracer, lining, i, level);
    }
    return true;
}

/* Signed. The cones have their apex in the plane of the mouth, so the missing lid would add nothing. */
static double lining_volume(const Mesh *lining, Direction up, float level) {
    float apex[3] = {lining->vertices[0].position[0], lining->vertices[0].position[1],
                     lining->vertices[0].position[2]};
    if (isfinite(level))
        apex[axis_of(up)] = (float)sign_of(up) * level;

    double volume = 0;
    for (size_t i = 0; i < lining->triangle_count; i++) {
        Vector corners[3];
        for (int k = 0; k < 3; k++)
            corners[k] = vector_sub(vector_load(lining->vertices[lining->indices[3 * i + k]].position),
                                    vector_load(apex));
        volume += vector_dot(corners[0], vector_cross(corners[1], corners[2])) / 6;
    }
    return volume;
}

static void turn_inside_out(Mesh *lining) {
    for (size_t i = 0; i < lining->triangle_count; i++) {
        uint32_t *corners = lining->indices + 3 * i;
        uint32_t second = corners[1];
        corners[1] = corners[2];
        corners[2] = second;
    }

    for (uint32_t i = 0; i < lining->vertex_count; i++) {
        float *normal = lining->vertices[i].normal;
        vector_store(normal, vector_scale(vector_load(normal), -1));
    }
}

/* Counting nodes is out by at most half a cell at each face. */
static bool agrees_with_grid(const Hollow *hollow, double volume) {
    const double *cell = hollow->grid->cell;
    double cells = volume / (cell[0] * cell[1] * cell[2]);
    return fabs(cells - hollow->wet_count) <= hollow->face_count / 2.0;
}

/* Leaves the lining empty if this way up and this drain do not give the hollow. */
static bool try_trace(Tracer *tracer, Direction up, Drain drain, Lining *lining, Error *error) {
    tracer->up = up;
    tracer->floor_point = find_floor(tracer);
    if (tracer->floor_point == MESH_NONE)
        return true;

    float level;
    if (!find_spill(tracer, drain, &level, error))
        return false;
    if (level <= height_of(tracer, tracer->floor_point))
        return true;

    if (!flood_to(tracer, nextafterf(level, -INFINITY), error))
        return false;
    if (!wets_every_wall(tracer))
        return true;

    lining->up = up;
    if (!copy_wet_parts(tracer, &lining->mesh, level, error))
        return false;

    /* A double wall's inner skin faces the liquid, and a single skin faces away. */
    double volume = lining_volume(&lining->mesh, up, level);
    if (volume < 0)
        turn_inside_out(&lining->mesh);
    if (!agrees_with_grid(tracer->hollow, fabs(volume)))
        mesh_free(&lining->mesh);
    return true;
}

static bool trace_sealed(Tracer *tracer, Lining *lining, Error *error) {
    /* It may yet have a neck, too narrow for the grid. */
    for (Direction up = 0; up < DIRECTIONS; up++) {
        if (!try_trace(tracer, up, DRAIN_AT_BASE, lining, error))
            return false;
        if (lining->mesh.triangle_count > 0)
            return true;
    }
    return try_trace(tracer, PLUS_Y, DRAIN_AT_BORDERS, lining, error);
}

static bool trace(Tracer *tracer, Lining *lining, Error *error) {
    const Hollow *hollow = tracer->hollow;
    if (hollow->pool.sealed)
        return trace_sealed(tracer, lining, error);

    Drain drain = hollow->grid->capped ? DRAIN_AT_BASE : DRAIN_AT_BORDERS;
    return try_trace(tracer, hollow->pool.up, drain, lining, error);
}

bool hollow_trace(const Hollow *hollow, Lining *lining, Error *error) {
    assert(lining->mesh.triangle_count == 0);

    const Mesh *mesh = hollow->grid->mesh;
    Workspace workspace = {0};
    Tracer tracer = {
        .hollow = hollow,
        .mesh = mesh,
        .triangle_count = grid_triangle_count(hollow->grid),
        .parents = workspace_take(&workspace, mesh->vertex_count, sizeof(uint32_t)),
        .copies = workspace_take(&workspace, mesh->vertex_count, sizeof(uint32_t)),
    };

    bool ok = workspace_check(&workspace, error);
    if (ok)
        ok = trace(&tracer, lining, error);

    workspace_free(&workspace);
    return ok;
}
