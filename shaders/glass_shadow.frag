uniform sampler2D shadow;

in vec2 place;
in vec3 in_frame; // clip x, y and w
flat in float fading;

out vec4 pixel;

void main() {
    const float FADING_WIDTH = 0.3; // of half the frame
    vec2 from_edges = sat((1.0 - abs(in_frame.xy / in_frame.z)) / FADING_WIDTH);
    pixel = textureLod(shadow, place, 0.0) * mix(1.0, from_edges.x * from_edges.y, fading);
}
