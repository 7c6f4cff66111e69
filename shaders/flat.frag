// A flat box, circle or polygon, with its edge smoothed over one pixel.
// variants: | IMAGE | CIRCLE | CIRCLE IMAGE | POLYGON | POLYGON IMAGE | CONCAVE | CONCAVE IMAGE | IMAGE CUT

#include "concave.glsl"
#include "cut_fragment.glsl"
#include "flat_constants.h"

uniform vec4 edges[OUTLINE_EDGES]; // as in FlatShape
uniform uvec4 edge_count;
uniform sampler2D image;

in vec2 offset;
in vec2 uv;
flat in vec2 reach;
flat in vec4 tint;
out vec4 result;

const float MIPMAP_BIAS = -0.25; // prefers the sharper of two mipmaps

// The share of the pixel that lies inside an edge, `inside` away along `normal`.
float covered(float inside, vec2 normal, mat2 per_pixel) {
    float pixel = length(normal * per_pixel) + 1e-20;
    return sat(inside / pixel + 0.5);
}

float coverage() {
    mat2 per_pixel = mat2(dFdx(offset), dFdy(offset));
#if defined(CIRCLE)
    float away = length(offset);
    vec2 outward = away > 0.0 ? offset / away : vec2(1.0, 0.0);
    return covered(reach.x - away, outward, per_pixel);
#elif defined(POLYGON)
    float share = 1.0;
    for (uint i = 0u; i < edge_count.x; i++) {
        vec2 outward = edges[i].xy;
        float inside = edges[i].z - dot(offset, outward);
        share = min(share, covered(inside, outward, per_pixel));
    }
    return share;
#elif defined(CONCAVE)
    mat2 to_pixels = inverse(per_pixel);
    float area = 0.0;
    for (uint i = 0u; i < edge_count.x; i++)
        area += pixel_area_under(to_pixels * (edges[i].xy - offset), to_pixels * (edges[i].zw - offset));
    return sat(abs(area));
#else
    return box_coverage(offset, reach, PIXELS_PER(offset));
#endif
}

void main() {
    result = tint * coverage();
#ifdef IMAGE
    result *= texture(image, uv, MIPMAP_BIAS);
#endif
    discard_if_cut();
}
