// Stands before every shader, after the version line and the variant's macros.
// Colours are in linear light; uniforms have straight alpha, and outputs are premultiplied.

// Fragment shaders get their settings as flat inputs, which the vertex shader copies from uniforms. On llvmpipe
// a uniform is loaded and bounds-checked anew for every eight pixels, at over ten times the cost of a flat input.

// mediump is truly 16 bits on llvmpipe.
precision highp float;
precision highp int;
precision highp sampler2D;
precision highp usampler2D;

#define sat(value) clamp(value, 0.0, 1.0)

// The corner, from 0 to 1, of a strip of two triangles.
#define QUAD_CORNER vec2(gl_VertexID & 1, gl_VertexID >> 1)

// How many pixels one unit of a value spans.
#define PIXELS_PER(value) inversesqrt(dFdx(value) * dFdx(value) + dFdy(value) * dFdy(value) + 1e-36)

vec4 premultiplied(vec4 color) {
    return vec4(color.rgb * color.a, color.a);
}

// The share of a pixel inside the box from -reach to reach, where a unit spans that many `pixels`.
// A box thinner than a pixel covers no more than its own width.
float box_coverage(vec2 offset, vec2 reach, vec2 pixels) {
    vec2 inside_edge = sat((reach - abs(offset)) * pixels + 0.5);
    vec2 share = min(inside_edge, 2.0 * reach * pixels);
    return share.x * share.y;
}
