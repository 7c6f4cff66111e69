#include "render/passes/glass/form.h"

#include <stdlib.h>

#include "../shaders/glass_constants.h"
#include "media/cavity/cavity.h"
#include "sim/noise.h"
#include "sim/pose.h"

/* Tells a form's entry in the cache from that of the mesh's buffers. */
#define FORM_KEY 0x666f726du

/* Faces meet in a crease at the first angle if their normals are split, and at the second regardless. */
#define SPLIT_CREASE_COSINE 0.8
#define SHARP_CREASE_COSINE 0.4
#define SAME_NORMAL_COSINE 0.99

#define WALL_SINE 0.8       /* a face whose normal has more y than this is a floor or a roof */
#define SQUARE_COSINE 0.999 /* of a wall that faces along an axis */
#define LEAST_BOX_SHARE 0.7 /* of the walls' area */
#define GREATEST_BULGE 4.0
#define LID_TOLERANCE 1e-5f /* of the mesh's height */
#define LEAST_HALF_SIDE 1e-20

static Vector corner_of(const Mesh *mesh, size_t triangle, int corner) {
    return vector_load(mesh->vertices[mesh->indices[3 * triangle + (size_t)corner]].position);
}

static Vector face_normal(const Mesh *mesh, size_t triangle) {
    Vector a = corner_of(mesh, triangle, 0);
    return vector_unit(vector_across(a, corner_of(mesh, triangle, 1), corner_of(mesh, triangle, 2)));
}

bool form_is_lid(const Mesh *mesh, size_t triangle) {
    float top = mesh->high[1] - LID_TOLERANCE * (mesh->high[1] - mesh->low[1]);
    for (int corner = 0; corner < 3; corner++) {
        if (corner_of(mesh, triangle, corner).y < top)
            return false;
    }
    return true;
}

static double share_along(Vector axis, Vector offset) {
    return vector_dot(axis, offset) / vector_dot(axis, axis);
}

Vector form_point(const Form *form, Vector point) {
    Vector offset = vector_sub(point, form->centre);
    return (Vector){share_along(form->axes[0], offset), share_along(form->axes[1], offset),
                    share_along(form->axes[2], offset)};
}

/* On a turned surface at radius r, that is r over the normal's outward part. */
double form_reach(Vector point, Vector normal) {
    double radius_squared = point.x * point.x + point.z * point.z;
    double outward = fmax(point.x * normal.x + point.z * normal.z, 0);
    return fmin((radius_squared + GLASS_POLE) / (outward + GLASS_POLE), GLASS_LONGEST_REACH);
}

static void find_axes(Form *form, const Mesh *mesh) {
    Vector low = vector_load(mesh->low), high = vector_load(mesh->high);
    Vector half = vector_scale(vector_sub(high, low), 0.5);
    form->centre = vector_add(low, half);

    Vector up = cavity_mouth(mesh).direction;
    if (vector_length(up) == 0)
        up = (Vector){0, 1, 0};

    /* Turning a direction's parts round gives the other two axes. */
    const Vector directions[3] = {{up.y, up.z, up.x}, up, {up.z, up.x, up.y}};
    for (int i = 0; i < 3; i++) {
        double half_side = fmax(fabs(vector_dot(directions[i], half)), LEAST_HALF_SIDE);
        form->axes[i] = vector_scale(directions[i], half_side);
    }
}

/* Half the gradient of x² + m y² + z² is the normal times its reach, so the y of that grows by m with y. The
 * line is fitted by least squares, with weights that favour the belly over a neck or a stem. */
static void fit_walls(Form *form, const Mesh *mesh) {
    double wall_area = 0, square_area = 0;
    double sum = 0, sum_y = 0, sum_yy = 0, sum_g = 0, sum_yg = 0;

    for (size_t i = 0; i < mesh->triangle_count; i++) {
        Vector a = form_point(form, corner_of(mesh, i, 0));
        Vector b = form_point(form, corner_of(mesh, i, 1));
        Vector c = form_point(form, corner_of(mesh, i, 2));
        Vector middle = vector_scale(vector_add(a, vector_add(b, c)), 1.0 / 3);
        Vector normal = vector_across(a, b, c);
        double area = vector_normalize(&normal);
        if (fabs(normal.y) > WALL_SINE)
            continue;

        /* A mouth that faces down an axis mirrors the form, and so turns its triangles over. */
        if (normal.x * middle.x + normal.z * middle.z < 0)
            normal = vector_scale(normal, -1);

        wall_area += area;
        if (fmax(fabs(normal.x), fabs(normal.z)) > SQUARE_COSINE)
            square_area += area;

        double radius_squared = middle.x * middle.x + middle.z * middle.z;
        double weight = area * radius_squared * radius_squared * radius_squared;
        double gradient = normal.y * form_reach(middle, normal);
        sum += weight;
        sum_y += weight * middle.y;
        sum_yy += weight * middle.y * middle.y;
        sum_g += weight * gradient;
        sum_yg += weight * middle.y * gradient;
    }

    form->is_box = square_area > LEAST_BOX_SHARE * wall_area;
    double spread = sum * sum_yy - sum_y * sum_y;
    if (spread > 0)
        form->bulge = clamp((sum * sum_yg - sum_y * sum_g) / spread, 0, GREATEST_BULGE);
}

static bool is_mouth(const Mesh *mesh, size_t triangle) {
    return triangle >= mesh->triangle_count || form_is_lid(mesh, triangle);
}

/* 1 if either triangle has no area. */
static double bend_cosine(const Mesh *mesh, const FormEdge *edge) {
    Vector first = face_normal(mesh, edge->sides[0]), second = face_normal(mesh, edge->sides[1]);
    if (vector_length(first) == 0 || vector_length(second) == 0)
        return 1;
    return vector_dot(first, second);
}

/* `twin` is the second triangle's vertex at the edge's first end. */
static bool is_crease(const Mesh *mesh, const FormEdge *edge, uint32_t twin) {
    if (is_mouth(mesh, edge->sides[0]) || is_mouth(mesh, edge->sides[1]))
        return is_mouth(mesh, edge->sides[0]) != is_mouth(mesh, edge->sides[1]);

    Vector own_normal = vector_load(mesh->vertices[edge->ends[0]].normal);
    bool is_split = vector_dot(own_normal, vector_load(mesh->vertices[twin].normal)) < SAME_NORMAL_COSINE;
    return bend_cosine(mesh, edge) < (is_split ? SPLIT_CREASE_COSINE : SHARP_CREASE_COSINE);
}

static bool is_corner(const Form *form, const Mesh *mesh, const FormEdge *edge) {
    bool is_level = mesh->vertices[edge->ends[0]].position[1] == mesh->vertices[edge->ends[1]].position[1];
    return (is_level || form->is_box) && bend_cosine(mesh, edge) < SHARP_CREASE_COSINE;
}

static uint32_t end_of(const Mesh *mesh, size_t corner) {
    return mesh->indices[corner - corner % 3 + (corner + 1) % 3];
}

/* The slot of the side that runs between those points, or the empty one where it belongs. A slot holds the
 * number of the side's first corner, plus 1. */
static size_t find_slot(const Mesh *mesh, const uint32_t *slots, size_t size, uint32_t from, uint32_t to) {
    size_t slot = noise_mix(from * NOISE_X + to * NOISE_Y) % size;
    while (slots[slot]) {
        size_t corner = slots[slot] - 1;
        if (mesh->welded[mesh->indices[corner]] == from && mesh->welded[end_of(mesh, corner)] == to)
            break;
        slot = (slot + 1) % size;
    }
    return slot;
}

/* Each edge is run once each way. The upward runs are listed, and then the downward ones look for them. */
static bool find_edges(Form *form, const Mesh *mesh, size_t corners) {
    size_t size = corners + 1;
    uint32_t *slots = calloc(size, sizeof *slots);
    if (!slots)
        return false;

    for (size_t corner = 0; corner < corners; corner++) {
        uint32_t from = mesh->welded[mesh->indices[corner]], to = mesh->welded[end_of(mesh, corner)];
        if (from < to)
            slots[find_slot(mesh, slots, size, from, to)] = (uint32_t)corner + 1;
    }

    for (size_t corner = 0; corner < corners && form->edge_count < corners / 2; corner++) {
        uint32_t from = mesh->welded[mesh->indices[corner]], to = mesh->welded[end_of(mesh, corner)];
        uint32_t other = from > to ? slots[find_slot(mesh, slots, size, to, from)] : 0;
        if (!other)
            continue;

        FormEdge edge = {.ends = {mesh->indices[corner], end_of(mesh, corner)},
                         .sides = {(uint32_t)(corner / 3), (other - 1) / 3}};
        edge.is_crease = is_crease(mesh, &edge, end_of(mesh, other - 1));
        edge.is_corner = edge.is_crease && is_corner(form, mesh, &edge);
        form->edges[form->edge_count] = edge;
        form->edge_count++;
    }

    free(slots);
    return true;
}

const Form *form_of(Cache *cache, const Asset *asset) {
    Cached *entry = cache_entry(cache, (AssetKey){asset->key.low ^ FORM_KEY, asset->key.high});
    if (!entry)
        return NULL;
    if (entry->notes)
        return entry->notes;

    const Mesh *mesh = &asset->mesh;
    size_t corners = 3 * ((size_t)mesh->triangle_count + mesh->cap_count);
    size_t bytes = sizeof(Form) + corners / 2 * sizeof(FormEdge);
    Form *form = calloc(1, bytes);
    if (!form)
        return NULL;

    find_axes(form, mesh);
    fit_walls(form, mesh);
    if (!find_edges(form, mesh, corners)) {
        free(form);
        return NULL;
    }

    entry->notes = form;
    entry->bytes = bytes;
    entry->complete = true;
    return form;
}
