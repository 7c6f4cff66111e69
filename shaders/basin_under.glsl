// What is seen through the water: the floor and the walls, under caustics.

uniform sampler2D picture;
uniform sampler2D caustics;

const float SUN_SHARE = 0.7 ;     // of the light on the floor; the rest is the sky's, which waves do not focus
const float FRINGE = 0.55;        // pixels by which red and blue caustics lie to either side of green
const float SPILL = 0.45;         // of light too bright to show, that whitens the other colours
const float PENUMBRA = 0.012;
const float WALL_STREAK = 0.45;   // how far out on the floor a wall's caustics come from, for each unit up
const float CORNER_SHADE = 0.22;  // where a wall meets the floor or another wall
const float CORNER_REACH = 0.03;
const vec3 BAND_TINT = vec3(0.07, 0.22, 0.52);
const float MIPMAP_BIAS = -0.25;

// Snell's law, for a ray that enters the water. No angle is too shallow for that.
vec3 refracted(vec3 way, vec3 normal) {
    float cosine = abs(dot(way, normal));
    float inner_cosine = sqrt(1.0 - (1.0 - cosine * cosine) / (WATER_INDEX * WATER_INDEX));
    return way / WATER_INDEX + (cosine / WATER_INDEX - inner_cosine) * normal;
}

// Where a point of the floor is on the maps of the surface and of the light.
vec2 on_map(vec2 point) {
    return point * (0.5 / HALF_SIZE) + 0.5;
}

// How far the sun's rays go sideways in the water, for each unit up.
vec2 sun_slant() {
    return sunlight.xz * inversesqrt(WATER_INDEX * WATER_INDEX - dot(sunlight.xz, sunlight.xz));
}

// Its mean is 1, since a smooth field's slope has a mean of 0.
vec3 caustic_light(vec2 point) {
    float light = textureLod(caustics, on_map(point), 0.0).r;
    float fringe = FRINGE * (dFdx(light) + dFdy(light));
    return light + vec3(fringe, 0.0, -fringe);
}

vec3 floor_color(vec2 point) {
#ifdef PLAIN
    return floor_paint.rgb;
#else
    vec4 texel = texture(picture, point * flooring.xy + 0.5, MIPMAP_BIAS);
    return floor_paint.rgb * (texel.rgb + (1.0 - texel.a));
#endif
}

#ifdef WALLS
// A point on the floor or on a wall. The walls are folded down flat, to carry on the floor's picture.
vec3 lit_lining(vec3 point, float wet) {
    float up = max(point.y + WATER_DEPTH, 0.0);
    vec2 inside = HALF_SIZE - abs(point.xz);
    vec2 outward = sign(point.xz) * (inside.x < inside.y ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
    float on_wall = share_above_zero(up - max(min(inside.x, inside.y), 0.0));

    vec3 color = floor_color(point.xz + outward * up);
    color = mix(color, rim_paint.rgb, on_wall * (1.0 - flooring.z));
    color *= mix(vec3(1.0), BAND_TINT, share_above_zero(point.y - RIM_HEIGHT + murk_paint.w) * flooring.z);

    // The sun reaches a point if its ray from there leaves between the walls.
    vec2 opening = HALF_SIZE - abs(point.xz + sun_slant() * (RIM_HEIGHT - point.y));
    float shadow = floor_paint.w * sat(-min(opening.x, opening.y) / PENUMBRA);
    vec3 sun = caustic_light(point.xz + (sun_slant() - outward) * (up * WALL_STREAK));
    sun = mix(vec3(1.0), sun, 0.25 + 0.75 * wet) * (1.0 - shadow);

    // Of the distances to the floor and to two walls, one is 0. The middle one is that to a corner.
    float to_corner = max(min(inside.x, inside.y), min(max(inside.x, inside.y), up));
    float closeness = sat(1.0 - to_corner / CORNER_REACH);
    return color * mix(vec3(1.0), sun, SUN_SHARE) * (1.0 - CORNER_SHADE * closeness * closeness);
}
#else
// Cut sides mirror a ray from within, as an aquarium's do.
vec3 lit_lining(vec3 point, float wet) {
    vec2 folded = (abs(fract(point.xz * (0.25 / HALF_SIZE) - 0.25) - 0.5) * 4.0 - 1.0) * HALF_SIZE;
    return floor_color(folded) * mix(vec3(1.0), caustic_light(folded), SUN_SHARE);
}
#endif

// Light loses colour on its way `down` to a thing and on its way `back`, and murk veils it on the latter.
vec3 through_water(vec3 color, float cover, float down, float back) {
    vec3 tinted = color * exp2(absorption.rgb * (down + back));
    return mix(murk_paint.rgb * cover, tinted, exp2(absorption.w * back));
}

// Follows a ray from a point in the water. One that rises is mirrored down again by the surface.
vec3 seen_under(vec3 from, vec3 way, float wet) {
    float height = way.y > 0.0 ? -from.y : from.y;
    float travel = max(height + WATER_DEPTH, 0.0) / max(abs(way.y), 1e-3);
#ifdef WALLS
    travel = clamp(way_to_wall(from, way), 0.0, travel) * sign(wet);
#endif
    vec3 point = from + way * travel;
    point.y = way.y > 0.0 ? -abs(point.y) : point.y;

    // Walls are lit by the floor as much as from above, so they have its tint even near the surface.
    float down = 0.5 * (max(-point.y, 0.0) + WATER_DEPTH) * wet;
    return through_water(lit_lining(point, wet), 1.0, down, travel);
}

vec3 spilled(vec3 color) {
    float brightest = max(color.r, max(color.g, color.b));
    return color + SPILL * max(brightest - 1.0, 0.0);
}
