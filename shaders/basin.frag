// A basin, in three parts that are drawn in this order: its surface, its cut SIDE, and its STONE. Each smooths
// its own outline, and reaches a little way under the next, so that no background shows between them.
// variants: | OVERHEAD PLAIN | GRAZING WALLS CLOUDS DEPTH MIRRORED SUNKEN | SIDE | SIDE WALLS DEPTH SUNKEN
// variants: STONE | STONE WALLS DEPTH

#define PASSED in
#include "basin.glsl"
#include "basin_constants.h"
#include "basin_ray.glsl"
#include "basin_under.glsl"
#include "basin_layers.glsl"
#include "basin_surface.glsl"
#include "basin_stone.glsl"

out vec4 result;

const float THING_GAIN = 7.0;     // things are mirrored this much more than the sky, or they would be lost
const float MOST_THING_SHARE = 0.5;
const float SKY_RELIEF = 1.7;     // slopes count this much more for what they mirror, so that small waves show
const float SUNNY_SLOPE = 1.1;    // how much more light a slope of 1 lets in when it faces the sun
const float SUNNY_SKY = 7.0;      // and how many times it doubles the sky that is mirrored
const float MOST_SUNWARD = 0.25;
const float SIDE_MURK = 0.3;      // of a cut side's colour, so that it reads as a face
const float SIDE_SIGHT = 2.5;     // how far one can see into it
const float SHAFT_LIGHT = 0.16;
const float WATERLINE_LIGHT = 0.55;
const float WATERLINE_WIDTH = 0.003;

void drop_if_unseen(float cover) {
#if defined(DEPTH) || defined(STONE)
    if (cover <= 0.0)
        discard;
#endif
}

#if defined(STONE)
void main() {
    Ray ray = cast_ray();
    vec3 point = place + ray.way * ray.enter;
    float outside = out_of_hollow(point);
    float cover = ray.enter > ray.eye ? min(ray.cover, share_above_zero(outside)) : 0.0;
    float pixel = length(cross(ray.way, dFdx(place))) + 1e-9;
    drop_if_unseen(cover);

    result = vec4(stone_color(point, outside, min(pixel, PIXEL)), 1.0) * cover;
    leave_depth(point - ray.way * (0.25 * PIXEL)); // in front of a cut side in the same plane
}
#elif defined(SIDE)
void main() {
    Ray ray = cast_ray();
    vec3 point = place + ray.way * ray.enter;
    vec3 wave = wave_at(point);
    float under = wave.z - point.y;
    float cover = min(ray.cover, share_above_zero(under));

    // From within the water there is no face to bend the ray.
    vec2 inside = HALF_SIZE - abs(point.xz);
    vec2 facing = -sign(ray.way.xz) * (abs(inside.x) < abs(inside.y) ? vec2(1.0, 0.0) : vec2(0.0, 1.0));
    vec3 way = ray.enter > ray.eye ? refracted(ray.way, vec3(facing.x, 0.0, facing.y)) : ray.way;
    vec3 color = seen_under(point, way, 1.0);

    // Shafts of light slant down from the crests.
    float lowness = sat(-point.y / WATER_DEPTH);
    vec2 source = point.xz - facing * (0.3 * WATER_DEPTH) - sun_slant() * point.y;
    float shaft = min(textureLod(caustics, on_map(source), 0.0).r, 3.0) - 1.0;
    vec3 body = mix(exp2(absorption.rgb * 4.0 * WATER_DEPTH), murk_paint.rgb, 0.55 + 0.45 * lowness);
    body *= 1.0 - 0.3 * lowness + 2.0 * SHAFT_LIGHT * shaft * (1.0 - lowness);

    float haze = SIDE_MURK + 0.1 * facing.x;
#ifndef WALLS
    haze = mix(haze, 1.0, sat(WATER_DEPTH * (1.0 - lowness * sign(-way.y)) / (SIDE_SIGHT * abs(way.y) + 1e-6)));
#endif
    color = with_sunken_things(mix(color, body, haze), vec2(0.0), 1.0);
    color = mix(color, horizon_paint.rgb, WATERLINE_LIGHT * sat(1.0 - under / max(WATERLINE_WIDTH, PIXEL)));

    drop_if_unseen(cover);
    result = vec4(min(spilled(color), 1.0), 1.0) * cover;
    leave_depth(point);
}
#else
vec3 mirrored_over(vec3 color, vec3 point, Hit hit) {
    vec3 way = normalize(gaze);
    vec2 slope = hit.slope * mix(1.0, SKY_RELIEF, sat(-2.0 * way.y));
    vec3 normal = normalize(vec3(-slope.x, 1.0, -slope.y));
    float cosine = -dot(way, normal);
    vec3 onward = way + 2.0 * cosine * normal;
    float share = mirrored_share(cosine) * hit.wet;

    vec4 thing = mirrored_things(hit.slope);
    float thing_share = max(share, min(share * THING_GAIN, MOST_THING_SHARE));
    float sunward = hit.wet * clamp(-dot(hit.slope, sunlight.xz), -MOST_SUNWARD, MOST_SUNWARD);
    color *= 1.0 + SUNNY_SLOPE * sunward;
    vec3 sky = share * sky_along(onward) * exp2(SUNNY_SKY * sunward) + hit.wet * glint_along(onward);
#ifdef WALLS
    float over_rim = point.y + abs(onward.y) * way_to_wall(point, onward) - RIM_HEIGHT;
    vec3 wall = mix(rim_paint.rgb * 0.6, BAND_TINT * 0.7, step(1e-6, murk_paint.w));
    sky = mix(wall * share, sky, share_above_zero(over_rim));
#endif
    return color * (1.0 - mix(share, thing_share, thing.a)) + sky * (1.0 - thing.a) + thing.rgb * thing_share;
}

void main() {
    Ray ray = cast_ray();
    Hit hit = meet_waves(ray);
    float along = hit.along;
    float cover = min(ray.cover, hit.wet);
    float depth_along = ray.way.y < 0.0 ? min(along, -place.y / ray.way.y) : along; // no lower than at rest

#ifdef WALLS
    // A ray that misses the water meets the dry part of a wall, unless it passes over the rim.
    float to_wall = way_to_wall(place, ray.way);
    along = hit.wet > 0.0 ? min(along, to_wall) : to_wall;
    float under_rim = RIM_HEIGHT - place.y - ray.way.y * to_wall;
    cover = min(ray.cover, max(hit.wet, ray.way.y < 0.0 ? sat(2.0 + under_rim / PIXEL) : share_above_zero(under_rim)));
    float to_rim = ray.way.y < 0.0 ? (RIM_HEIGHT - place.y) / ray.way.y + PIXEL : to_wall;
    depth_along = hit.wet > 0.5 ? depth_along : clamp(to_rim, to_wall, to_wall + 8.0 * PIXEL);
#endif

    vec2 bending = hit.slope * flooring.w;
    vec3 way = refracted(ray.way, normalize(vec3(-bending.x, 1.0, -bending.y)));
    way.y = min(way.y, -0.2);
    vec3 point = place + ray.way * along;
    vec3 color = with_sunken_things(seen_under(point, way, hit.wet), hit.slope, hit.wet);
    color = mirrored_over(color, point, hit);

    cover = along < ray.eye ? 0.0 : cover;
    drop_if_unseen(cover);
    result = vec4(min(spilled(color), 1.0), 1.0) * cover;
    leave_depth(place + ray.way * max(depth_along, ray.enter + 0.5 * PIXEL));
}
#endif
