/* Positions and turns in double precision: a float is too coarse 1e5 m from the origin.
 * Lengths are in metres. Pure functions, so thread-safe. */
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

/* An empty box has its corners this far out, the wrong way round. */
#define BOX_FARTHEST 1e30

/* Along the axes. */
typedef struct {
    double low[3], high[3];
} Box;

static inline double clamp(double value, double low, double high) {
    if (value < low)
        return low;
    if (value > high)
        return high;
    return value;
}

/* `out` may be `vector`. */
void matrix_apply(const double matrix[3][3], const double vector[3], double out[3]);
/* The point `share` of the way from one to the other. */
void point_blend(const double from[3], const double to[3], double share, double out[3]);

double quaternion_length_squared(const double quaternion[4]);
/* Degrees, applied about z, then x, then y. */
void quaternion_from_euler(const double degrees[3], double out[4]);
/* Row-major. */
void quaternion_to_matrix(const double quaternion[4], double out[3][3]);
void quaternion_to_euler(const double quaternion[4], double degrees[3]);
/* The world rotation vector in radians that takes `from` to `to`, the short way round. */
void quaternion_turn(const double from[4], const double to[4], double out[3]);
/* The rotation `share` of the way along that turn. */
void quaternion_slerp(const double from[4], const double to[4], double share, double out[4]);

/* Rotation times scale, row-major. */
void pose_linear(const Pose *pose, double out[3][3]);
bool pose_equal(const Pose *a, const Pose *b);
/* The pose `share` of the way from one to the other. A part that is the same in both keeps its bits. */
Pose pose_blend(const Pose *from, const Pose *to, double share);

Box box_empty(void);
bool box_is_empty(const Box *box);
bool box_equal(const Box *a, const Box *b);
/* Grows `box` to hold `other`. */
void box_include(Box *box, const Box *other);
/* Bits 0, 1 and 2 of `corner` choose the high side of x, y and z. */
void box_corner(const Box *box, int corner, double out[3]);
/* The world box around a local one. */
Box box_posed(const Box *local, const Pose *pose);
