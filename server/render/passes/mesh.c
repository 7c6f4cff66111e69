/* What the passes that draw meshes share. */
#include <cglm/mat4.h>

#include "render/pass.h"

void drawing_set_pose(Drawing *drawing, const Pose *pose) {
    const Projection *projection = &drawing->projection;
    mat4 to_eye, to_clip, to_view, turn = GLM_MAT4_IDENTITY_INIT, normals;
    projection_of_pose(projection, pose, to_eye, to_clip);
    for (int i = 0; i < 3; i++) {
        turn[i][0] = (float)projection->right[i];
        turn[i][1] = (float)projection->up[i];
        turn[i][2] = (float)-projection->forward[i];
    }
    glm_mat4_mul(turn, to_eye, to_view);
    /* Normals scale inversely; dividing by the smallest scale keeps them in range. */
    Pose inverse = *pose;
    double smallest =
        fmax(fmin(fabs(pose->scale[0]), fmin(fabs(pose->scale[1]), fabs(pose->scale[2]))), 1e-12);
    for (int i = 0; i < 3; i++)
        inverse.scale[i] = copysign(smallest / fmax(fabs(pose->scale[i]), smallest), pose->scale[i]);
    mat4 unused, offsets;
    projection_of_pose(projection, &inverse, normals, unused);
    glm_mat4_mul((vec4 *)projection->matrix, normals, offsets);
    glm_mat4_mul(turn, normals, normals);
    uniform_matrix(drawing->programs, "to_clip", to_clip);
    uniform_matrix(drawing->programs, "to_view", to_view);
    uniform_matrix(drawing->programs, "normal_to_view", normals);
    uniform_matrix(drawing->programs, "normal_to_clip", offsets);
    uniform_set(drawing->programs, "lens", projection->perspective, 0, 0, 0);
}

bool drawing_begin_mesh(Drawing *drawing, const ViewItem *item, int attributes) {
    static const size_t offsets[] = {offsetof(MeshPoint, position), offsetof(MeshPoint, normal),
                                     offsetof(MeshPoint, seamless_normal)};
    if (!cache_bind_mesh(drawing->cache, item->assets[0]))
        return error_no_memory(drawing->error);
    for (GLuint i = 0; i < (GLuint)attributes && i < COUNT_OF(offsets); i++) {
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, 3, GL_FLOAT, GL_FALSE, sizeof(MeshPoint),
                              (const void *)offsets[i]); // NOLINT(performance-no-int-to-ptr)
    }
    /* The frame is drawn upside down, which reverses the winding; so does a mirrored scale. */
    const double *scale = item->pose.scale;
    glFrontFace(scale[0] * scale[1] * scale[2] < 0 ? GL_CCW : GL_CW);
    return true;
}

void drawing_triangles(const ViewItem *item, Faces faces, bool with_caps) {
    const Mesh *mesh = &item->assets[0]->mesh;
    if (faces != FACES_BOTH) {
        glEnable(GL_CULL_FACE);
        glCullFace(faces == FACES_FRONT ? GL_BACK : GL_FRONT);
    }
    glDrawElements(GL_TRIANGLES, (GLsizei)(3 * (mesh->triangle_count + (with_caps ? mesh->cap_count : 0))),
                   GL_UNSIGNED_INT, NULL);
    glDisable(GL_CULL_FACE);
}

void drawing_end_mesh(void) {
    for (GLuint i = 0; i < 3; i++)
        glDisableVertexAttribArray(i);
}

bool mesh_is_closed(const Mesh *mesh) {
    return mesh->cap_count == 0 && mesh->low[0] < mesh->high[0] && mesh->low[1] < mesh->high[1] &&
           mesh->low[2] < mesh->high[2];
}

void drawing_gradient(Drawing *drawing, const Gradient *gradient, const Asset *image) {
    float colors[1024][4]; /* as many as gradient.glsl expects */
    gradient_sample(gradient, image, colors, COUNT_OF(colors));
    uniform_sampler(drawing->programs, "gradient", TABLE_UNIT);
    drawing_table(drawing, 0, colors[0], COUNT_OF(colors), 1);
}
