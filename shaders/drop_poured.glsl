// How poured liquid is shaded, for drop.frag. `paint.water` is its colour, `paint.foam` that of its top in a vessel,
// and `paint.opacity` how cloudy it is.

// The lights are those of the vessels: a tall window to the left, and a faint answer from the right.
const vec2 TO_WINDOW = vec2(-0.97, -0.24);

// A line along a stream, or an arc on a bead: between two distances from the axis, on the side that faces `towards`.
float streak(Spot spot, vec2 towards, float from, float to) {
    const float SOFTNESS = 0.13;
    const vec2 FACING_RANGE = vec2(0.15, 0.7);
    float rim = rim_of(spot);
    float within = smoothstep(from - SOFTNESS, from + SOFTNESS, rim) - smoothstep(to - SOFTNESS, to + SOFTNESS, rim);
    return within * smoothstep(FACING_RANGE.x, FACING_RANGE.y, dot(spot.outward, towards));
}

float gloss(Spot spot) {
    const vec2 WINDOW_BAND = vec2(0.3, 0.56);
    const float WINDOW_STRENGTH = 0.85;
    return WINDOW_STRENGTH * streak(spot, TO_WINDOW, WINDOW_BAND.x, WINDOW_BAND.y);
}

// Light that has crossed the stream, gathered near its far side.
float answer(Spot spot) {
    const vec2 ANSWER_BAND = vec2(0.45, 0.75);
    return streak(spot, -TO_WINDOW, ANSWER_BAND.x, ANSWER_BAND.y);
}

#ifdef CLEAR
vec4 shade(Spot spot) {
    float rim = rim_of(spot);

    // Transmission is the colour to the power of the path, in widths of a vessel. A stream is drawn thicker than it
    // is, or it would have no colour. Blending has one alpha, so what the brighter channels let through beyond the
    // darkest is added as light.
    const float PATH = 0.85;
    const float PATH_AT_EDGE = 0.45;
    const float GATHERED = 0.45; // the share of the path that `answer` takes away
    const float BACKLIGHT = 0.85;
    const float DARKEST = 1e-3;
    float path = mix(PATH_AT_EDGE, PATH, sqrt(1.0 - rim * rim)) * (1.0 - GATHERED * answer(spot));
    vec3 through = pow(max(paint.water, DARKEST), vec3(path));
    float least = min(min(through.r, through.g), through.b);
    vec4 color = vec4((through - least) * BACKLIGHT, 1.0 - least);

    // A little is scattered, so that water shows on black.
    const float HAZE = 0.07;
    const float CLOUDY_SHADE = 0.3;
    color = mix(color, vec4(paint.water * (1.0 - CLOUDY_SHADE * rim * rim), 1.0), max(paint.opacity, HAZE));

    // Light is trapped at the edge, which shows it on white.
    const vec2 EDGE_RANGE = vec2(0.6, 0.95);
    const float EDGE_OPACITY = 0.7;
    const float EDGE_SHADE = 0.2;
    const float HIDDEN_BY_CLOUD = 0.6;
    float edge = EDGE_OPACITY * smoothstep(EDGE_RANGE.x, EDGE_RANGE.y, rim) * (1.0 - HIDDEN_BY_CLOUD * paint.opacity);
    color = mix(color, vec4(paint.water * EDGE_SHADE, 1.0), edge);
    return mix(color, vec4(1.0), gloss(spot));
}
#else
vec4 shade(Spot spot) {
    const vec2 EDGE_RANGE = vec2(0.6, 1.0);
    const float EDGE_SHADE = 0.28;
    const float ANSWER_STRENGTH = 0.55;
    float edge = smoothstep(EDGE_RANGE.x, EDGE_RANGE.y, rim_of(spot));

    vec3 color = mix(paint.water * (1.0 - EDGE_SHADE * edge), paint.foam, ANSWER_STRENGTH * answer(spot));
    return vec4(mix(color, vec3(1.0), gloss(spot)), 1.0);
}
#endif
