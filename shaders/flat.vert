uniform mat4 to_clip;
uniform vec4 box; // centre and half size, in the object's own space
uniform vec4 margin;

out vec2 offset; // from the box's centre

void main() {
    offset = (QUAD_CORNER * 2.0 - 1.0) * (box.zw + margin.xy);
    gl_Position = to_clip * vec4(box.xy + offset, 0.0, 1.0);
}
