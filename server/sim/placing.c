#include "sim/placing.h"

#define LEAST_SCALE 1e-9

/* The inverse of R S is that of S times the transpose of R. */
Placing placing_of(const Pose *pose) {
    Placing placing = {.position = vector_of(pose->position)};
    pose_linear(pose, placing.linear);

    const double *scale = pose->scale;
    placing.is_flat = fmin(fmin(fabs(scale[0]), fabs(scale[1])), fabs(scale[2])) < LEAST_SCALE;
    if (placing.is_flat)
        return placing;

    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            placing.inverse[row][column] = placing.linear[column][row] / (scale[row] * scale[row]);
    }
    return placing;
}

static Vector apply(const double matrix[3][3], Vector vector) {
    return (Vector){vector_dot(vector_of(matrix[0]), vector), vector_dot(vector_of(matrix[1]), vector),
                    vector_dot(vector_of(matrix[2]), vector)};
}

Vector placing_turn(const Placing *placing, Vector own) {
    return apply(placing->linear, own);
}

Vector placing_unturn(const Placing *placing, Vector world) {
    return apply(placing->inverse, world);
}

/* Normals go by the transpose of the inverse. */
Vector placing_normal(const Placing *placing, Vector own) {
    Vector normal = vector_scale(vector_of(placing->inverse[0]), own.x);
    normal = vector_step(normal, vector_of(placing->inverse[1]), own.y);
    normal = vector_step(normal, vector_of(placing->inverse[2]), own.z);
    return vector_unit(normal);
}
