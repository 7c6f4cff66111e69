/* Dips the grid into liquid, a layer at a time. A node that stays dry while the liquid rises past it, and is
 * flooded only later, lies in a pool: with the liquid inside, it would stay wet. A node that is never flooded
 * is sealed in, either by the vessel's material or as a closed hollow. */
#include <assert.h>
#include <string.h>

#include "base/deadline.h"
#include "media/cavity/hollow.h"

enum { LAST_LAYER = GRID_SIDE - 1, FILM_LAYERS = 2 };

/* A flood from one node. It reaches each node once, until `reached` is cleared. */
typedef struct {
    const Grid *grid;
    bool *reached;
    int *queue; /* the nodes of the latest flood */
    Direction up;
    int ceiling; /* the highest layer that it may enter */
    bool through_walls;
} Flood;

typedef struct {
    Flood flood;
    uint8_t
        *flooded_at; /* for each node, the layer that the liquid had then reached; SEALED if it never was */
    int least_size;
} Search;

enum { SEALED = GRID_SIDE };

static bool may_step(const Flood *flood, int node, Direction direction) {
    int last = direction == flood->up ? flood->ceiling : LAST_LAYER;
    if (node_layer(node, direction) >= last)
        return false;

    return flood->through_walls || !grid_is_blocked(flood->grid, node, direction);
}

/* Returns how many nodes it reached; they are the start of `queue`. */
static int flood_from(Flood *flood, int seed) {
    flood->reached[seed] = true;
    flood->queue[0] = seed;
    int count = 1;

    for (int i = 0; i < count; i++) {
        int node = flood->queue[i];
        for (Direction direction = 0; direction < DIRECTIONS; direction++) {
            if (!may_step(flood, node, direction))
                continue;
            int next = node_beside(node, direction);
            if (flood->reached[next])
                continue;

            assert(count < GRID_NODES);
            flood->reached[next] = true;
            flood->queue[count] = next;
            count++;
        }
    }
    return count;
}

/* The i-th node of a layer. */
static int node_in_layer(Direction up, int layer, int i) {
    int axis = axis_of(up);
    int height = sign_of(up) > 0 ? layer : LAST_LAYER - layer;
    return height * node_stride(axis) + i % GRID_SIDE * node_stride((axis + 1) % 3) +
           i / GRID_SIDE * node_stride((axis + 2) % 3);
}

static bool is_fed_from_below(const Flood *flood, int node) {
    if (node_layer(node, flood->up) == 0)
        return true;

    Direction down = opposite(flood->up);
    return flood->reached[node_beside(node, down)] && !grid_is_blocked(flood->grid, node, down);
}

/* Sets `flooded_at`. */
static void dip(Search *search, Direction up) {
    Flood *flood = &search->flood;
    flood->up = up;
    memset(flood->reached, false, GRID_NODES);
    memset(search->flooded_at, SEALED, GRID_NODES);

    for (int layer = 0; layer < GRID_SIDE; layer++) {
        flood->ceiling = layer;
        for (int i = 0; i < GRID_SIDE * GRID_SIDE; i++) {
            int node = node_in_layer(up, layer, i);
            if (flood->reached[node] || !is_fed_from_below(flood, node))
                continue;

            int count = flood_from(flood, node);
            for (int k = 0; k < count; k++)
                search->flooded_at[flood->queue[k]] = (uint8_t)layer;
        }
    }
}

/* How many times the mesh encloses a point: the solid angle of its triangles, in whole spheres. A triangle
 * with corners a, b, c from the point spans 2 atan2(a . (b x c), |a||b||c| + (a.b)|c| + (b.c)|a| + (c.a)|b|).
 */
static bool count_windings(const Grid *grid, Vector point, long *windings, Error *error) {
    double angle = 0;
    for (uint32_t i = 0; i < grid_triangle_count(grid); i++) {
        if (!mesh_may_go_on(i, error))
            return false;

        const uint32_t *corners = grid->mesh->indices + 3 * (size_t)i;
        Vector a = vector_unit(vector_sub(grid_place(grid, corners[0]), point));
        Vector b = vector_unit(vector_sub(grid_place(grid, corners[1]), point));
        Vector c = vector_unit(vector_sub(grid_place(grid, corners[2]), point));
        angle += 2 * atan2(vector_dot(a, vector_cross(b, c)),
                           1 + vector_dot(a, b) + vector_dot(b, c) + vector_dot(c, a));
    }

    *windings = lround(angle / (4 * M_PI));
    return true;
}

/* Keeps a sealed space if it is air, which lies behind an even number of skins. */
static bool consider_sealed(const Search *search, Pool pool, Pool *best, Error *error) {
    /* Without its caps, a mesh has no inside to tell from its outside. */
    if (!search->flood.grid->capped || pool.size <= best->size)
        return true;

    long windings = 0;
    int middle = search->flood.queue[pool.size / 2];
    if (!count_windings(search->flood.grid, node_place(middle), &windings, error))
        return false;

    if (windings % 2 == 0) {
        pool.nested = windings != 0;
        *best = pool;
    }
    return true;
}

/* True if the latest flood is a mere film. The triangles' margins hold one on any flat face. */
static bool is_film(const Flood *flood, int count) {
    for (int axis = 0; axis < 3; axis++) {
        int low = LAST_LAYER;
        int high = 0;
        for (int i = 0; i < count; i++) {
            int coordinate = node_coordinate(flood->queue[i], axis);
            if (coordinate < low)
                low = coordinate;
            if (coordinate > high)
                high = coordinate;
        }

        if (high - low < FILM_LAYERS)
            return true;
    }
    return false;
}

/* Measures each pool that the latest dip has shown. */
static bool measure_pools(Search *search, bool with_sealed, Pools *best, Error *error) {
    Flood *flood = &search->flood;
    memset(flood->reached, false, GRID_NODES);

    for (int node = 0; node < GRID_NODES; node++) {
        int flooded_at = search->flooded_at[node];
        bool sealed = flooded_at == SEALED;
        if (flood->reached[node] || flooded_at == node_layer(node, flood->up) || (sealed && !with_sealed))
            continue;

        flood->ceiling = flooded_at - 1;
        Pool pool = {.seed = node, .up = flood->up, .top = flood->ceiling, .sealed = sealed};
        pool.size = flood_from(flood, node);
        if (pool.size < search->least_size || is_film(flood, pool.size))
            continue;

        if (!sealed && pool.size > best->open.size)
            best->open = pool;
        if (!sealed)
            continue;
        if (!consider_sealed(search, pool, &best->sealed, error))
            return false;
    }
    return true;
}

static bool try_each_way_up(Search *search, Pools *best, Error *error) {
    /* Of two pools of one size, the earlier is kept. */
    static const Direction likeliest_first[DIRECTIONS] = {PLUS_Y, PLUS_Z, MINUS_Z, PLUS_X, MINUS_X, MINUS_Y};

    for (int i = 0; i < DIRECTIONS; i++) {
        if (!deadline_check(error))
            return false;

        /* What is sealed is so whichever way is up. */
        dip(search, likeliest_first[i]);
        if (!measure_pools(search, i == 0, best, error))
            return false;
    }
    return true;
}

static Flood take_flood(const Grid *grid, Workspace *workspace) {
    return (Flood){
        .grid = grid,
        .reached = workspace_take(workspace, GRID_NODES, sizeof(bool)),
        .queue = workspace_take(workspace, GRID_NODES, sizeof(int)),
    };
}

bool pools_find(const Grid *grid, int least_size, Pools *pools, Error *error) {
    *pools = (Pools){0};
    Workspace workspace = {0};
    Search search = {
        .flood = take_flood(grid, &workspace),
        .flooded_at = workspace_take(&workspace, GRID_NODES, sizeof(uint8_t)),
        .least_size = least_size,
    };

    bool searched = workspace_check(&workspace, error);
    if (searched)
        searched = try_each_way_up(&search, pools, error);

    workspace_free(&workspace);
    return searched;
}

static void count_wet(Hollow *hollow) {
    for (int node = 0; node < GRID_NODES; node++) {
        if (!hollow->wet[node])
            continue;

        hollow->wet_count++;
        for (Direction direction = 0; direction < DIRECTIONS; direction++) {
            if (hollow_has_face(hollow, node, direction))
                hollow->face_count++;
        }
    }
}

bool hollow_mark(Hollow *hollow, const Grid *grid, const Pool *pool, Workspace *workspace, Error *error) {
    *hollow =
        (Hollow){.grid = grid, .pool = *pool, .wet = workspace_take(workspace, GRID_NODES, sizeof(bool))};
    Flood flood = take_flood(grid, workspace);
    if (!workspace_check(workspace, error))
        return false;

    /* The pool itself stops a second flood, which comes from outside and through any wall. */
    flood.up = pool->up;
    flood.ceiling = pool->top;
    flood_from(&flood, pool->seed);

    flood.ceiling = LAST_LAYER;
    flood.through_walls = true;
    int dry_count = flood_from(&flood, 0);

    memset(hollow->wet, true, GRID_NODES);
    for (int i = 0; i < dry_count; i++)
        hollow->wet[flood.queue[i]] = false;

    count_wet(hollow);
    return true;
}
