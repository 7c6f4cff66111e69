// A flat box, circle or convex polygon, with its edge smoothed over one pixel.
// variants: | IMAGE | CIRCLE | CIRCLE IMAGE | POLYGON | POLYGON IMAGE

uniform vec4 box;
uniform vec4 color;
uniform vec4 edges[32];
uniform uvec4 edge_count;
uniform sampler2D image;

in vec2 offset;
out vec4 result;

// The share of the pixel that lies inside an edge, `inside` away along `normal`.
float covered(float inside, vec2 normal) {
    float pixel = length(vec2(dot(dFdx(offset), normal), dot(dFdy(offset), normal)));
    return sat(inside / max(pixel, 1e-20) + 0.5);
}

float coverage() {
#if defined(CIRCLE)
    float reach = length(offset);
    return covered(box.z - reach, reach > 0.0 ? offset / reach : vec2(1.0, 0.0));
#elif defined(POLYGON)
    float share = 1.0;
    for (uint i = 0u; i < edge_count.x; i++)
        share = min(share, covered(edges[i].z - dot(box.xy + offset, edges[i].xy), edges[i].xy));
    return share;
#else
    return box_coverage(offset, box.zw, vec2(PER_PIXEL(offset.x), PER_PIXEL(offset.y)));
#endif
}

void main() {
    result = premultiplied(color) * coverage();
#ifdef IMAGE
    // The bias prefers the sharper of two mipmaps.
    result *= texture(image, offset / box.zw * vec2(0.5, -0.5) + 0.5, -0.25);
#endif
}
