// Water seen from the side: a mirroring top face that fades into a see-through side face, with foam along the
// surface and a pale ring under each crest. It is a stylised look, so its constants were chosen by eye.
//
// EDGE draws any part. INNER, away from the edges, and DEEP, the side face alone, give the same colours for less.
// LIT adds light shafts, glow, murk and refraction by the waves. BODIES draws only over bodies, more clearly.
// variants: EDGE | INNER | DEEP | EDGE CAUSTICS TABLED QUICK CLOSE | DEEP CAUSTICS TABLED QUICK CLOSE
// variants: EDGE LIT | DEEP LIT CAUSTICS TABLED QUICK CLOSE | EDGE BODIES LIT CAUSTICS TABLED QUICK CLOSE

#include "water.glsl"
#include "water_constants.h"

uniform sampler2D scene; // all that was drawn before
uniform sampler2D columns;
uniform sampler2D rows;
uniform sampler2D body_mask;
uniform vec4 foam_color; // alpha is 0 if it was left out

in vec4 place;
in vec4 mirror;
flat in Water water;
out vec4 result;

// What depends on x alone, or on y alone, comes in tables from passes/water_sheet.c.
struct Column {
    float lift; // of the surface
    float foam_thickness;
    float slope_cosine;
    float top_face_end; // 0 at the bottom of the frame, and 1 at its top
};

struct Row {
    float refraction_noise; // -1 to 1
    vec2 reflection_noise;
    float ring_reach; // for each metre of crest
};

Column column_numbered(int index) {
    vec4 texel = texelFetch(columns, ivec2(index, 0), 0);
    return Column(texel.x, texel.y, texel.z, texel.w);
}

Row row_numbered(int index) {
    vec4 texel = texelFetch(rows, ivec2(index, 0), 0);
    return Row(texel.x, texel.yz, texel.w);
}

// What is drawn at a place in the frame, from 0 to 1, or as near to it as this water may look.
vec4 scene_at(vec2 where) {
    where.x = clamp(where.x, water.sight_limits.x, water.sight_limits.y);
    return textureLod(scene, where, 0.0);
}

#ifdef CAUSTICS
#include "cells.glsl"
#include "distortion.glsl"
in vec2 cell;
in vec4 turns;

// Light gathers far from the cells' points, which draws a net.
float caustic_net() {
    float spread = min(nearest_point(vec3(cell + CAUSTIC_DISTORTION * distortion(turns), 0.0)), CAUSTIC_RADIUS);
    return spread * spread * spread;
}
#endif

// 1 at the resting surface, and 0 at the bottom.
float height_share() {
    return sat(1.0 + place.y * water.per_height);
}

#ifdef LIT
#include "water_light.glsl"
#else
// What lies behind, tinted and dimmed, plus the light that the water scatters itself.
vec3 side_face(vec2 here, Row row) {
    vec3 behind = scene_at(here + vec2(row.refraction_noise * water.refraction_shift, 0.0)).rgb;
    float shallow = sat((place.y - water.bottom) * water.per_fade_height);

    const float DEEP_SCATTER = 0.44;
    const float SHALLOW_SCATTER_LOSS = 0.12;
    vec3 body = water.color * mix(water.deep_color, vec3(1.0), shallow);
    vec3 scattered = body * (DEEP_SCATTER - SHALLOW_SCATTER_LOSS * shallow);

    const float DEEP_PASSED = 0.9;
    const float DEEP_LEAST = 0.08;
    const float SHALLOW_PASSED = 0.36;
    const float SHALLOW_LEAST = 0.13;
    vec3 passed_deep = water.tint * (water.deep_color * DEEP_PASSED + DEEP_LEAST);
    vec3 passed_shallow = water.tint * SHALLOW_PASSED + SHALLOW_LEAST;
    vec3 color = scattered + behind * mix(passed_deep, passed_shallow, shallow * shallow);

#ifdef CAUSTICS
    const float OFF_SCENERY = 0.8;
    const float OFF_WATER = 0.2;
    const float TINTED = 0.6;
    const float UNTINTED = 0.4;
    float net = caustic_net() * height_share();
    color += (behind * OFF_SCENERY + OFF_WATER) * (water.tint * TINTED + UNTINTED) * (net * water.caustics);
#endif
    return color;
}
#endif

// Where in the frame this point's mirror image is, from 0 to 1.
vec2 mirrored_place(Column column, Row row) {
    vec3 clip = mirror.xyz + water.mirror_shift * column.lift;
    return clip.xy * (0.5 / clip.z) + 0.5 + row.reflection_noise * water.reflection_shift;
}

// 1 on the top face. It gives way to the side face at its depth, and sooner where the mirror would leave the frame.
float top_face_share(vec2 here, vec2 mirrored, Column column) {
    const float PER_BLEND = 1.0 / (2.0 * TOP_FACE_BLEND);
    const float PER_FRAME_EDGE = 20.0;

    float share = sat((1.0 + TOP_FACE_BLEND - column.top_face_end - here.y) * PER_BLEND);
    float eased = share * share * (3.0 - 2.0 * share);
    return min(eased, sat(mirrored.y * PER_FRAME_EDGE));
}

// Short streaks where a row's ripple tilts towards the light, so that even a plain sky gives a lively surface.
// `streak` is a triangle wave along x, from 0 to 0.5; only its tips, on rows that tilt enough, pass the threshold.
float glint_at(Row row) {
    const float ROW_STAGGER = 1.7;
    const float FOR_TILT = 7.0;
    const float FOR_STREAK = 11.2;
    const float THRESHOLD = 7.14;

    float streak = abs(fract(mirror.w + ROW_STAGGER * row.refraction_noise) - 0.5);
    return sat(FOR_TILT * row.reflection_noise.y + FOR_STREAK * streak - THRESHOLD) * water.glints;
}

// A mirror, strongest and least tinted at the far edge, where it is seen at a glance.
vec3 add_reflection(vec3 color, vec4 reflected, float top_face, float below, Row row) {
    float glance = sat(1.0 - below * water.per_top_face_depth);
    float glint = glint_at(row);

    const float LEAST_SHINE = 0.47;
    const float MIRROR_SHINE = 0.42;
    const float RIPPLE_SHINE = 0.22;
    float shine = (LEAST_SHINE + MIRROR_SHINE * water.reflectivity) *
                  (1.0 + RIPPLE_SHINE * row.reflection_noise.x * water.glints);

    const float UNTINTED = 0.75;
    const float UNTINTED_AT_GLANCE = 0.2;
    const float GLINT_GAIN = 0.4;
    vec3 tint = mix(water.tint, vec3(1.0), water.reflectivity * (UNTINTED + UNTINTED_AT_GLANCE * glance));
    vec3 filtered = tint * shine + GLINT_GAIN * glint;

    const float OWN_COLOR = 0.08;
    const float OWN_COLOR_IN_GLINT = 0.25;
    vec3 image = reflected.rgb * filtered + water.color * (OWN_COLOR + OWN_COLOR_IN_GLINT * glint);

    // Where there is nothing to mirror, only the glints show.
    const float GLOSS = 0.6;
    const float GLOSS_AT_GLANCE = 0.4;
    float gloss = water.reflectivity * (GLOSS + GLOSS_AT_GLANCE * glance) * top_face * mix(glint, 1.0, reflected.a);
    return mix(color, image, gloss);
}

// Light comes through a standing wave, which would otherwise vanish against the sky that it mirrors.
vec3 light_crest(vec3 color) {
    const float BRIGHTNESS = 0.9;
    const float OPACITY = 0.72;
    const float PER_HEIGHT = 3.5;

    float height = place.y * water.per_detail;
    vec3 lit = water.color * (BRIGHTNESS + BRIGHTNESS * sat(height));
    return mix(color, lit, OPACITY * sat(height * PER_HEIGHT));
}

// The foam along the surface, and the ring that a crest spreads over the top face below it.
vec3 add_foam(vec3 color, vec3 reflected, float top_face, float below, Column column, Row row) {
    // In shares of the top face's depth, the ring comes in quickly and goes out slowly.
    const float RING_IN = 0.05;
    const float RING_OUT = 0.2;
    const float RING_FULL = 0.25;
    float across = (place.y + row.ring_reach * column.lift) * water.per_top_face_depth;
    float band = smoothstep(0.0, RING_IN, across) - smoothstep(0.0, RING_OUT, across);
    float ring = smoothstep(0.0, RING_FULL, band) * top_face;

    float foam = sat(1.0 - (below - column.foam_thickness) * water.per_foam_depth);

    // Foam takes its light from the water and the sky, so that it does not glare at night.
    const float FROM_WATER = 1.6;
    const float FROM_SKY = 0.5;
    const float WHITE_FROM_WATER = 1.1;
    vec3 froth = sat(water.color * FROM_WATER + reflected * FROM_SKY + dot(water.color, vec3(WHITE_FROM_WATER)));
    froth = mix(froth, foam_color.rgb, foam_color.a);

    const float FOAM_OPACITY = 0.85;
    const float RING_OPACITY = 0.3;
    return mix(color, froth, max(foam * FOAM_OPACITY, ring * RING_OPACITY));
}

// The share of the pixel that is inside the water. `below` times the slope's cosine is the distance to the surface.
float coverage(float below, Column column) {
    vec2 pixels = PIXELS_PER(place.xy);
    vec2 from_ends = vec2(place.x - water.left, water.right - place.x) * water.end_sharpness;
    float across = min(from_ends.x, from_ends.y) * pixels.x;
    float upright = min(below * column.slope_cosine, place.y - water.bottom) * pixels.y;
    return sat(across + 0.5) * sat(upright + 0.5);
}

void main() {
    ivec2 entry = clamp(ivec2(place.zw), ivec2(0), ivec2(water.last_entries));
    Row row = row_numbered(entry.y);
    vec2 here = gl_FragCoord.xy * water.per_frame_size; // y grows downward, as the frame's rows do

#ifdef BODIES
    vec4 body = body_seen(here, row);
    vec3 color = body.rgb;
#else
    vec3 color = side_face(here, row);
#endif

#ifndef DEEP
    Column column = column_numbered(entry.x);
    float below = column.lift - place.y;
    vec2 mirrored = mirrored_place(column, row);
    vec4 reflected = scene_at(mirrored);
    float top_face = top_face_share(here, mirrored, column);
#ifdef BODIES
    const float VEIL = 0.3; // a body is nearer than most of the top face
    top_face *= VEIL;
#endif
    color = add_reflection(color, reflected, top_face, below, row);
#endif

#ifdef EDGE
#ifndef LIT
    color = light_crest(color);
#endif
    color = add_foam(color, reflected.rgb, top_face, below, column, row);
    result = vec4(sat(color), 1.0) * (water.alpha * coverage(below, column));
#ifdef BODIES
    result *= body.a;
#endif
#else
    result = vec4(color, 1.0);
#endif
}
