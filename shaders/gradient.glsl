#include "gradient_constants.h"

uniform sampler2D gradient;

// Premultiplied.
vec4 gradient_at(float position) {
    float nearest = sat(position) * float(GRADIENT_COLORS - 1) + 0.5;
    return texelFetch(gradient, ivec2(nearest, 0), 0);
}
