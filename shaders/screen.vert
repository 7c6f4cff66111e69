out float down; // 0 at the top of the frame, 1 at the bottom

void main() {
    down = QUAD_CORNER.y;
    gl_Position = vec4(QUAD_CORNER * 2.0 - 1.0, 0.0, 1.0);
}
