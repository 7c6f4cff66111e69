/* Finds each edge's twin, by sorting the edges on their two points. */
#include <string.h>

#include "media/mesh/surface.h"

/* An edge's two points, told apart by their numbers. */
typedef enum { LOWER_END, HIGHER_END } End;

static bool runs_upward(const Surface *surface, uint32_t edge) {
    return surface_point(surface, edge) < surface_point(surface, edge_after(edge));
}

static uint32_t point_at_end(const Surface *surface, uint32_t edge, End end) {
    bool starts_there = runs_upward(surface, edge) == (end == LOWER_END);
    return surface_point(surface, starts_there ? edge : edge_after(edge));
}

static bool same_ends(const Surface *surface, uint32_t a, uint32_t b) {
    return point_at_end(surface, a, LOWER_END) == point_at_end(surface, b, LOWER_END) &&
           point_at_end(surface, a, HIGHER_END) == point_at_end(surface, b, HIGHER_END);
}

/* A stable counting sort. `starts` is scratch, with room for one more than the points. */
static bool sort_by_end(const Surface *surface, End end, const uint32_t *from, uint32_t *to, uint32_t *starts,
                        Error *error) {
    uint32_t count = surface_edge_count(surface);

    memset(starts, 0, ((size_t)surface->point_count + 1) * sizeof *starts);
    for (uint32_t edge = 0; edge < count; edge++)
        starts[point_at_end(surface, edge, end) + 1]++;
    for (uint32_t point = 0; point < surface->point_count; point++)
        starts[point + 1] += starts[point];

    for (uint32_t i = 0; i < count; i++) {
        if (!mesh_may_go_on(i, error))
            return false;

        uint32_t point = point_at_end(surface, from[i], end);
        to[starts[point]] = from[i];
        starts[point]++;
    }
    return true;
}

/* Pairs edges that have the same ends. Where more than two meet, as between boxes that touch, each takes the
 * latest free one that runs the other way: files list one solid after another. The start of `edges` becomes
 * the stack of free ones. */
static void pair_edges(Surface *surface, uint32_t *edges, uint32_t count) {
    uint32_t waiting = 0;

    for (uint32_t i = 0; i < count; i++) {
        uint32_t edge = edges[i];
        uint32_t latest = waiting > 0 ? edges[waiting - 1] : MESH_NONE;
        bool pairs =
            latest != MESH_NONE && (count == 2 || runs_upward(surface, latest) != runs_upward(surface, edge));

        if (pairs) {
            surface->twins[edge] = latest;
            surface->twins[latest] = edge;
            waiting--;
        } else {
            edges[waiting] = edge;
            waiting++;
        }
    }
}

/* `edges` and `starts` are scratch. */
static bool find_twins(Surface *surface, uint32_t *edges, uint32_t *starts, Error *error) {
    uint32_t count = surface_edge_count(surface);

    /* Two stable sorts bring edges with the same ends together. `twins` holds the order in between. */
    for (uint32_t edge = 0; edge < count; edge++)
        edges[edge] = edge;
    if (!sort_by_end(surface, HIGHER_END, edges, surface->twins, starts, error))
        return false;
    if (!sort_by_end(surface, LOWER_END, surface->twins, edges, starts, error))
        return false;

    for (uint32_t edge = 0; edge < count; edge++)
        surface->twins[edge] = MESH_NONE;

    uint32_t first = 0;
    for (size_t round = 0; first < count; round++) {
        if (!mesh_may_go_on(round, error))
            return false;

        uint32_t end = first + 1;
        while (end < count && same_ends(surface, edges[first], edges[end]))
            end++;

        pair_edges(surface, edges + first, end - first);
        first = end;
    }
    return true;
}

bool surface_join(Surface *surface, Error *error) {
    surface->twins = workspace_take(&surface->workspace, surface_edge_count(surface), sizeof(uint32_t));
    if (!workspace_check(&surface->workspace, error))
        return false;

    Workspace workspace = {0};
    uint32_t *edges = workspace_take(&workspace, surface_edge_count(surface), sizeof *edges);
    uint32_t *starts = workspace_take(&workspace, (size_t)surface->point_count + 1, sizeof *starts);

    bool joined = workspace_check(&workspace, error);
    if (joined)
        joined = find_twins(surface, edges, starts, error);

    workspace_free(&workspace);
    return joined;
}

void surface_free(Surface *surface) {
    workspace_free(&surface->workspace);
    surface->twins = NULL;
    buffer_free(&surface->caps);
}
