/* Positions and turns in double precision: a float is too coarse 1e5 m from the origin. */
#pragma once

#include <math.h>
#include <stdbool.h>

#include "base/vector.h"

#define RADIANS_PER_DEGREE (M_PI / 180)

typedef struct {
    double position[3];
    double rotation[4]; /* unit quaternion x, y, z, w */
    double scale[3];
} Pose;

typedef struct {
    double low[3], high[3];
} Box;

static inline double clamp(double value, double low, double high) {
    return value < low ? low : value > high ? high : value;
}

static inline double triple_dot(const double a[3], const double b[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

void triple_cross(const double a[3], const double b[3], double out[3]);
/* Returns the length it had. A zero vector stays zero. */
double triple_normalize(double vector[3]);
/* `out` may be `vector`. */
void matrix_apply(const double matrix[3][3], const double vector[3], double out[3]);

/* Degrees, applied about z, then x, then y. */
void quaternion_from_euler(const double degrees[3], double out[4]);
/* Row-major. */
void quaternion_to_matrix(const double q[4], double out[3][3]);
void quaternion_to_euler(const double quaternion[4], double degrees[3]);
/* The world rotation vector in radians that takes `from` to `to`, the short way round. */
void quaternion_turn(const double from[4], const double to[4], double out[3]);
void quaternion_slerp(const double from[4], const double to[4], double share, double out[4]);

/* Rotation times scale, row-major. */
void pose_linear(const Pose *pose, double out[3][3]);
bool pose_equal(const Pose *a, const Pose *b);

Box box_empty(void);
bool box_is_empty(const Box *box);
bool box_equal(const Box *a, const Box *b);
void box_include(Box *box, const Box *other);
void box_corner(const Box *box, int corner, double out[3]);
/* The world box around a local one. */
Box box_posed(const Box *local, const Pose *pose);
