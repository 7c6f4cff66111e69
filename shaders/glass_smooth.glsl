// Smooths an edge that has been drawn hard, from a copy of the frame. `value` is 0 on the edge, and changes by
// `gradient` with each pixel. A pixel whose middle is d from the edge, along the nearer axis, has 1/2 - d of
// its area on the other side, and takes that much of its neighbour there.
vec4 smoothed_across(float value, vec2 gradient) {
    vec2 axis = abs(gradient.x) > abs(gradient.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0);
    float distance = value / dot(gradient, axis);
    if (!(abs(distance) < 0.5))
        discard;

    ivec2 own = ivec2(gl_FragCoord.xy);
    ivec2 other = clamp(own - ivec2(axis * sign(distance)), ivec2(0), textureSize(frame, 0) - 1);
    return mix(texelFetch(frame, own, 0), texelFetch(frame, other, 0), 0.5 - abs(distance));
}
