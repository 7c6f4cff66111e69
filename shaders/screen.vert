uniform vec4 top;
uniform vec4 bottom;

out vec4 color;

void main() {
    color = premultiplied(QUAD_CORNER.y > 0.0 ? bottom : top);
    gl_Position = vec4(QUAD_CORNER * 2.0 - 1.0, 1.0, 1.0); // at the far plane
}
