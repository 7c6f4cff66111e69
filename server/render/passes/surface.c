/* The noise runs once a vertex, on the CPU; the shader only lights the triangles. */
#include "scene/types/surface.h"
#include "render/pass.h"

static const SurfaceMaterial *material_of(const ViewItem *item) {
    const SurfaceConfig *config = item->config;
    return &config->material;
}

static bool is_opaque(const ViewItem *item) {
    const SurfaceMaterial *material = material_of(item);
    return material->alpha == 1 && gradient_is_opaque(&material->gradient, item->assets[1]);
}

/* The displaced vertices take the place of the mesh's own. */
static bool bind_vertices(Drawing *drawing, const ViewItem *item) {
    size_t bytes = item->assets[0]->mesh.vertex_count * sizeof(float[4]);
    float(*vertices)[4] = drawing_scratch(drawing, bytes);
    if (!vertices)
        return false;
    surface_vertices(item, drawing->view, vertices);

    if (!drawing_begin_mesh(drawing, item, 1))
        return false;
    glBindBuffer(GL_ARRAY_BUFFER, drawing->stream);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)bytes, vertices, GL_STREAM_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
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
    drawing_triangles(drawing, item, mesh_seen_faces(drawing->mesh), false);

    glEnable(GL_BLEND);
    glDepthMask(GL_FALSE);
    drawing_end_mesh();
    return true;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.solid = true};
}

const Pass surface_pass = {.type = &surface_type,
                           .traits = traits,
                           .draw = draw,
                           .pixel_work = 40,
                           .triangles = item_mesh_triangles};
