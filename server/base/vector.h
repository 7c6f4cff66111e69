/* Vectors of doubles, passed by value. cglm's floats lose slivers, and whatever lies far from the origin.
 * Poses, boxes and fields store their three numbers as arrays, so that loops can run over the axes. */
#pragma once

#include <math.h>

typedef struct {
    double x, y, z;
} Vector;

static inline Vector vector_of(const double from[3]) {
    return (Vector){from[0], from[1], from[2]};
}

static inline void vector_put(double to[3], Vector a) {
    to[0] = a.x;
    to[1] = a.y;
    to[2] = a.z;
}

/* The same for floats. */
static inline Vector vector_load(const float from[3]) {
    return (Vector){from[0], from[1], from[2]};
}

static inline void vector_store(float to[3], Vector a) {
    to[0] = (float)a.x;
    to[1] = (float)a.y;
    to[2] = (float)a.z;
}

static inline Vector vector_add(Vector a, Vector b) {
    return (Vector){a.x + b.x, a.y + b.y, a.z + b.z};
}

static inline Vector vector_sub(Vector a, Vector b) {
    return (Vector){a.x - b.x, a.y - b.y, a.z - b.z};
}

static inline Vector vector_scale(Vector a, double factor) {
    return (Vector){a.x * factor, a.y * factor, a.z * factor};
}

/* Rounds otherwise than scaling by the inverse does. */
static inline Vector vector_divide(Vector a, double divisor) {
    return (Vector){a.x / divisor, a.y / divisor, a.z / divisor};
}

/* a + b * factor */
static inline Vector vector_step(Vector a, Vector b, double factor) {
    return vector_add(a, vector_scale(b, factor));
}

static inline double vector_dot(Vector a, Vector b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vector vector_cross(Vector a, Vector b) {
    return (Vector){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

static inline double vector_length(Vector a) {
    return sqrt(vector_dot(a, a));
}

/* Zero stays zero. */
static inline Vector vector_unit(Vector a) {
    double length = vector_length(a);
    return length > 0 ? vector_scale(a, 1 / length) : (Vector){0, 0, 0};
}

/* Makes it a unit vector by division, and returns the length it had. Zero stays zero. */
static inline double vector_normalize(Vector *a) {
    double length = vector_length(*a);
    if (length > 0)
        *a = vector_divide(*a, length);
    return length;
}

/* The triangle's normal, as long as twice its area. */
static inline Vector vector_across(Vector a, Vector b, Vector c) {
    return vector_cross(vector_sub(b, a), vector_sub(c, a));
}

static inline Vector matrix_column(const double matrix[3][3], int axis) {
    return (Vector){matrix[0][axis], matrix[1][axis], matrix[2][axis]};
}
