#include "cut_vertex.glsl"

uniform mat4 to_clip;
uniform vec4 box;    // centre and half size, in the object's own space
uniform vec4 margin; // drawn beyond the box, for the smoothed edge
uniform vec4 color;

out vec2 offset; // from the box's centre
out vec2 uv;
flat out vec2 reach;
flat out vec4 tint;

void main() {
    vec2 centre = box.xy;
    vec2 half_size = box.zw;

    offset = (QUAD_CORNER * 2.0 - 1.0) * (half_size + margin.xy);
    uv = offset / half_size * vec2(0.5, -0.5) + 0.5;
    reach = half_size;
    tint = premultiplied(color);
    place_against_cut(vec3(centre + offset, 0.0));
    gl_Position = to_clip * vec4(centre + offset, 0.0, 1.0);
}
