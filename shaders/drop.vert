// A single drop's triangle or, with MERGED, one tile of the blobs' field. Lengths are pixels, and y grows downward.
#include "drop.glsl"
#include "water_paint.glsl"

// In the frame; then within the drop, along and across its way, or within the tile.
layout(location = 0) in vec4 corner;
// A drop's radius, the length of its tail, and its direction. A tile's number.
layout(location = 1) in vec4 shape;
// A drop's opacity, and how far it is foam. Then its depth, or a tile's.
layout(location = 2) in vec4 look;

uniform vec4 frame; // its width and height; the water's reflectivity

out vec2 within;
flat out Paint paint;
flat out vec4 form;
flat out vec2 single;

#ifdef POURED
Paint mix_paint() {
    return Paint(water_color.rgb, water_color.a, foam_color.rgb, light_strengths.z);
}
#else
Paint mix_paint() {
    float glow = light_strengths.y;
    float murk = light_strengths.z;

    // Left out, foam is as bright as the water lets it be, so that it does not glare at night.
    const float FROM_WATER = 1.6;
    const float WHITE_FROM_WATER = 1.5;
    vec3 froth = sat(water_color.rgb * FROM_WATER + dot(water_color.rgb, vec3(WHITE_FROM_WATER)));

    // Spray is the water from just under the surface, and glows as that does.
    const float UNLIT = 0.85;
    const float SHARE_OF_GLOW = 0.5;
    const float CLEAR_OPACITY = 0.84;
    vec3 liquid = water_color.rgb * UNLIT + color_of_light() * (glow * GLOW_LIGHT * SHARE_OF_GLOW);

    // The spray of a water that mirrors the sky is as bright as that.
    const float MIRRORED = 0.24;
    vec3 foam = mix(froth, foam_color.rgb, foam_color.a);
    float reflectivity = frame.z;
    liquid = mix(liquid, foam, MIRRORED * reflectivity * reflectivity * reflectivity);
    return Paint(liquid, water_color.a, foam, mix(CLEAR_OPACITY, 1.0, murk));
}
#endif

void main() {
    gl_Position = vec4(corner.xy / frame.xy * 2.0 - 1.0, look.z, 1.0);
    within = corner.zw;
    paint = mix_paint();
    form = shape;
    single = look.xy;
}
