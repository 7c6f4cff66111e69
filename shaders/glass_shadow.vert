// The picture of a clear vessel's shadow, on the ground.
uniform mat4 to_clip; // from the picture's own 0 to 1
uniform vec4 fades;   // x is 1 if the frame has no edge of its own, at which the shadow could end

out vec2 place;
out vec3 in_frame;
flat out float fading;

void main() {
    place = QUAD_CORNER;
    gl_Position = to_clip * vec4(place, 0.0, 1.0);
    in_frame = gl_Position.xyw;
    fading = fades.x;

    // The depth range is fitted to the items alone, and must not cut off a shadow that falls on none.
    gl_Position.z = min(gl_Position.z, 0.9999 * gl_Position.w);
}
