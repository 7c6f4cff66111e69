// A BUBBLE; a LINE along an edge of the glass; or, with neither, the smoothing of an edge.
// variants: | LINE | BUBBLE
flat in vec4 shape;
flat in vec2 style;

uniform sampler2D frame;
uniform vec4 color; // of a bubble

out vec4 pixel;

#include "glass_smooth.glsl"

const float DARK_GREY = 0.13; // shows on white, and on black
const float DARK_SHARE = 0.5;
const float GLEAM = 0.6;
const vec2 GLINT = vec2(-0.35, -0.4); // where a bubble mirrors the window

void main() {
    vec2 offset = gl_FragCoord.xy - shape.xy;
    float half_width = style.x, strength = style.y;

#if defined(BUBBLE)
    // Light that grazes a bubble is turned back, so it is a bright ring with a darker side.
    float distance = length(offset);
    float inside = sat(half_width - distance + 0.5);
    float ring = 0.25 + 0.6 * smoothstep(0.35, 0.95, distance / half_width);
    float glint = sat(0.3 * half_width - length(offset - GLINT * half_width) + 0.5);
    float lit = sat(0.75 + 0.65 * offset.y / (half_width + 1.0));
    pixel = mix(vec4(color.rgb * lit, 1.0) * ring, vec4(1.0), 0.9 * glint) * inside * strength;
#elif defined(LINE)
    // A rod of glass: dark at its sides, with a gleam along it if it is wide enough.
    float across = dot(offset, shape.zw);
    float inside = sat(half_width - abs(across) + 0.5);
    float gleam = sat(0.45 * half_width - abs(across) + 0.5) * sat(half_width - 0.7);
    pixel = mix(vec4(vec3(DARK_GREY), 1.0) * DARK_SHARE, vec4(GLEAM), gleam) * inside * strength;
#else
    pixel = smoothed_across(dot(offset, shape.zw), shape.zw);
#endif
}
