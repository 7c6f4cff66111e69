// A Worley pattern, in one of five modes.
// variants: DISTANCE TABLED QUICK SHEET | NORMALIZED TABLED GRADIENT | EDGES SOLID | CELLS SOLID TABLED SHEET
// variants: CELLS GRADIENT | CAUSTICS TABLED QUICK CLOSE SHEET BOUNDLESS | CAUSTICS SOLID GRADIENT | EDGES SHEET CUT
// variants: CELLS TABLED BLOCK_ALONE REPEATS SHEET

#include "cells.glsl"
#include "cut_fragment.glsl"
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

// The random colours of cells without a gradient.
const float CELL_SATURATION = 0.62;
const float CELL_DARKEST = 0.72;
const float CELL_BRIGHTNESS_RANGE = 0.28;

float srgb_to_linear(float value) {
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

// Without a gradient, the value is to reach the pixel as it is, so the target's sRGB curve is undone in advance.
vec4 shade(float value) {
#ifdef GRADIENT
    return gradient_at(value);
#else
    return vec4(vec3(srgb_to_linear(sat(value))), 1.0);
#endif
}

vec4 cell_color(uint identity) {
    float pick = unit(mixed(identity + 1u));
#ifdef GRADIENT
    return gradient_at(pick);
#else
    // Around the colour wheel, each channel is a clipped triangle wave, a third of a turn from the next.
    vec3 hue = sat(abs(fract(pick + vec3(0.0, 2.0, 1.0) / 3.0) * 6.0 - 3.0) - 1.0);
    float brightness = CELL_DARKEST + CELL_BRIGHTNESS_RANGE * unit(mixed(identity + 2u));
    vec3 tone = mix(vec3(1.0), hue, CELL_SATURATION) * brightness;
    return vec4(tone * tone, 1.0); // a square stands in for the sRGB curve
#endif
}

vec4 bordered_cells(float border_width) {
    Cells cells = search_cells(place, false, true);
    float pixel = max(sqrt(0.5 * (dot(dFdx(place), dFdx(place)) + dot(dFdy(place), dFdy(place)))), 1e-20);

    // The band lies on both sides of the border: the pixel's share short of its near edge, less that past its far one.
    float to_near_edge = sat((border_width - cells.border) / pixel + 0.5);
    float past_far_edge = sat((-border_width - cells.border) / pixel + 0.5);
    return mix(cell_color(identity_of(cells.cell)), color, to_near_edge - past_far_edge);
}

// Light gathers far from the points: as the square of the distance or, in full focus, its fourth power.
vec4 caustics(float per_radius, float focus) {
    vec3 bent = vec3(place.xy + bend * distortion(turns), place.z);
    float value = sat(nearest_point(bent) * per_radius);
    vec4 light = color * (value * value * mix(1.0, value * value, focus));
#ifdef GRADIENT
    return gradient_at(value) * light;
#else
    return light;
#endif
}

void main() {
    float per_radius = options.x;
    float border_width = options.y;
    float alpha = options.z;
    float focus = options.w;

#if defined(DISTANCE)
    result = shade(nearest_point(place) * per_radius);
#elif defined(NORMALIZED)
    Cells cells = search_cells(place, true, false);
    result = shade(cells.first / max(cells.second, 1e-9));
#elif defined(EDGES)
    result = shade(search_cells(place, false, true).border);
#elif defined(CELLS)
    result = bordered_cells(border_width);
#else
    result = caustics(per_radius, focus);
#endif

    result *= alpha;
#if defined(SHEET) && !defined(BOUNDLESS)
    result *= box_coverage(offset, vec2(0.5), PIXELS_PER(offset));
#endif
    discard_if_cut();
}
