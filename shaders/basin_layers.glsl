// Other objects, drawn beforehand: mirrored in the surface, and sunk under it.

uniform sampler2D mirrored_layer;
uniform sampler2D sunken_layer;
uniform vec4 layer_box;  // the pixels that were drawn: left, top, right and bottom
uniform vec4 layer_size; // the frame's width and height; how deep the sunken things lie
uniform vec4 layer_sway; // pixels across and down that a slope along x moves them, and the same for z

vec2 swayed_pixel(vec2 slope, float strength) {
    vec2 share = slope * (strength / MOST_SWAYING_SLOPE);
    vec2 held = share * (MOST_SWAYING_SLOPE * inversesqrt(1.0 + dot(share, share)));
    vec2 pixel = gl_FragCoord.xy + held.x * layer_sway.xy + held.y * layer_sway.zw;
    return clamp(pixel, layer_box.xy + 0.5, layer_box.zw - 0.5);
}

// The mirror's camera stands under the surface, so its picture has left and right exchanged.
vec4 mirrored_things(vec2 slope) {
#ifdef MIRRORED
    vec2 at = swayed_pixel(slope, -2.0) / layer_size.xy;
    return textureLod(mirrored_layer, vec2(1.0 - at.x, at.y), 0.0);
#else
    return vec4(0.0);
#endif
}

vec3 with_sunken_things(vec3 behind, vec2 slope, float wet) {
#ifdef SUNKEN
    vec4 thing = textureLod(sunken_layer, swayed_pixel(slope, flooring.w) / layer_size.xy, 0.0) * wet;
    return behind * (1.0 - thing.a) + through_water(thing.rgb, thing.a, layer_size.z, layer_size.z);
#else
    return behind;
#endif
}
