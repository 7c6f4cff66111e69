#include "distortion.glsl"
#include "water.glsl"

uniform mat4 to_clip;
uniform vec4 quad;     // low x and y, high x and y
uniform vec4 glints;   // turns a metre, and the phase; wave_depth_propagation
uniform vec4 caustics; // the cell at place 0, and cells a metre
uniform Water given;

out vec4 place;  // metres, x from the left of the quad and y from the resting surface; the tables' column and row
out vec4 mirror; // clip x, y and w of this point's image in the resting surface; the glints' phase
flat out Water water;
#ifdef CAUSTICS
out vec2 cell;
out vec4 turns;
#endif

void main() {
    place = vec4(mix(quad.xy, quad.zw, QUAD_CORNER), QUAD_CORNER * (given.sizes.xy + 1.0));
    gl_Position = to_clip * vec4(place.xy, 0.0, 1.0);
    mirror = vec4((to_clip * vec4(place.x, -place.y, 0.0, 1.0)).xyw, place.x * glints.x + glints.y + 0.9 * place.y);
    water = given;
    water.tilt.xyz = to_clip[1].xyw * 2.0 * glints.z;
    vec3 color = given.color.rgb;
    water.tint = mix(vec3(1.0), color / max(max(color.r, color.g), max(color.b, 0.02)), 0.8);
#ifdef CAUSTICS
    cell = caustics.xy + place.xy * caustics.z;
    turns = distortion_turns(cell);
#endif
}
