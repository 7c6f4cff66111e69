// Drops and foam or, with AIR, bubbles and cavities: one at a time or, with MERGED, as a field of blobs that have
// run together. POURED is a container's liquid. Lengths are pixels, and y grows downward. Constants were chosen by eye.
// variants: | AIR | MERGED | MERGED AIR | POURED | MERGED POURED | POURED CLEAR | MERGED POURED CLEAR

#include "drop.glsl"
#include "drop_constants.h"

in vec2 within;
flat in Paint paint;
flat in vec4 form;
flat in vec2 single;
out vec4 result;

const vec2 TO_LIGHT = vec2(-0.55, -0.835);

// A pixel's place in a body of liquid or air.
struct Spot {
    float covered;
    float inside; // how far from the outline, in radii
    vec2 outward;
};

#ifdef MERGED
uniform sampler2D field; // see BlobField

Spot find_spot() {
    ivec2 pixel = ivec2(within);
    int tile = int(form.x);
    vec4 texel = texelFetch(field, ivec2(pixel.y * BLOB_TILE + pixel.x, tile), 0);
    return Spot(texel.x, 1.0 / max(texel.y, 0.004) - 1.0, 2.0 * texel.zw - 1.0);
}
#else
// A disc at the head, which narrows to a smaller one at the tail.
Spot find_spot() {
    float head_radius = form.x;
    float tail_length = form.y;
    vec2 ahead = form.zw;
    float opacity = single.x;

    float back = clamp(-within.x, 0.0, tail_length);
    vec2 offset = vec2(within.x + back, within.y);
    float from_axis = sqrt(dot(offset, offset) + 1e-6);
    float radius = head_radius * mix(1.0, DROP_TAIL, back / max(tail_length, head_radius));

    vec2 outward = offset.x * ahead + offset.y * vec2(-ahead.y, ahead.x);
    return Spot(opacity * sat(0.5 + radius - from_axis), max(1.0 - from_axis / radius, 0.0), outward / from_axis);
}
#endif

// 0 on the axis, and 1 at the outline: on a round body, the sine of the angle to the line of sight.
float rim_of(Spot spot) {
    return max(1.0 - spot.inside, 0.0);
}

float highlight(Spot spot) {
    const float PLACE = 0.5;
    const float PEAK = 1.4;
    const float TIGHTNESS = 9.0;
    vec2 off = spot.outward * rim_of(spot) - TO_LIGHT * PLACE;
    return sat(PEAK - TIGHTNESS * dot(off, off));
}

#if defined(POURED)
#include "drop_poured.glsl"
#elif defined(AIR)
// Air is seen by its wall, which mirrors all light that meets it at a glance.
vec4 shade(Spot spot) {
    float rim = rim_of(spot);
    float wall = rim * rim * rim;

    const float WALL_OPACITY = 0.62;
    const float WALL_IN_LIGHT = 0.25;
    float opacity = wall * (WALL_OPACITY + WALL_IN_LIGHT * dot(spot.outward, TO_LIGHT));

#ifdef MERGED
    // A cavity is full of spray, which is paler than the deep water around it.
    const float CHURN = 0.42;
    const float CHURN_WHITENESS = 0.3;
    vec4 churn = vec4(mix(paint.water, paint.foam, CHURN_WHITENESS), 1.0) * CHURN;
    return mix(churn, vec4(paint.foam, 1.0), opacity * rim);
#else
    const float HAZE = 0.1;
    return vec4(paint.foam, 1.0) * max(HAZE + opacity, highlight(spot));
#endif
}
#else
// The water's colour, deepest on the side away from the light, with a bright rim and a highlight.
vec4 shade(Spot spot) {
    float lit = dot(spot.outward, TO_LIGHT);

    // It is thinner towards its edges, and so paler.
    const float PALENESS = 0.26;
    const float PALENESS_ANYWHERE = 0.6;
    const float SHADE = 0.35;
    float thinness = 1.0 / (1.0 + 2.0 * spot.inside * spot.inside);
    vec3 shaded = paint.water * (1.0 + SHADE * lit * thinness);
    vec3 body = mix(shaded, paint.foam, PALENESS * thinness * sat(PALENESS_ANYWHERE + lit));

    const float RIM_START = 0.52;
    const float RIM_FULL = 0.8;
    const float RIM_IN_SHADE = 0.72;
    const float RIM_IN_LIGHT = 0.5;
    float white = smoothstep(RIM_START, RIM_FULL, rim_of(spot)) * sat(RIM_IN_SHADE + RIM_IN_LIGHT * lit);
    white = max(white, highlight(spot));

#ifndef MERGED
    const float FOAM_WHITENESS = 0.75;
    float foam = single.y;
    white = mix(white, 1.0, foam * FOAM_WHITENESS);
#endif
    return vec4(mix(body, paint.foam, white), 1.0) * mix(paint.opacity, 1.0, white);
}
#endif

void main() {
    Spot spot = find_spot();
    result = shade(spot) * (paint.alpha * spot.covered);

#ifdef POURED
    // It writes depth, but must not where it is absent.
    if (spot.covered <= 0.0)
        discard;
#endif
}
