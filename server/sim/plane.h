/* Points and directions in XY, held as pairs of doubles. */
#pragma once

static inline double plane_cross(const double a[2], const double b[2]) {
    return a[0] * b[1] - a[1] * b[0];
}

static inline double plane_dot(const double a[2], const double b[2]) {
    return a[0] * b[0] + a[1] * b[1];
}

/* Twice the area of the triangle: positive if `point` lies to the left of the way from `from` to `to`. */
static inline double plane_side(const double from[2], const double to[2], const double point[2]) {
    return (to[0] - from[0]) * (point[1] - from[1]) - (to[1] - from[1]) * (point[0] - from[0]);
}

/* Anticlockwise, by the angle with this cosine and sine. `out` must not be `point`. */
static inline void plane_turn(const double point[2], double cosine, double sine, double out[2]) {
    out[0] = cosine * point[0] - sine * point[1];
    out[1] = sine * point[0] + cosine * point[1];
}

/* The way to `point` from the nearest point of a segment that has some length. */
static inline void plane_from_segment(const double from[2], const double to[2], const double point[2],
                                      double out[2]) {
    double along[2] = {to[0] - from[0], to[1] - from[1]};
    double offset[2] = {point[0] - from[0], point[1] - from[1]};

    double share = plane_dot(offset, along) / plane_dot(along, along);
    if (!(share > 0))
        share = 0;
    if (share > 1)
        share = 1;

    out[0] = offset[0] - share * along[0];
    out[1] = offset[1] - share * along[1];
}
