/* The noise runs once a vertex, on the CPU; the shader only lights the triangles. */
#include "scene/types/surface.h"
#include "render/pass.h"

#define VERTEX_WORK 200

typedef float Vertex[4]; /* the displaced position, and the noise's value */

static const SurfaceMaterial *material_of(const ViewItem *item) {
    const SurfaceConfig *config = item->config;
    return &config->material;
}

static bool is_opaque(const ViewItem *item) {
    const SurfaceMaterial *material = material_of(item);
    return material->alpha == 1 && gradient_is_opaque(&material->gradient, item->assets[1]);
}

/* They stay in the workspace from one turn to the next. False when out of memory. */
static bool displace_vertices(Drawing *drawing, const ViewItem *item) {
    size_t count = item->assets[0]->mesh.vertex_count;
    Buffer *numbers = &drawing->workspace->numbers;

    Range range;
    if (!pacer_claim_range(&drawing->pacer, count, VERTEX_WORK, &range))
        return true;
    if (range.first == 0 && !buffer_reuse(numbers, count * sizeof(Vertex)))
        return false;

    Vertex *vertices = (Vertex *)numbers->data;
    surface_vertex_range(item, drawing->view, range.first, range.count, vertices + range.first);
    return true;
}

/* The displaced vertices take the place of the mesh's own. */
static bool bind_vertices(Drawing *drawing, const ViewItem *item) {
    if (!displace_vertices(drawing, item))
        return error_no_memory(drawing->error);
    if (!drawing_begin_mesh(drawing, item, 1))
        return false;

    const Buffer *numbers = &drawing->workspace->numbers;
    glBindBuffer(GL_ARRAY_BUFFER, drawing->workspace->vertex_buffer);
    if (pacer_claim_whole(&drawing->pacer, (double)numbers->size))
        glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)numbers->size, numbers->data, GL_STREAM_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);

    drawing->begun.positions = (const float *)numbers->data;
    drawing->begun.stride = sizeof(Vertex) / sizeof(float);
    return true;
}

static void set_uniforms(Drawing *drawing, const ViewItem *item) {
    const SurfaceMaterial *material = material_of(item);
    double highlight_exponent = exp2(2 + 6 * material->smoothness); /* from 4 to 256 */

    drawing_set_pose(drawing, &item->pose);
    drawing_gradient(drawing, &material->gradient, item->assets[1]);
    uniform_set(drawing->programs, "given_finish", material->smoothness, highlight_exponent, material->alpha,
                0);
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    if (!program_use(drawing->programs, "surface", "", drawing->error))
        return false;
    if (!bind_vertices(drawing, item))
        return false;
    set_uniforms(drawing, item);

    glDepthMask(GL_TRUE);
    if (is_opaque(item))
        glDisable(GL_BLEND);
    drawing_triangles(drawing, item, mesh_seen_faces(drawing->begun.mesh), false);

    glEnable(GL_BLEND);
    glDepthMask(GL_FALSE);
    drawing_end_mesh();
    return true;
}

/* Its bounds are the mesh's, grown by the displacement along each axis that it can rise on. */
static double swell_of(const ViewItem *item) {
    const Mesh *mesh = &item->assets[0]->mesh;
    double swell = 0;
    for (int axis = 0; axis < 3; axis++)
        swell = fmax(swell, (item->bounds.high[axis] - mesh->high[axis]) * fabs(item->pose.scale[axis]));
    return swell;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    bool translucent = !is_opaque(item);
    return (Traits){.solid = true,
                    .meshes = {item->assets[0]},
                    .swell = swell_of(item),
                    .translucent = translucent,
                    .veils = translucent};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    const Mesh *mesh = &item->assets[0]->mesh;
    return (Cost){.setup = 100000,
                  .pixel = 20,
                  .triangles = mesh->triangle_count,
                  .vertex_work = VERTEX_WORK * (double)mesh->vertex_count};
}

const Pass surface_pass = {.type = &surface_type, .traits = traits, .draw = draw, .cost = cost};
