// The colours that a water and its drops share, for their vertex shaders.
#include "water_constants.h"

uniform vec4 water_color;
uniform vec4 foam_color;      // alpha is 0 if it was left out
uniform vec4 light_color;     // the same
uniform vec4 light_strengths; // light_shafts, glow, murk and clarity

// A colour's hue at full brightness.
vec3 hue_of(vec3 color) {
    const float DARKEST = 0.02; // keeps black from dividing by 0
    return color / max(max(color.r, color.g), max(color.b, DARKEST));
}

// Left out, it is the root of the water's hue, which is paler.
vec3 color_of_light() {
    return mix(sqrt(hue_of(water_color.rgb)), light_color.rgb, light_color.a);
}
