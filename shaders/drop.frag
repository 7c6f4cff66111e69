// Drops, bubbles and foam: one at a time or, with MERGED, run together with each other and with the surface. AIR
// makes that a cavity under the surface. Lengths are pixels, and y grows downward. Constants were chosen by eye.
// variants: | MERGED | MERGED AIR

#include "drop.glsl"
#include "drop_constants.h"

in vec2 within;
flat in Paint paint;
flat in vec4 form;
out vec4 result;

const vec2 TO_LIGHT = vec2(-0.55, -0.835);

// A pixel's place in a body of liquid or air.
struct Spot {
    float distance; // to the outline; negative inside
    vec2 outward;
    float radius; // of the body, there
};

// 0 on the axis, and 1 at the outline: on a round body, the sine of the angle to the line of sight.
float rim_of(Spot spot) {
    return sat(1.0 + spot.distance / spot.radius);
}

float highlight(Spot spot) {
    const float PLACE = 0.5;
    const float TIGHTNESS = 9.0;
    vec2 off = spot.outward * rim_of(spot) - TO_LIGHT * PLACE;
    return sat(1.4 - TIGHTNESS * dot(off, off));
}

// The water's colour, deepest on the side away from the light, with a bright rim and a highlight.
vec4 shade_liquid(Spot spot) {
    float rim = rim_of(spot);
    float lit = dot(spot.outward, TO_LIGHT);

    // It is thinner towards its edges, and so paler.
    const float PALENESS = 0.26;
    const float PALENESS_ANYWHERE = 0.6;
    const float SHADE = 0.35;
    float inside = max(-spot.distance / spot.radius, 0.0);
    float thinness = 1.0 / (1.0 + 2.0 * inside * inside);
    vec3 shaded = paint.water * (1.0 + SHADE * lit * thinness);
    vec3 body = mix(shaded, paint.foam, PALENESS * thinness * sat(PALENESS_ANYWHERE + lit));

    const float RIM_START = 0.52;
    const float RIM_FULL = 0.8;
    const float RIM_IN_SHADE = 0.72;
    const float RIM_IN_LIGHT = 0.5;
    float white = smoothstep(RIM_START, RIM_FULL, rim) * sat(RIM_IN_SHADE + RIM_IN_LIGHT * lit);
    white = max(white, highlight(spot));

    return vec4(mix(body, paint.foam, white), 1.0) * mix(paint.opacity, 1.0, white);
}

// Air is seen by its wall, which mirrors all light that meets it at a glance.
vec4 shade_air(Spot spot, float wall) {
    const float HAZE = 0.13;
    const float WALL_OPACITY = 0.62;
    const float WALL_IN_LIGHT = 0.25;
    float opacity = HAZE + wall * (WALL_OPACITY + WALL_IN_LIGHT * dot(spot.outward, TO_LIGHT));
    return vec4(paint.foam, 1.0) * opacity;
}

#ifdef MERGED
uniform sampler2D field;
uniform sampler2D columns;
in vec3 on_plane; // the sheet's column, metres over the resting surface, and pixels a metre

Spot read_field() {
    ivec2 pixel = ivec2(within);
    vec4 texel = texelFetch(field, ivec2(pixel.y * BLOB_TILE + pixel.x, int(form.x)), 0);
    return Spot(texel.x, texel.yz, max(texel.w, 0.01));
}

// How far above the water's surface the pixel is. Beyond the water's ends, that is far.
float above_surface() {
    const float FAR = 1e4;
    float last_column = form.y;
    vec4 column = texelFetch(columns, ivec2(clamp(on_plane.x, 0.0, last_column), 0), 0);
    float lift = column.x;
    float slope_cosine = column.z;

    float above = (on_plane.y - lift) * slope_cosine * on_plane.z;
    bool over_water = on_plane.x >= 0.0 && on_plane.x <= last_column + 1.0;
    return over_water ? above : FAR;
}

// Runs the spot together with a flat body that is `distance` away, by the smooth minimum of passes/blobs.c.
// Returns the spot's share of the result.
float merge(inout Spot spot, float distance, vec2 outward) {
    float blend = BLOB_BLEND * spot.radius;
    float share = sat(0.5 + 0.5 * (distance - spot.distance) / blend);
    spot.distance = mix(distance, spot.distance, share) - blend * share * (1.0 - share);
    spot.outward = mix(outward, spot.outward, share);
    return share;
}

#ifdef AIR
void main() {
    Spot spot = read_field();
    float above = above_surface();
    float share = merge(spot, -above, vec2(0.0, 1.0));

    const float WALL_THICKNESS = 0.45; // in radii
    float wall = sat(1.0 + spot.distance / (WALL_THICKNESS * spot.radius));
    const float CHURN = 0.1;
    vec4 color = shade_air(spot, wall * wall) + vec4(paint.foam, 1.0) * CHURN * (1.0 - wall);
    result = color * (paint.alpha * sat(0.5 - spot.distance) * sat(0.5 - above) * sat(4.0 * share));
}
#else
void main() {
    Spot spot = read_field();
    float above = above_surface();
    float share = merge(spot, above, vec2(0.0, -1.0));

    // It fades into the water, over the line of foam.
    const float ROOT_DEPTH = 1.2; // in radii
    float root = sat(1.0 + above / (ROOT_DEPTH * spot.radius));

    // A thin finger is shaded as the edge of a thicker one, so that it keeps a bright outline.
    const float LEAST_RADIUS = 4.5;
    spot.radius = max(spot.radius, LEAST_RADIUS);
    result = shade_liquid(spot) * (paint.alpha * sat(0.5 - spot.distance) * root * sat(4.0 * share));
}
#endif

#else
flat in vec3 single;

// A disc at the head, which narrows to a smaller one at the tail.
Spot find_spot() {
    float head_radius = form.x;
    float tail_length = form.y;
    vec2 ahead = form.zw;

    float back = clamp(-within.x, 0.0, tail_length);
    vec2 offset = vec2(within.x + back, within.y);
    float from_axis = sqrt(dot(offset, offset) + 1e-6);
    float radius = head_radius * mix(1.0, DROP_TAIL, back / max(tail_length, head_radius));

    vec2 outward = offset.x * ahead + offset.y * vec2(-ahead.y, ahead.x);
    return Spot(from_axis - radius, outward / from_axis, radius);
}

void main() {
    float opacity = single.x;
    float foam = single.y;
    float air = single.z;
    Spot spot = find_spot();

    const float FOAM_WHITENESS = 0.75;
    vec4 white = vec4(paint.foam, 1.0);
    vec4 liquid = mix(shade_liquid(spot), white, foam * FOAM_WHITENESS);

    float rim = rim_of(spot);
    vec4 bubble = mix(shade_air(spot, rim * rim * rim), white, highlight(spot));
    result = mix(liquid, bubble, air) * (paint.alpha * opacity * sat(0.5 - spot.distance));
}
#endif
