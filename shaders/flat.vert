uniform mat4 to_clip;
uniform vec4 box; // centre and half size, in the object's own space
uniform vec4 margin;
uniform vec4 color;

out vec2 offset; // from the box's centre
out vec2 uv;
flat out vec2 reach;
flat out vec4 tint;

void main() {
    offset = (QUAD_CORNER * 2.0 - 1.0) * (box.zw + margin.xy);
    uv = offset / box.zw * vec2(0.5, -0.5) + 0.5;
    reach = box.zw;
    tint = premultiplied(color);
    gl_Position = to_clip * vec4(box.xy + offset, 0.0, 1.0);
}
