/* The noise runs once a vertex, on the CPU; the shader only lights the triangles. */
#include "scene/types/surface.h"
#include "render/pass.h"

static bool draw(Drawing *drawing, const ViewItem *item) {
    const SurfaceMaterial *material = &((const SurfaceConfig *)item->config)->material;
    const Mesh *mesh = &item->assets[0]->mesh;
    size_t bytes = mesh->vertex_count * sizeof(float[4]);
    float(*vertices)[4] = drawing_scratch(drawing, bytes);
    if (!vertices || !program_use(drawing->programs, "surface", "", drawing->error) ||
        !drawing_begin_mesh(drawing, item, 1))
        return false;
    surface_vertices(item, drawing->view, vertices);
    glBindBuffer(GL_ARRAY_BUFFER, drawing->stream);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)bytes, vertices, GL_STREAM_DRAW);
    glVertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, 0, NULL);
    drawing_set_pose(drawing, &item->pose);
    drawing_gradient(drawing, &material->gradient, item->assets[1]);
    uniform_set(drawing->programs, "given_finish", material->smoothness, exp2(2 + 6 * material->smoothness),
                material->alpha, 0);
    glDepthMask(GL_TRUE);
    if (material->alpha == 1 && gradient_is_opaque(&material->gradient, item->assets[1]))
        glDisable(GL_BLEND);
    drawing_triangles(item, mesh_is_closed(mesh) ? FACES_FRONT : FACES_BOTH, false);
    glEnable(GL_BLEND);
    glDepthMask(GL_FALSE);
    drawing_end_mesh();
    return true;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.solid = true};
}

const Pass surface_pass = {&surface_type, traits, draw, 40};
