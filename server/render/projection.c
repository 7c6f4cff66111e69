#include "render/projection.h"

#include <cglm/cam.h>
#include <cglm/mat4.h>

/* Room for what reaches past an item's bounds: glass, displacement, smoothed edges. */
#define MARGIN 0.08

static void aim(Projection *projection, const Camera *camera) {
    for (int i = 0; i < 3; i++) {
        projection->eye[i] = camera->position[i];
        projection->forward[i] = camera->target[i] - camera->position[i];
    }
    triple_normalize(projection->forward);
    triple_cross(projection->forward, (double[]){0, 1, 0}, projection->right);
    if (triple_normalize(projection->right) < 1e-9) { /* straight up or down */
        projection->right[0] = 1;
        projection->right[2] = 0;
    }
    triple_cross(projection->right, projection->forward, projection->up);
}

/* Powers of two, so that the range seldom changes as things move and a kept layer stays good. */
static double round_up(double value) {
    return exp2(ceil(log2(fmax(value, 1e-3))));
}

static void fit_depth(Projection *projection, const View *view) {
    double nearest = 1e30, furthest = 0;
    for (size_t i = 0; i < view->item_count; i++) {
        double depths[2];
        projection_depths(projection, &view->items[i], depths);
        double margin = MARGIN * (depths[1] - depths[0]);
        nearest = fmin(nearest, depths[0] - margin);
        furthest = fmax(furthest, depths[1] + margin);
    }
    if (projection->perspective) {
        projection->far = round_up(furthest * 1.01);
        projection->near = clamp(round_up(nearest) / 4, projection->far / 65536, projection->far / 4);
    } else { /* nothing is cut off, even behind the camera */
        projection->far = round_up(fmax(furthest, -nearest) * 1.01);
        projection->near = -projection->far;
    }
}

void projection_init(Projection *projection, const View *view, int width, int height) {
    const Camera *camera = &view->camera;
    *projection = (Projection){
        .perspective = camera->projection == PROJECTION_PERSPECTIVE, .width = width, .height = height};
    aim(projection, camera);
    fit_depth(projection, view);
    double aspect = (double)width / height;
    projection->half_height =
        projection->perspective ? tan(camera->fov * RADIANS_PER_DEGREE / 2) : camera->height / 2;
    projection->half_height *= fmax(1, camera->min_aspect / aspect);
    if (camera->max_aspect > 0)
        projection->half_height *= fmin(1, camera->max_aspect / aspect);
    projection->half_width = projection->half_height * aspect;

    mat4 turn = GLM_MAT4_IDENTITY_INIT, lens;
    for (int i = 0; i < 3; i++) {
        turn[i][0] = (float)projection->right[i];
        turn[i][1] = (float)-projection->up[i];
        turn[i][2] = (float)-projection->forward[i];
    }
    float x = (float)projection->half_width, y = (float)projection->half_height;
    float near = (float)projection->near, far = (float)projection->far;
    if (projection->perspective)
        glm_frustum(-x * near, x * near, -y * near, y * near, near, far, lens);
    else
        glm_ortho(-x, x, -y, y, near, far, lens);
    glm_mat4_mul(lens, turn, projection->matrix);
}

void projection_of_pose(const Projection *projection, const Pose *pose, mat4 to_eye, mat4 to_clip) {
    double linear[3][3];
    pose_linear(pose, linear);
    glm_mat4_identity(to_eye);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            to_eye[column][row] = (float)linear[row][column];
        to_eye[3][row] = (float)(pose->position[row] - projection->eye[row]);
    }
    glm_mat4_mul((vec4 *)projection->matrix, to_eye, to_clip);
}

void projection_depths(const Projection *projection, const ViewItem *item, double depths[2]) {
    double linear[3][3];
    pose_linear(&item->pose, linear);
    depths[0] = depths[1] = triple_dot(item->pose.position, projection->forward) -
                            triple_dot(projection->eye, projection->forward);
    for (int axis = 0; axis < 3; axis++) {
        double along =
            triple_dot((double[]){linear[0][axis], linear[1][axis], linear[2][axis]}, projection->forward);
        depths[0] += fmin(along * item->bounds.low[axis], along * item->bounds.high[axis]);
        depths[1] += fmax(along * item->bounds.low[axis], along * item->bounds.high[axis]);
    }
}

void projection_of_point(const Projection *projection, const double point[3], double out[3]) {
    double from_eye[3] = {point[0] - projection->eye[0], point[1] - projection->eye[1],
                          point[2] - projection->eye[2]};
    out[0] = triple_dot(from_eye, projection->right) / projection->half_width;
    out[1] = -triple_dot(from_eye, projection->up) / projection->half_height;
    out[2] = projection->perspective ? triple_dot(from_eye, projection->forward) : 1;
}

double projection_pixel_size(const Projection *projection, double depth) {
    return 2 * projection->half_height / projection->height *
           (projection->perspective ? fmax(depth, projection->near) : 1);
}

void projection_include_point(const Projection *projection, const double point[3], PixelBox *box) {
    double clip[3], width = projection->width, height = projection->height;
    projection_of_point(projection, point, clip);
    if (clip[2] <= 0) { /* behind the eye, so what it belongs to may reach anywhere */
        *box = (PixelBox){0, 0, projection->width, projection->height};
        return;
    }
    double x = (clip[0] / clip[2] + 1) / 2 * width, y = (clip[1] / clip[2] + 1) / 2 * height;
    *box = (PixelBox){(int)clamp(x - 2, 0, box->left), (int)clamp(y - 2, 0, box->top),
                      (int)clamp(x + 3, box->right, width), (int)clamp(y + 3, box->bottom, height)};
}

void projection_include(const Projection *projection, const ViewItem *item, PixelBox *box) {
    Box world = box_posed(&item->bounds, &item->pose);
    double margin = 0;
    for (int i = 0; i < 3; i++)
        margin = fmax(margin, MARGIN * (world.high[i] - world.low[i]));
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&world, corner, point);
        for (int i = 0; i < 3; i++)
            point[i] += corner >> i & 1 ? margin : -margin;
        projection_include_point(projection, point, box);
    }
}

bool projection_footprint(const Projection *projection, const double point[3], const double normal[3],
                          double corners[4][3]) {
    for (int corner = 0; corner < 4; corner++) {
        double start[3], direction[3];
        for (int i = 0; i < 3; i++) {
            double aside = (corner & 1 ? 1 : -1) * projection->half_width * projection->right[i] +
                           (corner & 2 ? 1 : -1) * projection->half_height * projection->up[i];
            start[i] = projection->eye[i] + (projection->perspective ? 0 : aside);
            direction[i] = projection->forward[i] + (projection->perspective ? aside : 0);
        }
        double facing = triple_dot(direction, normal);
        if (fabs(facing) < 1e-9)
            return false;
        double distance = (triple_dot(point, normal) - triple_dot(start, normal)) / facing;
        if (projection->perspective && distance <= 0)
            return false;
        for (int i = 0; i < 3; i++)
            corners[corner][i] = start[i] + distance * direction[i];
    }
    return true;
}
