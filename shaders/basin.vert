// Draws a box round a part of the basin. The fragment stage finds what each line of sight meets in it.

#define PASSED out
#include "basin.glsl"

uniform mat4 to_clip;
uniform vec4 hull[2]; // the least and greatest corners of the box that is drawn
uniform vec4 eye;     // w: 1 in perspective
uniform vec4 forward;
uniform vec4 given_box[2];
uniform vec4 given_extent, given_flooring, given_floor_paint, given_absorption, given_murk_paint;
uniform vec4 given_sky_paint, given_horizon_paint, given_sunlight, given_rim_paint;

// One strip over all six faces. Bits 0, 1 and 2 of a corner are its x, y and z.
const int STRIP[14] = int[](6, 7, 4, 5, 1, 7, 3, 6, 2, 4, 0, 1, 2, 3);

void main() {
    int corner = STRIP[gl_VertexID];
    place = mix(hull[0].xyz, hull[1].xyz, vec3(corner & 1, corner >> 1 & 1, corner >> 2));
    gaze = place - eye.xyz;
    sight = eye.w > 0.0 ? gaze : forward.xyz;

    box_low = given_box[0];
    box_high = vec4(given_box[1].xyz, eye.w);
    extent = given_extent;
    flooring = given_flooring;
    floor_paint = given_floor_paint;
    absorption = given_absorption;
    murk_paint = given_murk_paint;
    sky_paint = given_sky_paint;
    horizon_paint = given_horizon_paint;
    sunlight = given_sunlight;
    rim_paint = given_rim_paint;

    // Depth is the fragment stage's to give, so only what is behind the eye is cut off.
    gl_Position = to_clip * vec4(place, 1.0);
    gl_Position.z = -eye.w * 1e-3;
}
