// variants: TOP | BODY | GLASS | VESSEL | GLASS OPEN | VESSEL OPEN
// Throughout, `head_on` is N.V: 1 where the surface faces the eye, and 0 at its outline.

#include "container.glsl"
#include "light.glsl"

flat in Liquid liquid;
in float height;
in vec3 facing;
in vec3 sight;
#ifdef OPEN
in float under_top; // as a share of the mesh's height
#endif
out vec4 result;

// On a coarse mesh, N.V squared stops this far short of 0 at the outline.
const float GLASS_SLACK = 0.03;
const float LIQUID_SLACK = 0.004;

// How much of a pixel lies inside a curved outline, moved `inset` pixels inward. Near the outline, the square of
// N.V grows evenly with the distance from it.
float outline(float head_on, float slack, float inset) {
    float squared = head_on * head_on - slack;
    return smooths_outline(liquid) ? sat(squared * PIXELS_PER(squared) - inset) : 1.0;
}

// How much of a pixel lies under the liquid's surface. `pixels` is how many a metre of height spans.
float wet_share(float pixels) {
    return sat(0.5 - (height - cut_height(liquid)) * pixels);
}

#if defined(GLASS) || defined(VESSEL)

// A highlight is an arc: where the normal leans from the eye by a sine within `band`, towards `direction`.
struct Highlight {
    vec2 band;
    float softness;
    vec2 direction;
    vec2 spread; // the cosines from `direction` between which it fades in
    float strength;
};

// A tall window to the upper left, and a faint answer from the lower right.
const Highlight WINDOW = Highlight(vec2(0.58, 0.74), 0.015, vec2(-0.906, 0.423), vec2(0.8, 0.86), 0.8);
const Highlight ANSWER = Highlight(vec2(0.78, 0.85), 0.02, vec2(0.866, -0.5), vec2(0.72, 0.98), 0.3);
const float SHINE_PER_ALPHA = 4.0; // highlights fade out with the last of the glass
const float LEAST_LEAN = 1e-4;

float highlight(Highlight light, float lean, vec2 direction) {
    float past_start = smoothstep(light.band.x - light.softness, light.band.x + light.softness, lean);
    float past_end = smoothstep(light.band.y - light.softness, light.band.y + light.softness, lean);
    float along = smoothstep(light.spread.x, light.spread.y, dot(direction, light.direction));
    return light.strength * (past_start * (1.0 - past_end) * along);
}

// How far the highlights whiten a surface of this normal.
float shine_at(vec3 normal) {
    float lean = length(normal.xy);
    vec2 direction = normal.xy / max(lean, LEAST_LEAN);
    float shine = highlight(WINDOW, lean, direction) + highlight(ANSWER, lean, direction);
    return shine * sat(liquid.color.a * SHINE_PER_ALPHA);
}

#endif
#ifdef GLASS

// Opacity, as shares of the colour's alpha: a little everywhere, more as the glass turns away, and a firm edge.
const float FACE_OPACITY = 0.03;
const float TURNING_OPACITY = 0.7;
const float EDGE_OPACITY = 0.85;
const vec2 EDGE_RANGE = vec2(0.5, 0.68); // of 1 - N.V

vec4 shade(vec3 normal, float head_on) {
    float edge = 1.0 - sat(head_on);
    float turning = TURNING_OPACITY * edge * edge * edge;
    float firm_edge = EDGE_OPACITY * smoothstep(EDGE_RANGE.x, EDGE_RANGE.y, edge);
    float opacity = liquid.color.a * (FACE_OPACITY + turning + firm_edge);
    vec4 tinted = vec4(liquid.color.rgb, 1.0) * sat(opacity);

    return mix(tinted, vec4(1.0), shine_at(normal)) * outline(head_on, GLASS_SLACK, 0.0);
}

#endif
#ifdef VESSEL

// A vessel's own mesh runs from clear glass to glazed china as its alpha rises over this range.
const vec2 CHINA_RANGE = vec2(0.4, 1.0);

// Glass has to show on white and on black, so it has both darker and lighter parts. A ray through a hollow vessel
// meets four faces. Opacities are shares of the colour's alpha.
const float FACE_OPACITY = 0.24;
const float FACE_SHADE = 0.22;
const float TURNING_OPACITY = 0.9;        // the pale band where it turns away
const float TRAPPED_OPACITY = 2.1;        // the dark line at the very edge, where light is trapped
const float TRAPPED_SHADE = 0.13;
const vec2 TRAPPED_RANGE = vec2(0.5, 0.9); // of 1 - N.V
const float SKY_OPACITY = 0.8; // the sky, on what faces up: a lip, a foot or a shoulder
const vec2 SKY_RANGE = vec2(0.15, 0.8); // of the normal's y
const float NEAR_SHINE = 0.6;
const float FAR_SHINE = 0.12;             // highlights on faces that are seen from behind

// China is lit from the key light's side, softly, and a little by the sky.
const float CHINA_AMBIENT = 0.42;
const float CHINA_DIFFUSE = 0.72;
const float CHINA_WRAP = 0.45; // how far the light reaches round into the shadow, as a cosine
const float CHINA_EDGE = 0.3;  // how much darker it is at its outline
const float CHINA_SHINE = 0.8;

vec4 over(vec4 front, vec4 back) {
    return front + back * (1.0 - front.a);
}

vec4 tint(float shade, float opacity) {
    return vec4(liquid.color.rgb * shade, 1.0) * sat(liquid.color.a * opacity);
}

vec4 clear_glass(vec3 normal, float edge, float shine) {
    float sky = gl_FrontFacing ? smoothstep(SKY_RANGE.x, SKY_RANGE.y, normal.y) : 0.0;
    float trapped = smoothstep(TRAPPED_RANGE.x, TRAPPED_RANGE.y, edge);

    vec4 color = tint(FACE_SHADE, FACE_OPACITY);
    color = over(tint(1.0, TURNING_OPACITY * edge * edge * edge), color);
    color = over(tint(1.0, SKY_OPACITY * sky), color);
    color = over(tint(TRAPPED_SHADE, TRAPPED_OPACITY * trapped), color);
    return mix(color, vec4(1.0), shine);
}

vec4 china(vec3 normal, float edge, float shine) {
    float lit = sat((dot(normal, LIGHT) + CHINA_WRAP) / (1.0 + CHINA_WRAP));
    float brightness = (CHINA_AMBIENT + CHINA_DIFFUSE * lit * lit) * (1.0 - CHINA_EDGE * edge * edge);
    return vec4(mix(sat(liquid.color.rgb * brightness), vec3(1.0), CHINA_SHINE * shine), 1.0);
}

vec4 shade(vec3 normal, float head_on) {
    float edge = 1.0 - abs(head_on);
    vec3 seen_normal = gl_FrontFacing ? normal : -normal;
    float shine = shine_at(seen_normal) * (gl_FrontFacing ? NEAR_SHINE : FAR_SHINE);

    float density = smoothstep(CHINA_RANGE.x, CHINA_RANGE.y, liquid.color.a);
    return mix(clear_glass(seen_normal, edge, shine), china(seen_normal, edge, shine), density);
}

#endif
#ifdef TOP

// The top keeps back from the outline, or it would show through the body's smoothed edge.
const float TOP_INSET = 1.0; // pixels

vec4 shade(vec3 normal, float head_on) {
    float wet = wet_share(PIXELS_PER(height));
    return premultiplied(liquid.color) * (wet * outline(head_on, LIQUID_SLACK, TOP_INSET));
}

#endif
#ifdef BODY

const float FOAM_BRIGHTNESS = 0.75;
const float RIM_START = 0.5;
const float GLOW_DEPTH = 0.55; // in widths of the vessel: the glow is full from here down
const float LEAST_HEAD_ON = 1e-6; // pow(0, 0) is undefined

vec4 shade(vec3 normal, float head_on) {
    float pixels = PIXELS_PER(height);

    // A line of foam that is thinner than a pixel fades.
    float in_foam = sat(0.5 + (height + foam_width(liquid)) * pixels);
    float foam = in_foam * sat(foam_width(liquid) * pixels) * liquid.foam_color.a;
    float rim = smoothstep(RIM_START, 1.0, 1.0 - pow(max(head_on, LEAST_HEAD_ON), rim_power(liquid)));
    float glow = head_on * head_on * smoothstep(0.0, GLOW_DEPTH, -height * per_width(liquid));

    vec3 color = liquid.color.rgb + liquid.glow_color.rgb * (liquid.glow_color.a * glow);
    color = mix(color, FOAM_BRIGHTNESS * liquid.foam_color.rgb, foam);
    color += liquid.rim_color.rgb * (liquid.rim_color.a * rim);

    float coverage = liquid.color.a * wet_share(pixels) * outline(head_on, LIQUID_SLACK, 0.0);
    return vec4(sat(color), 1.0) * coverage;
}

#endif

void main() {
    vec3 normal = normalize(facing);
    float head_on = dot(normal, normalize(sight));
    result = shade(normal, head_on);

#ifdef OPEN
    const float LID_THICKNESS = 1e-5;
    if (under_top < LID_THICKNESS)
        discard;
#endif

#if defined(TOP) || defined(BODY)
    // The liquid writes depth, but must not where it is absent.
    if (result.a <= 0.0)
        discard;
#endif
}
