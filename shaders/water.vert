uniform mat4 to_clip;
uniform vec4 quad; // low x and y, high x and y
uniform vec4 table_sizes;

out vec2 place;  // metres: x from the left of the quad, y from the resting surface
out vec2 entry;  // in the column and row tables
out vec3 direct; // clip x, y and w of this point
out vec3 mirror; // the same, of its mirror image in the resting surface

void main() {
    place = mix(quad.xy, quad.zw, QUAD_CORNER);
    entry = QUAD_CORNER * table_sizes.xy;
    gl_Position = to_clip * vec4(place, 0.0, 1.0);
    direct = gl_Position.xyw;
    mirror = (to_clip * vec4(place.x, -place.y, 0.0, 1.0)).xyw;
}
