// variants: DISTANCE TABLED QUICK SHEET | NORMALIZED TABLED GRADIENT | EDGES SOLID | CELLS SOLID TABLED SHEET
// variants: CELLS GRADIENT | CAUSTICS TABLED QUICK CLOSE SHEET BOUNDLESS | CAUSTICS SOLID GRADIENT

#include "cells.glsl"
#include "distortion.glsl"
#include "gradient.glsl"

in vec3 place;
in vec4 turns;
flat in vec4 options; // 1 / radius, border_width, alpha, focus
flat in vec4 color;   // of the light, or of the borders
flat in float bend;   // the distortion, in cells
#ifdef SHEET
in vec2 offset;
#endif
out vec4 result;

// Without a gradient, the value is to reach the pixel as it is, so the target's sRGB curve is undone in advance.
vec4 shade(float value) {
#ifdef GRADIENT
    return gradient_at(value);
#else
    value = sat(value);
    return vec4(vec3(value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4)), 1.0);
#endif
}

vec4 cell_color(uint identity) {
    float pick = unit(mixed(identity + 1u));
#ifdef GRADIENT
    return gradient_at(pick);
#else
    vec3 hue = sat(abs(fract(pick + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0);
    vec3 tone = mix(vec3(1.0), hue, 0.62) * (0.72 + 0.28 * unit(mixed(identity + 2u)));
    return vec4(tone * tone, 1.0);
#endif
}

vec4 pattern() {
#if defined(DISTANCE)
    return shade(nearest_point(place) * options.x);
#elif defined(NORMALIZED)
    Cells cells = search_cells(place, true, false);
    return shade(cells.first / max(cells.second, 1e-9));
#elif defined(EDGES)
    return shade(search_cells(place, false, true).border);
#elif defined(CELLS)
    Cells cells = search_cells(place, false, true);
    float pixel = max(sqrt(0.5 * (dot(dFdx(place), dFdx(place)) + dot(dFdy(place), dFdy(place)))), 1e-20);
    // The share of the pixel that the band on both sides of the border covers.
    float covered = sat((options.y - cells.border) / pixel + 0.5) - sat((-options.y - cells.border) / pixel + 0.5);
    return mix(cell_color(identity_of(cells.cell)), color, covered);
#else
    float value = sat(nearest_point(vec3(place.xy + bend * distortion(turns), place.z)) * options.x);
    vec4 light = color * (value * value * mix(1.0, value * value, options.w));
#ifdef GRADIENT
    return gradient_at(value) * light;
#else
    return light;
#endif
#endif
}

void main() {
    result = pattern() * options.z;
#if defined(SHEET) && !defined(BOUNDLESS)
    result *= box_coverage(offset, vec2(0.5), PIXELS_PER(offset));
#endif
}
