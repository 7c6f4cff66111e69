// A reflecting top face that fades into a see-through side face, with foam and a ring under each crest.
// EDGE draws any part. INNER, away from the edges, and DEEP, the side face alone, give the same colours for less.
// variants: EDGE | INNER | DEEP | EDGE CAUSTICS TABLED QUICK CLOSE | DEEP CAUSTICS TABLED QUICK CLOSE

#include "water.glsl"

uniform sampler2D scene;
uniform sampler2D columns; // displacement, foam thickness, cosine of the slope, screen height of the top face's end
uniform sampler2D rows;    // noise for the refraction, and for the reflection's x and y; the ring's reach

in vec4 place;
in vec4 mirror;
flat in Water water;
out vec4 result;

#ifdef CAUSTICS
#include "cells.glsl"
#include "distortion.glsl"
in vec2 cell;
in vec4 turns;
#endif

float coverage(float below, float cosine) {
    vec2 pixels = PIXELS_PER(place.xy);
    float across = min(place.x - water.walls.x, water.walls.y - place.x) * pixels.x;
    float upright = min(below * cosine, place.y - water.walls.z) * pixels.y;
    return sat(across + 0.5) * sat(upright + 0.5);
}

// The side face: what lies behind, tinted and dimmed by the water in front of it.
vec3 side_face(vec2 here, float shimmer) {
    vec3 behind = textureLod(scene, here + vec2(shimmer * water.flows.x, 0.0), 0.0).rgb;
    float shallow = sat((place.y - water.walls.z) * water.walls.w);
    vec3 body = water.color.rgb * mix(water.deep.rgb, vec3(1.0), shallow);
    vec3 clear = mix(water.tint * (water.deep.rgb * 0.9 + 0.08), water.tint * 0.36 + 0.13, shallow * shallow);
    vec3 color = body * (0.44 - 0.12 * shallow) + behind * clear;
#ifdef CAUSTICS
    float spread = min(nearest_point(vec3(cell + 0.16 * distortion(turns), 0.0)), 0.9);
    float light = spread * spread * spread * sat(1.0 + place.y * water.depths.w);
    color += (behind * 0.8 + 0.2) * (water.tint * 0.6 + 0.4) * (light * water.tilt.w);
#endif
    return color;
}

// The top face: a mirror, strongest at the far edge, where it is seen at a glance.
vec3 top_face(vec3 color, vec2 here, vec4 column, vec4 row) {
    float lift = column.x, below = lift - place.y, reflectivity = water.depths.z;
    vec3 clip = mirror.xyz + water.tilt.xyz * lift;
    vec2 mirrored = clip.xy * (0.5 / clip.z) + 0.5 + row.yz * water.flows.yz;
    vec4 reflected = textureLod(scene, mirrored, 0.0);

    // It gives way to the side face at its depth, and sooner where the mirror would leave the frame.
    float top = sat((1.05 - column.w - here.y) * 10.0);
    top = min(top * top * (3.0 - 2.0 * top), sat(mirrored.y * 20.0));
    float glance = sat(1.0 - below * water.depths.x);
    // Short streaks where a row's ripple tilts towards the light, so that even a plain sky gives a lively surface.
    float streak = abs(fract(mirror.w + 1.7 * row.x) - 0.5);
    float glint = sat(7.0 * row.z + 11.2 * streak - 7.14) * water.flows.w;
    float shine = (0.47 + 0.42 * reflectivity) * (1.0 + 0.22 * row.y * water.flows.w);
    vec3 filtered = mix(water.tint, vec3(1.0), reflectivity * (0.75 + 0.2 * glance)) * shine + 0.4 * glint;
    float gloss = reflectivity * (0.6 + 0.4 * glance) * top * mix(glint, 1.0, reflected.a);
    color = mix(color, reflected.rgb * filtered + water.color.rgb * (0.08 + 0.25 * glint), gloss);

#ifdef EDGE
    // Light comes through a standing wave, which would otherwise vanish against the sky that it mirrors.
    color = mix(color, water.color.rgb * (0.9 + 0.9 * sat(place.y)), 0.72 * sat(place.y * 3.5));
    float q = (place.y + row.w * lift) * water.depths.x;
    float ring = smoothstep(0.0, 0.25, smoothstep(0.0, 0.05, q) - smoothstep(0.0, 0.2, q)) * top;
    float foam = sat(1.0 - (below - column.y) * water.depths.y);
    // Foam takes its light from the water and the sky, so that it does not glare at night.
    vec3 froth = sat(water.color.rgb * 1.6 + reflected.rgb * 0.5 + dot(water.color.rgb, vec3(1.1)));
    color = mix(color, froth, max(foam * 0.85, ring * 0.3));
#endif
    return color;
}

void main() {
    ivec2 index = clamp(ivec2(place.zw), ivec2(0), ivec2(water.sizes.xy));
    vec4 row = texelFetch(rows, ivec2(index.y, 0), 0);
    vec2 here = gl_FragCoord.xy * water.sizes.zw; // y grows downward, as the frame's rows do
    vec3 color = side_face(here, row.x);
#ifndef DEEP
    vec4 column = texelFetch(columns, ivec2(index.x, 0), 0);
    color = top_face(color, here, column, row);
#endif
#ifdef EDGE
    result = vec4(sat(color), 1.0) * (water.color.a * coverage(column.x - place.y, column.z));
#else
    result = vec4(color, 1.0);
#endif
}
