// The sRGB curve as a sum of roots, which are far quicker than a power. The weights are a least-squares fit to the
// curve that llvmpipe itself stores with, 1.0622 (0.675 x^0.375 + 0.325 x^0.5) - 0.062, so that the two agree.
vec3 linear_to_srgb(vec3 linear) {
    const float TOE_END = 0.0031308;
    const float TOE_SLOPE = 12.92;
    const vec4 WEIGHTS = vec4(0.786997, 0.335257, -0.038218, -0.084181); // of the square root, the fourth root, x and 1

    vec3 second = sqrt(linear);
    vec3 fourth = sqrt(second);
    vec3 curve = WEIGHTS.x * second + WEIGHTS.y * fourth + WEIGHTS.z * linear + WEIGHTS.w;
    return mix(curve, TOE_SLOPE * linear, lessThan(linear, vec3(TOE_END)));
}
