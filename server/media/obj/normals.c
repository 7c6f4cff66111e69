/* Normals for the corners that a file gives none. */
#include <assert.h>

#include "media/obj/obj.h"

#define CREASE_COSINE 0.643 /* 50 degrees: an eight-sided prism is round, a six-sided one is not */

typedef struct {
    const ObjFile *file;
    const Surface *surface;
    float (*normals)[3]; /* for each edge's start */
    bool *smoothed;      /* for each edge */
    uint32_t *fan;       /* the edges that leave one point, with no crease between them */
    uint32_t fan_size;
    uint32_t *donors; /* for each point, an edge from it that has a normal, counted from 1 */
} Smoother;

static Vector face_normal(const Surface *surface, uint32_t edge) {
    return vector_unit(surface_across(surface, surface_triangle(surface, edge / 3)));
}

/* The edge's twin, unless there is a crease between them. */
static uint32_t smooth_twin(const Surface *surface, uint32_t edge) {
    uint32_t twin = surface->twins[edge];
    if (twin == MESH_NONE)
        return MESH_NONE;

    double cosine = vector_dot(face_normal(surface, edge), face_normal(surface, twin));
    return cosine > CREASE_COSINE ? twin : MESH_NONE;
}

/* These two step between the edges that leave one point, and give MESH_NONE at a crease or a border. */
static uint32_t fan_next(const Surface *surface, uint32_t edge) {
    return smooth_twin(surface, edge_before(edge));
}

static uint32_t fan_previous(const Surface *surface, uint32_t edge) {
    uint32_t twin = smooth_twin(surface, edge);
    return twin == MESH_NONE ? MESH_NONE : edge_after(twin);
}

/* Weighted by the corner's angle, so the result does not depend on how faces were cut into triangles. */
static Vector weighted_normal(const Surface *surface, uint32_t edge) {
    Vector apex = surface_place(surface, edge);
    Vector a = vector_sub(surface_place(surface, edge_after(edge)), apex);
    Vector b = vector_sub(surface_place(surface, edge_before(edge)), apex);

    Vector across = vector_cross(a, b);
    double angle = atan2(vector_length(across), vector_dot(a, b));
    return vector_scale(vector_unit(across), angle);
}

/* Adds edges to the fan, going one way round until it meets a crease, a border or itself. */
static void extend_fan(Smoother *smoother, uint32_t edge, uint32_t (*step)(const Surface *, uint32_t)) {
    while (edge != MESH_NONE && !smoother->smoothed[edge]) {
        assert(smoother->fan_size < smoother->surface->triangle_count);
        smoother->smoothed[edge] = true;
        smoother->fan[smoother->fan_size] = edge;
        smoother->fan_size++;

        edge = step(smoother->surface, edge);
    }
}

/* Gives one normal to every corner of the smooth fan around an edge's start. */
static void smooth_fan(Smoother *smoother, uint32_t start) {
    const Surface *surface = smoother->surface;
    smoother->fan_size = 0;
    extend_fan(smoother, start, fan_next);
    extend_fan(smoother, fan_previous(surface, start), fan_previous);

    Vector sum = {0, 0, 0};
    for (uint32_t i = 0; i < smoother->fan_size; i++)
        sum = vector_add(sum, weighted_normal(surface, smoother->fan[i]));

    for (uint32_t i = 0; i < smoother->fan_size; i++)
        vector_store(smoother->normals[smoother->fan[i]], vector_unit(sum));
}

/* A normal is either of unit length or zero. */
static bool is_set(const float normal[3]) {
    return vector_dot(vector_load(normal), vector_load(normal)) > 0.5;
}

/* At an edge's start. NULL if the file has no usable one. */
static const float *given_normal(const Smoother *smoother, uint32_t edge) {
    size_t index = obj_corners(smoother->file)[smoother->surface->items[edge]].normal;
    if (index == MESH_NONE)
        return NULL;

    const Buffer *normals = &smoother->file->normals;
    assert(normals->data && index < normals->size / sizeof(float[3]));

    const float *normal = (const float *)normals->data + 3 * index;
    return is_set(normal) ? normal : NULL;
}

/* A triangle with no area borrows from a neighbour, so that it splits no vertex. */
static void lend_normals(Smoother *smoother) {
    const Surface *surface = smoother->surface;
    float(*normals)[3] = smoother->normals;

    for (uint32_t edge = 0; edge < surface_edge_count(surface); edge++) {
        if (is_set(normals[edge]))
            smoother->donors[surface_point(surface, edge)] = edge + 1;
    }

    for (uint32_t edge = 0; edge < surface_edge_count(surface); edge++) {
        if (is_set(normals[edge]))
            continue;

        uint32_t donor = smoother->donors[surface_point(surface, edge)];
        vector_store(normals[edge], donor > 0 ? vector_load(normals[donor - 1]) : (Vector){0, 1, 0});
    }
}

static bool find_normals(Smoother *smoother, Error *error) {
    uint32_t count = surface_edge_count(smoother->surface);
    for (uint32_t edge = 0; edge < count; edge++) {
        if (!mesh_may_go_on(edge, error))
            return false;
        if (!smoother->smoothed[edge] && !given_normal(smoother, edge))
            smooth_fan(smoother, edge);
    }

    /* A fan may have run over corners that have their own. */
    for (uint32_t edge = 0; edge < count; edge++) {
        const float *given = given_normal(smoother, edge);
        if (given)
            vector_store(smoother->normals[edge], vector_load(given));
    }

    lend_normals(smoother);
    return true;
}

bool obj_find_normals(const ObjFile *file, const Surface *surface, float (*normals)[3], Error *error) {
    Workspace workspace = {0};
    Smoother smoother = {
        .file = file,
        .surface = surface,
        .normals = normals,
        .smoothed = workspace_take(&workspace, surface_edge_count(surface), sizeof(bool)),
        .fan = workspace_take(&workspace, surface->triangle_count, sizeof(uint32_t)),
        .donors = workspace_take(&workspace, surface->point_count, sizeof(uint32_t)),
    };

    bool found = workspace_check(&workspace, error);
    if (found)
        found = find_normals(&smoother, error);

    workspace_free(&workspace);
    return found;
}
