uniform sampler2D gradient;

vec4 gradient_at(float position) {
    return texelFetch(gradient, ivec2(sat(position) * 1023.0 + 0.5, 0), 0);
}
