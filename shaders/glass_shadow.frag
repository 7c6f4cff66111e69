uniform sampler2D shadow;

in vec2 place;

out vec4 pixel;

void main() {
    pixel = textureLod(shadow, place, 0.0);
}
