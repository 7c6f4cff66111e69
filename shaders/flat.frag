// A flat box, circle or convex polygon, with its edge smoothed over one pixel.
// variants: | IMAGE | CIRCLE | CIRCLE IMAGE | POLYGON | POLYGON IMAGE

uniform vec4 edges[32]; // the outward normal, and the distance from the box's centre
uniform uvec4 edge_count;
uniform sampler2D image;

in vec2 offset;
in vec2 uv;
flat in vec2 reach;
flat in vec4 tint;
out vec4 result;

// The share of the pixel that lies inside an edge, `inside` away along `normal`.
float covered(float inside, vec2 normal, mat2 per_pixel) {
    return sat(inside / (length(normal * per_pixel) + 1e-20) + 0.5);
}

float coverage() {
    mat2 per_pixel = mat2(dFdx(offset), dFdy(offset));
#if defined(CIRCLE)
    float away = length(offset);
    return covered(reach.x - away, away > 0.0 ? offset / away : vec2(1.0, 0.0), per_pixel);
#elif defined(POLYGON)
    float share = 1.0;
    for (uint i = 0u; i < edge_count.x; i++)
        share = min(share, covered(edges[i].z - dot(offset, edges[i].xy), edges[i].xy, per_pixel));
    return share;
#else
    return box_coverage(offset, reach, PIXELS_PER(offset));
#endif
}

void main() {
    result = tint * coverage();
#ifdef IMAGE
    // The bias prefers the sharper of two mipmaps.
    result *= texture(image, uv, -0.25);
#endif
}
