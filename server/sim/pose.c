#include "sim/pose.h"

#include <string.h>

/* Nearer than this to straight up or down, the Euler angles about y and z cannot be told apart. */
#define GIMBAL_LOCK_SINE (1 - 1e-12)
/* Euler angles are rounded to one part in this of a degree, so that 30 reads back as 30. */
#define DEGREE_STEPS 1e9

void matrix_apply(const double matrix[3][3], const double vector[3], double out[3]) {
    Vector given = vector_of(vector);
    for (int row = 0; row < 3; row++)
        out[row] = vector_dot(vector_of(matrix[row]), given);
}

void point_blend(const double from[3], const double to[3], double share, double out[3]) {
    for (int axis = 0; axis < 3; axis++)
        out[axis] = from[axis] + (to[axis] - from[axis]) * share;
}

double quaternion_length_squared(const double quaternion[4]) {
    Vector axis = vector_of(quaternion);
    return vector_dot(axis, axis) + quaternion[3] * quaternion[3];
}

/* The turn `b`, then `a`. With vector parts u and v and scalar parts s and t:
 *     (u, s)(v, t) = (u x v + s v + t u, s t - u . v)
 * `out` may be either. */
static void quaternion_multiply(const double a[4], const double b[4], double out[4]) {
    Vector u = vector_of(a);
    Vector v = vector_of(b);
    double s = a[3];
    double t = b[3];

    Vector scaled = vector_add(vector_scale(v, s), vector_scale(u, t));
    vector_put(out, vector_add(vector_cross(u, v), scaled));
    out[3] = s * t - vector_dot(u, v);
}

void quaternion_from_euler(const double degrees[3], double out[4]) {
    /* A turn by an angle about a unit axis is (axis sin(angle / 2), cos(angle / 2)). */
    double about[3][4] = {{0}};
    for (int axis = 0; axis < 3; axis++) {
        double half_angle = remainder(degrees[axis], 360) * RADIANS_PER_DEGREE / 2;
        about[axis][axis] = sin(half_angle);
        about[axis][3] = cos(half_angle);
    }

    quaternion_multiply(about[0], about[2], out);
    quaternion_multiply(about[1], out, out);
}

/* Column i is the unit vector of axis i, turned: q e_i q*, multiplied out. */
void quaternion_to_matrix(const double quaternion[4], double out[3][3]) {
    double x = quaternion[0];
    double y = quaternion[1];
    double z = quaternion[2];
    double w = quaternion[3];

    double matrix[3][3] = {{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
                           {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
                           {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}};
    memcpy(out, matrix, sizeof matrix);
}

/* In the matrix Ry Rx Rz, the middle row is (cos x sin z, cos x cos z, -sin x), and the last column is
 * (cos x sin y, -sin x, cos x cos y). Where cos x is 0, z is taken as 0, and the first column is then
 * (cos y, 0, -sin y). */
void quaternion_to_euler(const double quaternion[4], double degrees[3]) {
    double matrix[3][3];
    quaternion_to_matrix(quaternion, matrix);

    double sine_x = -matrix[1][2];
    double radians[3] = {asin(clamp(sine_x, -1, 1)), 0, 0};
    if (fabs(sine_x) > GIMBAL_LOCK_SINE) {
        radians[1] = atan2(-matrix[2][0], matrix[0][0]);
    } else {
        radians[1] = atan2(matrix[0][2], matrix[2][2]);
        radians[2] = atan2(matrix[1][0], matrix[1][1]);
    }

    for (int axis = 0; axis < 3; axis++) {
        double rounded = round(radians[axis] / RADIANS_PER_DEGREE * DEGREE_STEPS) / DEGREE_STEPS;
        degrees[axis] = rounded + 0.0; /* -0 becomes 0 */
    }
}

void quaternion_turn(const double from[4], const double to[4], double out[3]) {
    double undo_from[4] = {-from[0], -from[1], -from[2], from[3]};
    double turn[4];
    quaternion_multiply(to, undo_from, turn);

    /* q and -q are the same rotation; the one whose cosine is positive goes the short way. */
    Vector axis = vector_of(turn);
    double half_sine = vector_normalize(&axis);
    double half_cosine = turn[3];
    double angle = 2 * atan2(half_sine, fabs(half_cosine));
    vector_put(out, vector_scale(axis, half_cosine < 0 ? -angle : angle));
}

void quaternion_slerp(const double from[4], const double to[4], double share, double out[4]) {
    double whole_turn[3];
    quaternion_turn(from, to, whole_turn);
    Vector axis = vector_of(whole_turn);
    double whole_angle = vector_normalize(&axis);

    double half_angle = whole_angle * share / 2;
    double turn[4];
    vector_put(turn, vector_scale(axis, sin(half_angle)));
    turn[3] = cos(half_angle);

    quaternion_multiply(turn, from, out);
}

void pose_linear(const Pose *pose, double out[3][3]) {
    quaternion_to_matrix(pose->rotation, out);

    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            out[row][column] *= pose->scale[column];
    }
}

static bool numbers_equal(const double *a, const double *b, int count) {
    for (int i = 0; i < count; i++) {
        if (a[i] != b[i])
            return false;
    }
    return true;
}

bool pose_equal(const Pose *a, const Pose *b) {
    return numbers_equal(a->position, b->position, 3) && numbers_equal(a->rotation, b->rotation, 4) &&
           numbers_equal(a->scale, b->scale, 3);
}

Pose pose_blend(const Pose *from, const Pose *to, double share) {
    Pose pose = *from;
    point_blend(from->position, to->position, share, pose.position);
    point_blend(from->scale, to->scale, share, pose.scale);
    if (!numbers_equal(from->rotation, to->rotation, 4))
        quaternion_slerp(from->rotation, to->rotation, share, pose.rotation);
    return pose;
}

Box box_empty(void) {
    return (Box){.low = {BOX_FARTHEST, BOX_FARTHEST, BOX_FARTHEST},
                 .high = {-BOX_FARTHEST, -BOX_FARTHEST, -BOX_FARTHEST}};
}

bool box_is_empty(const Box *box) {
    return box->low[0] > box->high[0];
}

bool box_equal(const Box *a, const Box *b) {
    return numbers_equal(a->low, b->low, 3) && numbers_equal(a->high, b->high, 3);
}

void box_include(Box *box, const Box *other) {
    for (int axis = 0; axis < 3; axis++) {
        box->low[axis] = fmin(box->low[axis], other->low[axis]);
        box->high[axis] = fmax(box->high[axis], other->high[axis]);
    }
}

void box_corner(const Box *box, int corner, double out[3]) {
    for (int axis = 0; axis < 3; axis++) {
        bool is_high = corner & (1 << axis);
        out[axis] = is_high ? box->high[axis] : box->low[axis];
    }
}

/* A world coordinate is a sum of one term for each local axis, so it is least where each term is least. */
Box box_posed(const Box *local, const Pose *pose) {
    double linear[3][3];
    pose_linear(pose, linear);

    Box world;
    for (int row = 0; row < 3; row++) {
        world.low[row] = pose->position[row];
        world.high[row] = pose->position[row];

        for (int column = 0; column < 3; column++) {
            double from_low = linear[row][column] * local->low[column];
            double from_high = linear[row][column] * local->high[column];
            bool in_order = from_low < from_high;
            world.low[row] += in_order ? from_low : from_high;
            world.high[row] += in_order ? from_high : from_low;
        }
    }
    return world;
}
