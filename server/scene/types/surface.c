#include "scene/types/surface.h"

#include <stdlib.h>
#include <string.h>

#include "scene/view.h"
#include "sim/flow.h"

static const char *const spaces[] = {"object", "world", "world_sample", NULL};

static const Field material_fields[] = {
    NUMBER(SurfaceMaterial, displacement, "0.1", -1000, 1000,
           "How far the highest plateau rises along the normal, before the object's scale."),
    NUMBER(SurfaceMaterial, voronoi_scale, "2", 0, 1000, "Cells to a unit, along the flow."),
    NUMBER(SurfaceMaterial, voronoi_stretch, "7", 0, 1000, "How many times longer than wide the cells are."),
    NUMBER(SurfaceMaterial, voronoi_speed, "0.2", -100, 100, "How fast the cells change shape.",
           .unit = "cells/s"),
    FIELD(SurfaceMaterial, voronoi_offset, Quad, field_tuple, "[0,0,0,0]",
          "Shifts the noise in x, y, z and time.", .count = 4, .min = -WORLD_EDGE, .max = WORLD_EDGE,
          .unit = "cells"),
    NUMBER(SurfaceMaterial, flow_loop_length, "10", 0.01, 1e4,
           "How long each of the two layers drifts before it starts again.", .unit = "s"),
    NUMBER(SurfaceMaterial, flow_strength, "1", -1000, 1000,
           "How fast the cells drift where the flow is full.", .unit = "units/s"),
    FIELD(SurfaceMaterial, flowmap, Flowmap, field_flowmap, "\"uniform\"",
          "Which way it flows: uniform (+U), swirl, north (+V), a vector [u, v], or an image."),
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

static bool create(Object *surface, const AssetSet *assets, Error *error) {
    const SurfaceConfig *config = surface->config;
    return mesh_use(surface, &config->mesh, assets, error) &&
           gradient_use(surface, &config->material.gradient, assets, error) &&
           (asset_set_use(assets, config->material.flowmap.asset, ASSET_IMAGE, &surface->assets[2], error) ||
            error_within(error, "asset") || error_within(error, "flowmap") ||
            error_within(error, "material"));
}

static Box bounds(const Object *surface) {
    Box box = mesh_bounds(surface), flat = box;
    double rise = fabs(((const SurfaceConfig *)surface->config)->material.displacement);
    bool is_flat = box.low[0] == box.high[0] || box.low[1] == box.high[1] || box.low[2] == box.high[2];
    for (int i = 0; i < 3; i++) {
        if (!is_flat || flat.low[i] == flat.high[i]) {
            box.low[i] -= rise;
            box.high[i] += rise;
        }
    }
    return box;
}

static FlowVertex flow_at(const MeshVertex *vertex, const Flowmap *flowmap, const Asset *image) {
    const float *n = vertex->normal, *t = vertex->tangent;
    double flow[2],
        bitangent[3] = {n[1] * t[2] - n[2] * t[1], n[2] * t[0] - n[0] * t[2], n[0] * t[1] - n[1] * t[0]};
    flowmap_sample(flowmap, image, vertex->uv, flow);
    FlowVertex out;
    for (int i = 0; i < 3; i++) {
        out.position[i] = vertex->position[i];
        out.flow[i] = flow[0] * t[i] + flow[1] * t[3] * bitangent[i];
    }
    return out;
}

void surface_vertices(const ViewItem *item, const View *view, float (*out)[4]) {
    enum { BATCH = 256 };
    const SurfaceMaterial *material = &((const SurfaceConfig *)item->config)->material;
    const double *offset = material->voronoi_offset;
    const Asset *asset = item->assets[0];
    const Mesh *mesh = &asset->mesh;
    FlowNoise noise = {(FlowSpace)material->space,
                       material->voronoi_scale,
                       material->voronoi_stretch,
                       material->voronoi_speed,
                       {offset[0], offset[1], offset[2], offset[3]},
                       material->flow_loop_length,
                       material->flow_strength,
                       view->seed};
    for (uint32_t start = 0; start < mesh->vertex_count; start += BATCH) {
        uint32_t size = mesh->vertex_count - start < BATCH ? mesh->vertex_count - start : BATCH;
        FlowVertex vertices[BATCH];
        float values[BATCH];
        /* Copies of a vertex along a seam all follow the first, or the mesh would crack there. */
        for (uint32_t i = 0; i < size; i++)
            vertices[i] =
                flow_at(&mesh->vertices[mesh->welded[start + i]], &material->flowmap, item->assets[2]);
        flow_values(&noise, &item->pose, view->time, vertices, size, values);
        for (uint32_t i = 0; i < size; i++) {
            float rise = values[i] * (float)material->displacement;
            for (int axis = 0; axis < 3; axis++)
                out[start + i][axis] = mesh->vertices[start + i].position[axis] +
                                       rise * asset->seamless_normals[start + i][axis];
            out[start + i][3] = values[i];
        }
    }
}

static bool displacement(const ViewItem *item, const View *view, Displacement *out) {
    size_t count = item->assets[0]->mesh.vertex_count;
    float(*vertices)[4] = malloc(count * sizeof *vertices);
    *out = (Displacement){(float *)vertices, count};
    if (!vertices)
        return false;
    surface_vertices(item, view, vertices);
    for (size_t i = 0; i < count; i++)
        out->values[i] =
            out->values[4 * i + 3] * (float)((const SurfaceConfig *)item->config)->material.displacement;
    return true;
}

static bool write_mesh(const ViewItem *item, const View *view, Buffer *out) {
    const Mesh *mesh = &item->assets[0]->mesh;
    float(*vertices)[4] = malloc(mesh->vertex_count * sizeof *vertices);
    if (!vertices)
        return false;
    surface_vertices(item, view, vertices);

    float *positions = (float *)vertices;
    for (size_t i = 0; i < mesh->vertex_count; i++)
        memmove(positions + 3 * i, vertices[i], 3 * sizeof *positions);
    mesh_write_obj(mesh, positions, out);

    free(vertices);
    return true;
}

const ObjectType surface_type = {
    .name = "surface",
    .help = "Faceted Voronoi water that flows over a mesh.",
    .fields = fields,
    .config_size = sizeof(SurfaceConfig),
    .create = create,
    .bounds = bounds,
    .displacement = displacement,
    .write_mesh = write_mesh,
};
