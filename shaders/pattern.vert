#include "cut_vertex.glsl"
#include "distortion.glsl"

uniform mat4 to_clip;
uniform mat4 to_cells;
uniform vec4 sheet; // the margins along its two sides; 1 if it lies in XZ
uniform vec4 given_options;
uniform vec4 given_color;
uniform vec4 given_bend;

out vec3 place; // in cells
out vec4 turns;
flat out vec4 options;
flat out vec4 color;
flat out float bend;

#ifdef SHEET
out vec2 offset;
#else
layout(location = 0) in vec3 position;
#endif

void main() {
#ifdef SHEET
    vec2 margin = sheet.xy;
    bool lies_in_xz = sheet.z > 0.0;

    offset = (QUAD_CORNER * 2.0 - 1.0) * (0.5 + margin);
    vec3 position = lies_in_xz ? vec3(offset.x, 0.0, offset.y) : vec3(offset, 0.0);
#endif

    place = (to_cells * vec4(position, 1.0)).xyz;
    turns = distortion_turns(place.xy);

    options = given_options;
    color = premultiplied(given_color);
    bend = given_bend.x;

    place_against_cut(position);
    gl_Position = to_clip * vec4(position, 1.0);
}
