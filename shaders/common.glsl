// Stands before every shader, after the version line and the variant's macros.
// Colours are in linear light; uniforms have straight alpha, and outputs are premultiplied.

// mediump is truly 16 bits on llvmpipe.
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;

#define sat(value) clamp(value, 0.0, 1.0)

// The corner, from 0 to 1, of a strip of two triangles.
#define QUAD_CORNER vec2(gl_VertexID & 1, gl_VertexID >> 1)

// How much a value changes over one pixel.
#define PER_PIXEL(value) max(length(vec2(dFdx(value), dFdy(value))), 1e-20)

vec4 premultiplied(vec4 color) {
    return vec4(color.rgb * color.a, color.a);
}

// The share of a pixel inside the box from -reach to reach, given how much `offset` changes over a pixel.
float box_coverage(vec2 offset, vec2 reach, vec2 pixel) {
    vec2 share = min(sat((reach - abs(offset)) / pixel + 0.5), 2.0 * reach / pixel);
    return share.x * share.y;
}
