// A reflecting top face that fades into a see-through side face, with foam and a ring under each crest.
// variants: | CAUSTICS TABLED QUICK

#ifdef CAUSTICS
#include "cells.glsl"
#endif

uniform mat4 to_clip;
uniform vec4 table_sizes;
uniform vec4 walls;  // left, right, bottom; 1 / the height over which depth_color fades
uniform vec4 depths; // 1 / surface_view_depth, 1 / foam_depth, wave_depth_propagation, reflectivity
uniform vec4 flows;  // how far noise shifts the refraction, and the reflection in x and y; the glints' strength
uniform vec4 glints; // turns a metre, and the phase
uniform vec4 caustics; // the cell at place 0, cells a metre, strength
uniform vec4 water_color;
uniform vec4 depth_color;
uniform sampler2D scene;
uniform sampler2D columns; // displacement, foam thickness, cosine of the slope, screen height of the top face's end
uniform sampler2D rows;    // noise for the refraction, and for the reflection's x and y; the ring's reach

in vec2 place;
in vec2 entry;
in vec3 direct;
in vec3 mirror;
out vec4 result;

// y grows downward, as the frame's rows do.
vec2 on_screen(vec3 clip) {
    return clip.xy * (0.5 / clip.z) + 0.5;
}

float coverage(float below, float cosine) {
    vec2 pixels = 1.0 / vec2(PER_PIXEL(place.x), PER_PIXEL(place.y));
    float across = min(place.x - walls.x, walls.y - place.x) * pixels.x;
    float upright = min(below * cosine, place.y - walls.z) * pixels.y;
    return sat(across + 0.5) * sat(upright + 0.5);
}

void main() {
    ivec2 index = ivec2(clamp(entry, vec2(0.0), table_sizes.xy - 1.0));
    vec4 column = texelFetch(columns, ivec2(index.x, 0), 0);
    vec4 row = texelFetch(rows, ivec2(index.y, 0), 0);
    float lift = column.x;
    float below = lift - place.y;

    vec2 here = on_screen(direct);
    vec2 mirrored = on_screen(mirror + to_clip[1].xyw * (2.0 * depths.z * lift)) + row.yz * flows.yz;
    vec4 behind = textureLod(scene, here + vec2(row.x * flows.x, 0.0), 0.0);
    vec4 reflected = textureLod(scene, mirrored, 0.0);

    // The side face: what lies behind, tinted and dimmed by the water in front of it.
    float shallow = sat((place.y - walls.z) * walls.w);
    vec3 body = water_color.rgb * mix(depth_color.rgb, vec3(1.0), shallow);
    vec3 tint = mix(vec3(1.0), water_color.rgb / max(max(water_color.r, water_color.g), max(water_color.b, 0.02)), 0.8);
    vec3 clear = tint * mix(depth_color.rgb * 0.9 + 0.07, vec3(0.42), shallow * shallow);
    vec3 color = body * 0.42 + behind.rgb * clear;
#ifdef CAUSTICS
    float spread = search_cells(vec3(distorted(caustics.xy + place * caustics.z), 0.0), false, false).first;
    float light = spread * spread * spread * (1.0 - sat(place.y / walls.z));
    color += (behind.rgb * 0.8 + 0.2) * mix(tint, vec3(1.0), 0.4) * (light * caustics.w);
#endif

    // The top face: a mirror, strongest at the far edge, where it is seen at a glance.
    float side = max(sat(1.0 - mirrored.y * 20.0), smoothstep(0.0, 1.0, (column.w + 0.05 - (1.0 - here.y)) * 10.0));
    float glance = 1.0 - sat(below * depths.x);
    float gloss = depths.w * (0.6 + 0.4 * glance) * (1.0 - side);
    vec3 mirror_color = reflected.rgb * mix(tint, vec3(1.0), depths.w * (0.75 + 0.2 * glance)) * (0.45 + 0.4 * depths.w) + body * 0.08;
    // Short streaks where a row's ripple tilts towards the light, so that even a plain sky gives a lively surface.
    float streak = abs(fract(place.x * glints.x + glints.y + 1.7 * row.x + 0.9 * place.y) - 0.5) * 2.0;
    float glint = sat((row.z + 0.8 * streak - 1.02) * 7.0) * flows.w;
    mirror_color = mirror_color * (1.0 + 0.22 * row.y * flows.w) + glint * (0.4 * reflected.rgb + 0.25 * water_color.rgb);
    color = mix(color, mirror_color, gloss * mix(glint, 1.0, reflected.a));

    float q = (place.y + row.w * lift) * depths.x;
    float ring = smoothstep(0.0, 0.25, smoothstep(0.0, 0.05, q) - smoothstep(0.0, 0.2, q)) * (1.0 - side);
    float foam = sat(1.0 - (below - column.y) * depths.y);

    // Foam takes its light from the water and the sky, so that it does not glare at night.
    vec3 froth = sat(water_color.rgb * 1.6 + reflected.rgb * 0.5 + dot(water_color.rgb, vec3(1.1)));
    color = mix(color, froth, max(foam * 0.85, ring * 0.3));
    result = vec4(sat(color), 1.0) * (water_color.a * coverage(below, column.z));
}
