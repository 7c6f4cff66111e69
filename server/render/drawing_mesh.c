/* What the passes that draw meshes share. */
#include <assert.h>
#include <cglm/mat4.h>

#include "../shaders/gradient_constants.h"
#include "render/pass.h"

_Static_assert(offsetof(MeshVertex, position) == 0,
               "BegunMesh reads positions from the start of each vertex");

static const size_t attribute_offsets[] = {offsetof(MeshPoint, position), offsetof(MeshPoint, normal),
                                           offsetof(MeshPoint, seamless_normal)};

/* Normals scale inversely. Their length does not matter, so the inverse is multiplied by the smallest scale,
 * which keeps it within -1..1. */
static Pose pose_for_normals(const Pose *pose) {
    const double *scale = pose->scale;
    double smallest = fmin(fabs(scale[0]), fmin(fabs(scale[1]), fabs(scale[2])));
    smallest = fmax(smallest, 1e-12);

    Pose inverse = *pose;
    for (int i = 0; i < 3; i++)
        inverse.scale[i] = copysign(smallest / fmax(fabs(scale[i]), smallest), scale[i]);
    return inverse;
}

void drawing_set_pose(Drawing *drawing, const Pose *pose) {
    const Projection *projection = &drawing->projection;
    mat4 eye_to_view = GLM_MAT4_IDENTITY_INIT;
    for (int i = 0; i < 3; i++) {
        eye_to_view[i][0] = (float)projection->right[i];
        eye_to_view[i][1] = (float)projection->up[i];
        eye_to_view[i][2] = (float)-projection->forward[i];
    }

    mat4 to_eye, to_clip, to_view;
    projection_of_pose(projection, pose, to_eye, to_clip);
    glm_mat4_mul(eye_to_view, to_eye, to_view);

    Pose inverse = pose_for_normals(pose);
    mat4 normal_to_eye, normal_to_clip, normal_to_view;
    projection_of_pose(projection, &inverse, normal_to_eye, normal_to_clip);
    glm_mat4_mul(eye_to_view, normal_to_eye, normal_to_view);

    uniform_matrix(drawing->programs, "to_clip", to_clip);
    uniform_matrix(drawing->programs, "to_view", to_view);
    uniform_matrix(drawing->programs, "normal_to_view", normal_to_view);
    uniform_matrix(drawing->programs, "normal_to_clip", normal_to_clip);
    uniform_set(drawing->programs, "lens", projection->perspective, 0, 0, 0);
}

bool drawing_begin_asset(Drawing *drawing, const ViewItem *item, const Asset *mesh, int attributes) {
    assert(attributes >= 0 && attributes <= (int)COUNT_OF(attribute_offsets));
    if (!upload_mesh(drawing->cache, &drawing->pacer, mesh))
        return error_no_memory(drawing->error);

    for (GLuint i = 0; i < (GLuint)attributes; i++) {
        const void *offset = (const void *)attribute_offsets[i]; // NOLINT(performance-no-int-to-ptr)
        glEnableVertexAttribArray(i);
        glVertexAttribPointer(i, 3, GL_FLOAT, GL_FALSE, sizeof(MeshPoint), offset);
    }

    /* The frame is drawn upside down, which reverses the winding; so does a mirrored scale. */
    const double *scale = item->pose.scale;
    bool mirrored = scale[0] * scale[1] * scale[2] < 0;
    glFrontFace(mirrored ? GL_CCW : GL_CW);

    drawing->begun = (BegunMesh){.mesh = &mesh->mesh,
                                 .positions = (const float *)mesh->mesh.vertices,
                                 .stride = sizeof(MeshVertex) / sizeof(float),
                                 .mirrored = mirrored};
    mat4 to_eye;
    projection_of_pose(&drawing->projection, &item->pose, to_eye, drawing->begun.to_clip);
    return true;
}

bool drawing_begin_mesh(Drawing *drawing, const ViewItem *item, int attributes) {
    return drawing_begin_asset(drawing, item, item->assets[0], attributes);
}

void drawing_end_mesh(void) {
    for (GLuint i = 0; i < COUNT_OF(attribute_offsets); i++)
        glDisableVertexAttribArray(i);
}

Faces mesh_seen_faces(const Mesh *mesh) {
    bool has_volume =
        mesh->low[0] < mesh->high[0] && mesh->low[1] < mesh->high[1] && mesh->low[2] < mesh->high[2];
    bool closed = has_volume && mesh->cap_count == 0;
    return closed ? FACES_FRONT : FACES_BOTH;
}

void drawing_gradient(Drawing *drawing, const Gradient *gradient, const Asset *image) {
    float colors[GRADIENT_COLORS][4];
    gradient_sample(gradient, image, colors, GRADIENT_COLORS);

    uniform_sampler(drawing->programs, "gradient", TABLE_UNIT);
    drawing_table(drawing, 0, colors[0], GRADIENT_COLORS, 1);
}
