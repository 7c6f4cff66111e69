#include "sim/pose.h"

#include <string.h>

void triple_cross(const double a[3], const double b[3], double out[3]) {
    double cross[3] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    memcpy(out, cross, sizeof cross);
}

double triple_normalize(double vector[3]) {
    double length = sqrt(triple_dot(vector, vector));
    for (int i = 0; i < 3 && length > 0; i++)
        vector[i] /= length;
    return length;
}

void matrix_apply(const double matrix[3][3], const double vector[3], double out[3]) {
    double product[3] = {triple_dot(matrix[0], vector), triple_dot(matrix[1], vector),
                         triple_dot(matrix[2], vector)};
    memcpy(out, product, sizeof product);
}

static void multiply(const double a[4], const double b[4], double out[4]) {
    double product[4];
    triple_cross(a, b, product);
    for (int i = 0; i < 3; i++)
        product[i] += a[3] * b[i] + b[3] * a[i];
    product[3] = a[3] * b[3] - triple_dot(a, b);
    memcpy(out, product, sizeof product);
}

void quaternion_from_euler(const double degrees[3], double out[4]) {
    double about[3][4] = {{0}};
    for (int axis = 0; axis < 3; axis++) {
        double half = remainder(degrees[axis], 360) * RADIANS_PER_DEGREE / 2;
        about[axis][axis] = sin(half);
        about[axis][3] = cos(half);
    }
    multiply(about[0], about[2], out);
    multiply(about[1], out, out);
}

void quaternion_to_matrix(const double q[4], double out[3][3]) {
    double x = q[0], y = q[1], z = q[2], w = q[3];
    double matrix[3][3] = {{1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w)},
                           {2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w)},
                           {2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y)}};
    memcpy(out, matrix, sizeof matrix);
}

void quaternion_to_euler(const double quaternion[4], double degrees[3]) {
    double m[3][3];
    quaternion_to_matrix(quaternion, m);
    bool locked = fabs(m[1][2]) > 1 - 1e-12; /* y and z then turn about one axis */
    double radians[3] = {asin(clamp(-m[1][2], -1, 1)),
                         locked ? atan2(-m[2][0], m[0][0]) : atan2(m[0][2], m[2][2]),
                         locked ? 0 : atan2(m[1][0], m[1][1])};
    /* Rounded, so that 30 degrees reads back as 30; adding 0 turns -0 into 0. */
    for (int i = 0; i < 3; i++)
        degrees[i] = round(radians[i] / RADIANS_PER_DEGREE * 1e9) / 1e9 + 0.0;
}

void quaternion_turn(const double from[4], const double to[4], double out[3]) {
    double turn[4];
    multiply(to, (double[]){-from[0], -from[1], -from[2], from[3]}, turn);
    double angle = 2 * atan2(triple_normalize(turn), fabs(turn[3]));
    for (int i = 0; i < 3; i++)
        out[i] = turn[i] * (turn[3] < 0 ? -angle : angle);
}

void quaternion_slerp(const double from[4], const double to[4], double share, double out[4]) {
    double turn[4];
    quaternion_turn(from, to, turn);
    double half = triple_normalize(turn) * share / 2;
    for (int i = 0; i < 3; i++)
        turn[i] *= sin(half);
    turn[3] = cos(half);
    multiply(turn, from, out);
}

void pose_linear(const Pose *pose, double out[3][3]) {
    quaternion_to_matrix(pose->rotation, out);
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            out[row][column] *= pose->scale[column];
    }
}

static bool same(const double *a, const double *b, int count) {
    for (int i = 0; i < count; i++) {
        if (a[i] != b[i])
            return false;
    }
    return true;
}

bool pose_equal(const Pose *a, const Pose *b) {
    return same(a->position, b->position, 3) && same(a->rotation, b->rotation, 4) &&
           same(a->scale, b->scale, 3);
}

Box box_empty(void) {
    return (Box){{1e30, 1e30, 1e30}, {-1e30, -1e30, -1e30}};
}

bool box_is_empty(const Box *box) {
    return box->low[0] > box->high[0];
}

bool box_equal(const Box *a, const Box *b) {
    return same(a->low, b->low, 3) && same(a->high, b->high, 3);
}

void box_include(Box *box, const Box *other) {
    for (int i = 0; i < 3; i++) {
        box->low[i] = fmin(box->low[i], other->low[i]);
        box->high[i] = fmax(box->high[i], other->high[i]);
    }
}

void box_corner(const Box *box, int corner, double out[3]) {
    for (int i = 0; i < 3; i++)
        out[i] = corner >> i & 1 ? box->high[i] : box->low[i];
}

Box box_posed(const Box *local, const Pose *pose) {
    double linear[3][3];
    pose_linear(pose, linear);
    Box world;
    for (int row = 0; row < 3; row++) {
        world.low[row] = world.high[row] = pose->position[row];
        for (int column = 0; column < 3; column++) {
            double a = linear[row][column] * local->low[column],
                   b = linear[row][column] * local->high[column];
            world.low[row] += a < b ? a : b;
            world.high[row] += a < b ? b : a;
        }
    }
    return world;
}
