// The picture of a clear vessel's shadow, on the ground.
uniform mat4 to_clip; // from the picture's own 0 to 1

out vec2 place;

void main() {
    place = QUAD_CORNER;
    gl_Position = to_clip * vec4(place, 0.0, 1.0);

    // The depth range is fitted to the items alone, and must not cut off a shadow that falls on none.
    gl_Position.z = min(gl_Position.z, 0.9999 * gl_Position.w);
}
