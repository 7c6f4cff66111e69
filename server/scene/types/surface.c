#include "scene/types/surface.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "scene/sight.h"
#include "scene/types/small_mesh.h"
#include "scene/view.h"

/* Vertices that are worked out together, on the stack. */
enum { BATCH = 256 };
/* Vertices between looks at the deadline: a millisecond or two. */
enum { STINT = 32 * BATCH };
/* Two searches of the noise, whatever the fields are, in springs stepped once. */
enum { VERTEX_WORK = 200 };
/* Where surface_vertex_range puts a vertex's noise value, after its position. */
enum { NOISE_VALUE = 3 };

/* What is left out, on an object of a metre or more. */
#define USUAL_DISPLACEMENT 0.1
#define USUAL_VORONOI_SCALE 2.0
#define USUAL_FLOW_STRENGTH 1.0
#define MOST_VORONOI_SCALE 1000

/* In the order of FlowSpace. */
static const char *const spaces[] = {"object", "world", "world_sample", NULL};

static const Field material_fields[] = {
    NUMBER(SurfaceMaterial, displacement, NULL, -1000, 1000,
           "How far the highest plateau rises along the normal, before the object's scale. Left out, 0.1, or "
           "less on an object under a metre long.",
           .basic = true),
    NUMBER(SurfaceMaterial, voronoi_scale, NULL, 0, MOST_VORONOI_SCALE,
           "Cells to a unit, along the flow. Left out, 2, or more on an object under a metre long."),
    NUMBER(SurfaceMaterial, voronoi_stretch, "7", 0, 1000, "How many times longer than wide the cells are."),
    NUMBER(SurfaceMaterial, voronoi_speed, "0.2", -100, 100, "How fast the cells change shape.",
           .unit = "cells/s"),
    FIELD(SurfaceMaterial, voronoi_offset, Quad, field_tuple, "[0,0,0,0]",
          "Shifts the noise in x, y, z and time.", .count = 4, .min = -WORLD_EDGE, .max = WORLD_EDGE,
          .unit = "cells"),
    NUMBER(SurfaceMaterial, flow_loop_length, "10", 0.01, 1e4,
           "How long each of the two layers drifts before it starts again.", .unit = "s"),
    NUMBER(SurfaceMaterial, flow_strength, NULL, -1000, 1000,
           "How fast the cells drift where the flow is full. Left out, 1, or less on an object under a metre "
           "long.",
           .unit = "units/s", .basic = true),
    FIELD(SurfaceMaterial, flowmap, Flowmap, field_flowmap, "\"uniform\"",
          "Which way it flows: uniform (+U), swirl, north (+V), a vector [u, v], or an image.",
          .basic = true),
    GRADIENT(SurfaceMaterial, "\"water\"", "The colours from the lowest plateau to the highest."),
    CHOICE(SurfaceMaterial, space, "\"object\"", spaces,
           "object moves with the mesh; world lets meshes tile; world_sample stretches in the object's space "
           "and samples in the world's."),
    NUMBER(SurfaceMaterial, smoothness, "0.7", 0, 1, "How glossy it is."),
    NUMBER(SurfaceMaterial, alpha, "1", 0, 1, "How opaque it is."),
    {0},
};

static const Field fields[] = {
    PLACEMENT_FIELDS,
    MESH(SurfaceConfig, "\"plane\"", "What it flows over. Only vertices move, so the mesh should be fine."),
    GROUP(SurfaceConfig, material, SurfaceMaterial, material_fields, "How it flows and looks."),
    {0},
};

static const SurfaceMaterial *material_of(const void *config) {
    return &((const SurfaceConfig *)config)->material;
}

static bool create(Object *surface, const AssetSet *assets, Error *error) {
    const SurfaceConfig *config = surface->config;

    if (!mesh_use(surface, &config->mesh, assets, error))
        return false;
    if (!gradient_use(surface, &config->material.gradient, assets, error))
        return false;
    return flowmap_use(surface, &config->material.flowmap, assets, error);
}

static bool is_flat_along(const Box *box, int axis) {
    return box->low[axis] == box->high[axis];
}

/* Vertices move along their normals: those of a flat mesh only out of its plane, and others on all sides. */
static bool rises_along(const Box *mesh, int axis) {
    bool is_flat = is_flat_along(mesh, 0) || is_flat_along(mesh, 1) || is_flat_along(mesh, 2);
    return !is_flat || is_flat_along(mesh, axis);
}

/* The scale comes after the displacement, so only the shrinking that the scale leaves undone is done here:
 * none for a sphere at scale 0.1, and all of it for a plane at [0.1, 1, 0.1]. */
static double displacement_of(const Object *surface) {
    const SurfaceConfig *config = surface->config;
    if (field_given(config->material.displacement))
        return config->material.displacement;

    Box mesh = mesh_bounds(surface);
    double scale = 0;
    for (int axis = 0; axis < 3; axis++) {
        if (rises_along(&mesh, axis) && fabs(surface->pose.scale[axis]) > scale)
            scale = fabs(surface->pose.scale[axis]);
    }

    return USUAL_DISPLACEMENT * small_mesh_size_before(surface, &config->mesh, scale);
}

/* The object's size in the space where its noise is sampled, up to 1. */
static double size_in_noise(const Object *surface) {
    const SurfaceConfig *config = surface->config;

    if (config->material.space == SPACE_OBJECT)
        return small_mesh_own_size(surface, &config->mesh);
    return small_mesh_size(surface, &config->mesh);
}

static void resolve(const Object *surface, void *config) {
    SurfaceMaterial *material = &((SurfaceConfig *)config)->material;
    double size = fmax(size_in_noise(surface), USUAL_VORONOI_SCALE / MOST_VORONOI_SCALE);

    material->displacement = displacement_of(surface);
    if (!field_given(material->voronoi_scale))
        material->voronoi_scale = USUAL_VORONOI_SCALE / size;
    if (!field_given(material->flow_strength))
        material->flow_strength = USUAL_FLOW_STRENGTH * size;
}

static Box bounds(const Object *surface) {
    Box mesh = mesh_bounds(surface);
    double rise = fabs(displacement_of(surface));

    Box box = mesh;
    for (int axis = 0; axis < 3; axis++) {
        if (rises_along(&mesh, axis)) {
            box.low[axis] -= rise;
            box.high[axis] += rise;
        }
    }
    return box;
}

/* An image is taken to flow somewhere. */
static bool has_flow(const Flowmap *flowmap) {
    bool is_vector = flowmap->preset < 0 && !*flowmap->asset;
    return !is_vector || flowmap->vector[0] != 0 || flowmap->vector[1] != 0;
}

/* It needs no ticks, and so is `asleep`, even while time changes its buffer. */
static void describe(Object *surface, cJSON *state) {
    SurfaceConfig config = *(const SurfaceConfig *)surface->config;
    resolve(surface, &config);
    const SurfaceMaterial *material = &config.material;

    bool drifts =
        material->flow_strength != 0 && material->voronoi_scale != 0 && has_flow(&material->flowmap);
    bool changes = drifts || material->voronoi_speed != 0 || object_is_gliding(surface);
    cJSON_AddBoolToObject(state, "moving", changes && material->displacement != 0);
}

/* +U is the tangent. +V is the normal crossed with it, turned round where the UVs are mirrored. */
FlowVertex surface_flow_at(const MeshVertex *vertex, const Flowmap *flowmap, const Asset *image) {
    const float *normal = vertex->normal;
    const float *tangent = vertex->tangent;
    float handedness = tangent[3];

    /* In floats, as the mesh has them: vector_cross would round otherwise. */
    Vector bitangent = {
        normal[1] * tangent[2] - normal[2] * tangent[1],
        normal[2] * tangent[0] - normal[0] * tangent[2],
        normal[0] * tangent[1] - normal[1] * tangent[0],
    };

    double flow[2];
    flowmap_sample(flowmap, image, vertex->uv, flow);
    Vector along_u = vector_scale(vector_load(tangent), flow[0]);
    Vector along_v = vector_scale(bitangent, flow[1] * handedness);

    return (FlowVertex){.position = vector_load(vertex->position), .flow = vector_add(along_u, along_v)};
}

FlowNoise surface_noise(const SurfaceMaterial *material, const View *view) {
    FlowNoise noise = {
        .space = (FlowSpace)material->space,
        .scale = material->voronoi_scale,
        .stretch = material->voronoi_stretch,
        .speed = material->voronoi_speed,
        .loop_length = material->flow_loop_length,
        .strength = material->flow_strength,
        .period = view->period,
        .seed = view->seed,
    };
    memcpy(noise.offset, material->voronoi_offset, sizeof noise.offset);
    return noise;
}

static void displace_batch(const ViewItem *item, const View *view, size_t start, size_t count,
                           float (*out)[4]) {
    assert(count > 0 && count <= BATCH);
    const SurfaceMaterial *material = material_of(item->config);
    const Asset *asset = item->assets[SURFACE_MESH];
    const Mesh *mesh = &asset->mesh;

    /* Copies of a vertex along a seam all follow the first, or the mesh would crack there. */
    FlowVertex vertices[BATCH];
    for (size_t i = 0; i < count; i++) {
        const MeshVertex *first_copy = &mesh->vertices[mesh->welded[start + i]];
        vertices[i] = surface_flow_at(first_copy, &material->flowmap, item->assets[SURFACE_FLOWMAP]);
    }

    float values[BATCH];
    FlowNoise noise = surface_noise(material, view);
    flow_values(&noise, &item->pose, view->time, vertices, count, values);

    for (size_t i = 0; i < count; i++) {
        const float *position = mesh->vertices[start + i].position;
        const float *normal = asset->seamless_normals[start + i];
        float rise = values[i] * (float)material->displacement;

        for (int axis = 0; axis < 3; axis++)
            out[i][axis] = position[axis] + rise * normal[axis];
        out[i][NOISE_VALUE] = values[i];
    }
}

void surface_vertex_range(const ViewItem *item, const View *view, size_t first, size_t count,
                          float (*out)[4]) {
    assert(first + count <= item->assets[SURFACE_MESH]->mesh.vertex_count);

    for (size_t done = 0; done < count; done += BATCH) {
        size_t left = count - done;
        displace_batch(item, view, first + done, left < BATCH ? left : BATCH, out + done);
    }
}

/* Four floats for each vertex, malloc'd. NULL when out of memory, or when the job must stop. */
static float *displace_all(const ViewItem *item, const View *view) {
    size_t count = item->assets[SURFACE_MESH]->mesh.vertex_count;
    float(*vertices)[4] = malloc(count * sizeof *vertices);
    if (!vertices)
        return NULL;

    for (size_t first = 0; first < count; first += STINT) {
        Error unused; /* the caller asks the deadline again for its cause */
        if (!deadline_check(&unused)) {
            free(vertices);
            return NULL;
        }

        size_t left = count - first;
        surface_vertex_range(item, view, first, left < STINT ? left : STINT, vertices + first);
    }
    return (float *)vertices;
}

static bool displacement(const ViewItem *item, const View *view, Displacement *out) {
    float *values = displace_all(item, view);
    if (!values)
        return false;

    /* Packed into the front of the same block. Each lands on a vertex that has been read. */
    size_t count = item->assets[SURFACE_MESH]->mesh.vertex_count;
    float highest = (float)material_of(item->config)->displacement;
    for (size_t i = 0; i < count; i++)
        values[i] = values[4 * i + NOISE_VALUE] * highest;

    *out = (Displacement){.values = values, .count = count};
    return true;
}

static size_t displacement_count(const Object *surface) {
    return surface->assets[SURFACE_MESH]->mesh.vertex_count;
}

static double displacement_work(const Object *surface) {
    return VERTEX_WORK * (double)displacement_count(surface);
}

static bool write_mesh(const ViewItem *item, const View *view, Buffer *out) {
    float *positions = displace_all(item, view);
    if (!positions)
        return false;

    const Mesh *mesh = &item->assets[SURFACE_MESH]->mesh;
    for (size_t i = 0; i < mesh->vertex_count; i++)
        memmove(positions + 3 * i, positions + 4 * i, 3 * sizeof *positions);
    mesh_write_obj(mesh, positions, out);

    free(positions);
    return true;
}

const ObjectType surface_type = {
    .name = "surface",
    .help = "Faceted Voronoi water that flows over a mesh.",
    .fields = fields,
    .config_size = sizeof(SurfaceConfig),
    .create = create,
    .resolve = resolve,
    .bounds = bounds,
    .describe = describe,
    .displacement = displacement,
    .displacement_count = displacement_count,
    .displacement_work = displacement_work,
    .write_mesh = write_mesh,
    .tile = surface_tile,
    .meet = sight_meets_mesh,
};
