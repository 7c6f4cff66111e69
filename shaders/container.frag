// variants: TOP | BODY | GLASS

#include "container.glsl"

flat in Liquid liquid;
in float height;
in vec3 facing;
in vec3 sight;
out vec4 result;

// Near a curved outline, the square of N.V grows evenly with the distance from it. On a coarse mesh it stops short
// of 0, which `slack` allows for.
float outline(float head_on, float slack, float inset) {
    float squared = head_on * head_on - slack;
    return liquid.options.y > 0.0 ? sat(squared * PIXELS_PER(squared) - inset) : 1.0;
}

float band(float value, float low, float high, float softness) {
    return smoothstep(low - softness, low + softness, value) * (1.0 - smoothstep(high - softness, high + softness, value));
}

vec4 glass(vec3 normal, float head_on) {
    float edge = 1.0 - head_on;
    float opacity = liquid.color.a * (0.03 + 0.7 * edge * edge * edge + 0.85 * smoothstep(0.5, 0.68, edge));
    // A tall window to the upper left, and a faint answer from the lower right.
    float reach = length(normal.xy);
    vec2 around = normal.xy / max(reach, 1e-4);
    float window = band(reach, 0.58, 0.74, 0.015) * smoothstep(0.8, 0.86, dot(around, vec2(-0.906, 0.423)));
    float answer = band(reach, 0.78, 0.85, 0.02) * smoothstep(0.72, 0.98, dot(around, vec2(0.866, -0.5)));
    float shine = (0.8 * window + 0.3 * answer) * sat(liquid.color.a * 4.0);
    return mix(vec4(liquid.color.rgb, 1.0) * sat(opacity), vec4(1.0), shine);
}

void main() {
    vec3 normal = normalize(facing);
    float head_on = dot(normal, normalize(sight));
#ifdef GLASS
    result = glass(normal, sat(head_on)) * outline(head_on, 0.03, 0.0);
#else
    float pixels = PIXELS_PER(height);
    float wet = sat(0.5 - (height - liquid.sizes.w) * pixels);
#ifdef TOP
    // It keeps back from the outline, or it would show through the body's smoothed edge.
    result = premultiplied(liquid.color) * (wet * outline(head_on, 0.004, 1.0));
#else
    float foam = sat(0.5 + (height + liquid.sizes.y) * pixels) * sat(liquid.sizes.y * pixels) * liquid.foam_color.a;
    float rim = smoothstep(0.5, 1.0, 1.0 - pow(max(head_on, 1e-6), liquid.options.x));
    float glow = head_on * head_on * smoothstep(0.0, 0.55, -height * liquid.sizes.z);
    vec3 body = mix(liquid.color.rgb + liquid.glow_color.rgb * (liquid.glow_color.a * glow), 0.75 * liquid.foam_color.rgb, foam);
    result = vec4(sat(body + liquid.rim_color.rgb * (liquid.rim_color.a * rim)), 1.0) * (liquid.color.a * wet * outline(head_on, 0.004, 0.0));
#endif
    if (result.a <= 0.0)
        discard;
#endif
}
