/* A pose as a map between an object's own space and the world, both ways. Pure functions. */
#pragma once

#include "sim/pose.h"

typedef struct {
    Vector position;
    double linear[3][3];  /* rotation times scale, row-major */
    double inverse[3][3]; /* zeros if it is flat */
    bool is_flat;         /* its scale along some axis is next to nothing */
} Placing;

Placing placing_of(const Pose *pose);

/* For directions and offsets: into world axes, and back. */
Vector placing_turn(const Placing *placing, Vector own);
Vector placing_unturn(const Placing *placing, Vector world);
/* A surface's normal in world axes, at unit length. */
Vector placing_normal(const Placing *placing, Vector own);

static inline Vector placing_to_world(const Placing *placing, Vector own) {
    return vector_add(placing->position, placing_turn(placing, own));
}

static inline Vector placing_to_own(const Placing *placing, Vector world) {
    return placing_unturn(placing, vector_sub(world, placing->position));
}
