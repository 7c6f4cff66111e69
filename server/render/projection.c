#include "render/projection.h"

#include <cglm/cam.h>
#include <cglm/mat4.h>

/* Room for what reaches past an item's bounds, such as glass and smoothed edges, as a share of its size. */
#define MARGIN 0.08
/* The same around a point, in pixels. */
#define PIXEL_MARGIN 2
/* The most that far / near may be, so that a 24-bit depth buffer still tells things apart. */
#define DEEPEST_RANGE 65536
/* Directions whose sine or cosine is under this count as parallel or square. */
#define NEGLIGIBLE 1e-9

static void aim(Projection *projection, const Camera *camera) {
    Vector eye = vector_of(camera->position);
    Vector forward = vector_sub(vector_of(camera->target), eye);
    vector_normalize(&forward);

    Vector right = vector_cross(forward, (Vector){0, 1, 0});
    double levelness = vector_normalize(&right);
    if (levelness < NEGLIGIBLE) { /* straight up or down */
        right.x = 1;
        right.z = 0;
    }

    vector_put(projection->eye, eye);
    vector_put(projection->forward, forward);
    vector_put(projection->right, right);
    vector_put(projection->up, vector_cross(right, forward));
}

/* To a power of two, so that the depth range seldom changes as things move, and a kept layer stays good. */
static double round_up(double value) {
    return exp2(ceil(log2(fmax(value, 1e-3))));
}

static void fit_depth(Projection *projection, const View *view) {
    double nearest = 1e30;
    double furthest = 0;
    for (size_t i = 0; i < view->item_count; i++) {
        double depths[2];
        projection_depths(projection, &view->items[i], depths);
        double margin = MARGIN * (depths[1] - depths[0]);
        nearest = fmin(nearest, depths[0] - margin);
        furthest = fmax(furthest, depths[1] + margin);
    }

    if (projection->perspective) {
        projection->far = round_up(furthest * 1.01);
        projection->near = clamp(round_up(nearest) / 4, projection->far / DEEPEST_RANGE, projection->far / 4);
    } else { /* nothing is cut off, even behind the camera */
        projection->far = round_up(fmax(furthest, -nearest) * 1.01);
        projection->near = -projection->far;
    }
}

/* A tiny max_aspect would zoom in until no two pixels had different coordinates. */
#define LEAST_HALF_HEIGHT 1e-6

/* A frame narrower than min_aspect sees more height, and one wider than max_aspect sees less. */
static void fit_sides(Projection *projection, const Camera *camera) {
    double aspect = (double)projection->width / projection->height;
    double half_height = camera->height / 2;
    if (projection->perspective)
        half_height = tan(camera->fov * RADIANS_PER_DEGREE / 2);

    half_height *= fmax(1, camera->min_aspect / aspect);
    if (camera->max_aspect > 0)
        half_height *= fmin(1, camera->max_aspect / aspect);

    half_height = fmax(half_height, LEAST_HALF_HEIGHT);

    projection->half_height = half_height;
    projection->half_width = half_height * aspect;
}

static void make_matrix(Projection *projection) {
    mat4 turn = GLM_MAT4_IDENTITY_INIT;
    for (int i = 0; i < 3; i++) {
        turn[i][0] = (float)projection->right[i];
        turn[i][1] = (float)-projection->up[i]; /* the top row comes first */
        turn[i][2] = (float)-projection->forward[i];
    }

    mat4 lens;
    float x = (float)projection->half_width, y = (float)projection->half_height;
    float near = (float)projection->near, far = (float)projection->far;
    if (projection->perspective)
        glm_frustum(-x * near, x * near, -y * near, y * near, near, far, lens);
    else
        glm_ortho(-x, x, -y, y, near, far, lens);

    glm_mat4_mul(lens, turn, projection->matrix);
}

void projection_init(Projection *projection, const View *view, int width, int height) {
    const Camera *camera = &view->camera;
    *projection = (Projection){
        .perspective = camera->projection == PROJECTION_PERSPECTIVE, .width = width, .height = height};

    aim(projection, camera);
    fit_depth(projection, view);
    fit_sides(projection, camera);
    make_matrix(projection);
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

/* Depth is linear in each of the item's own coordinates, so each axis adds its own least and greatest. */
void projection_depths(const Projection *projection, const ViewItem *item, double depths[2]) {
    double linear[3][3];
    pose_linear(&item->pose, linear);
    Vector forward = vector_of(projection->forward);
    double origin =
        vector_dot(vector_of(item->pose.position), forward) - vector_dot(vector_of(projection->eye), forward);

    depths[0] = origin;
    depths[1] = origin;
    for (int axis = 0; axis < 3; axis++) {
        double along = vector_dot(matrix_column(linear, axis), forward);
        double at_low = along * item->bounds.low[axis], at_high = along * item->bounds.high[axis];
        depths[0] += fmin(at_low, at_high);
        depths[1] += fmax(at_low, at_high);
    }
}

void item_corner(const ViewItem *item, int corner, double out[3]) {
    double linear[3][3];
    pose_linear(&item->pose, linear);

    box_corner(&item->bounds, corner, out);
    matrix_apply(linear, out, out);
    for (int i = 0; i < 3; i++)
        out[i] += item->pose.position[i];
}

void projection_of_point(const Projection *projection, const double point[3], double out[3]) {
    Vector from_eye = vector_sub(vector_of(point), vector_of(projection->eye));

    out[0] = vector_dot(from_eye, vector_of(projection->right)) / projection->half_width;
    out[1] = -vector_dot(from_eye, vector_of(projection->up)) / projection->half_height;
    out[2] = projection->perspective ? vector_dot(from_eye, vector_of(projection->forward)) : 1;
}

void projection_of_corner(const Projection *projection, const ViewItem *item, int corner, double out[3]) {
    double point[3];
    item_corner(item, corner, point);
    projection_of_point(projection, point, out);
}

double projection_pixel_size(const Projection *projection, double depth) {
    double distance = projection->perspective ? fmax(depth, projection->near) : 1;
    return 2 * projection->half_height / projection->height * distance;
}

PixelBox projection_empty_box(const Projection *projection) {
    return (PixelBox){projection->width, projection->height, 0, 0};
}

void projection_include_point(const Projection *projection, const double point[3], PixelBox *box) {
    double clip[3];
    projection_of_point(projection, point, clip);
    if (clip[2] <= 0) { /* behind the eye, so what it belongs to may reach anywhere */
        *box = (PixelBox){0, 0, projection->width, projection->height};
        return;
    }

    double width = projection->width, height = projection->height;
    double x = (clip[0] / clip[2] + 1) / 2 * width;
    double y = (clip[1] / clip[2] + 1) / 2 * height;
    box->left = (int)clamp(x - PIXEL_MARGIN, 0, box->left);
    box->top = (int)clamp(y - PIXEL_MARGIN, 0, box->top);
    box->right = (int)clamp(x + (PIXEL_MARGIN + 1), box->right, width);
    box->bottom = (int)clamp(y + (PIXEL_MARGIN + 1), box->bottom, height);
}

void projection_include(const Projection *projection, const ViewItem *item, PixelBox *box) {
    Box world = box_posed(&item->bounds, &item->pose);
    double margin = 0;
    for (int i = 0; i < 3; i++)
        margin = fmax(margin, MARGIN * (world.high[i] - world.low[i]));
    for (int i = 0; i < 3; i++) {
        world.low[i] -= margin;
        world.high[i] += margin;
    }

    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&world, corner, point);
        projection_include_point(projection, point, box);
    }
}

typedef struct {
    Vector start, direction;
} Ray;

/* The line of sight through one of the frame's four corners. */
static Ray corner_ray(const Projection *projection, int corner) {
    double across = corner & 1 ? projection->half_width : -projection->half_width;
    double upward = corner & 2 ? projection->half_height : -projection->half_height;
    Vector aside = vector_scale(vector_of(projection->right), across);
    aside = vector_step(aside, vector_of(projection->up), upward);

    Ray ray = {vector_of(projection->eye), vector_of(projection->forward)};
    if (projection->perspective)
        ray.direction = vector_add(ray.direction, aside);
    else
        ray.start = vector_add(ray.start, aside);
    return ray;
}

/* A ray meets the plane where (start + t direction) . normal = point . normal. */
bool projection_footprint(const Projection *projection, const double point[3], const double normal[3],
                          double corners[4][3]) {
    Vector across = vector_of(normal);
    for (int corner = 0; corner < 4; corner++) {
        Ray ray = corner_ray(projection, corner);
        double facing = vector_dot(ray.direction, across);
        if (fabs(facing) < NEGLIGIBLE)
            return false;

        double t = (vector_dot(vector_of(point), across) - vector_dot(ray.start, across)) / facing;
        if (projection->perspective && t <= 0)
            return false;
        vector_put(corners[corner], vector_step(ray.start, ray.direction, t));
    }
    return true;
}
