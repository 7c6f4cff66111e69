// What the liquid's body and its top share.
//
// When things lie in the liquid it is drawn twice. BEHIND_CONTENTS leaves the bent backdrop, with half of the
// liquid's colour; OVER_CONTENTS takes up whatever is there by then, and does the rest.

uniform vec4 foam_color;
uniform vec4 glow_color;

const float BACKDROP_DISTANCE = 3.0; // from the far wall
const float DARK_ROOM_LIGHT = 0.2;  // comes through even when the backdrop is dark
const float BACK_LAMP_LIGHT = 1.1;
const vec3 BACK_LAMP = vec3(-0.7, 0.55, -0.45);
const float BACK_LAMP_PARALLAX = 0.13;
const float WHITENING = 0.85;
const float COLORLESS_LIGHT = 0.1; // the share of both that shows in a liquid with no colour

const float FOAM_CELLS = 21.0; // to a unit
const float FOAM_GRAIN = 0.2;

float studio_light(vec3 ray) {
    float lamp = sat(dot(ray - BACK_LAMP_PARALLAX * POINT, BACK_LAMP));
    return DARK_ROOM_LIGHT + BACK_LAMP_LIGHT * lamp * lamp;
}

// A deep colour is lit by the studio as well as by the backdrop. Otherwise wine would be black against black,
// and beer green against the sky.
vec3 backlight(vec4 behind, float studio, float path) {
    float spread = max(DENSITY.r, max(DENSITY.g, DENSITY.b)) - min(DENSITY.r, min(DENSITY.g, DENSITY.b));
    float colorfulness = sat(0.4 * spread * spread) * sat(2.0 * path);
    float brightest = max(behind.r, max(behind.g, behind.b));
    float dimmest = min(behind.r, min(behind.g, behind.b));

    float whitening = WHITENING * colorfulness * sat(2.0 * (brightest - dimmest));
    vec3 whitened = mix(behind.rgb, vec3(mix(dimmest, brightest, 0.6)), whitening);
    return whitened + sat(behind.a - 1.6 * brightest) * studio * max(colorfulness, COLORLESS_LIGHT);
}

// `behind` is seen along `ray`, through that length of liquid. `light` falls on the liquid.
vec4 through_liquid(vec4 behind, vec3 ray, float path, float light) {
    vec3 half_passed = exp2(0.5 * path * DENSITY);
    float studio = studio_light(ray);

#ifdef OVER_CONTENTS
    behind = texelFetch(frame, ivec2(gl_FragCoord.xy), 0);
    behind.rgb /= max(half_passed, 1e-3);
#else
    behind.rgb = backlight(behind, studio, path);
#endif

#ifdef BEHIND_CONTENTS
    return vec4(behind.rgb * half_passed, behind.a);
#else
    vec3 passed = half_passed * half_passed;
    vec4 seen = filtered(behind, passed * TINT, sat(0.65 + studio));
    seen = mix(vec4(passed * TINT * light, 1.0), seen, exp2(path * CLOUD_DENSITY));
#ifdef GLOW
    vec3 glow = glow_color.rgb * sat(0.25 * path * path);
    seen = over(vec4(glow, max(glow.r, max(glow.g, glow.b))), seen);
#endif
    return seen;
#endif
}

// About 0 on the whole: darker in each bubble of the foam, and fading out where those are finer than pixels.
float foam_grain(vec3 point) {
    // The lattice is turned, so that no wall lies along it.
    const mat3 TURN = mat3(0.80, 0.36, -0.48, -0.60, 0.48, -0.64, 0.0, 0.80, 0.60);
    vec3 place = TURN * point * FOAM_CELLS;
    vec3 cell = floor(place);

    uvec3 parts = uvec3(ivec3(cell)) * uvec3(0x9e3779b1u, 0x85ebca77u, 0xc2b2ae3du);
    uint hash = (parts.x ^ parts.y ^ parts.z) * 0x7feb352du;
    hash = (hash ^ (hash >> 15)) * 0x846ca68bu;
    vec4 chances = vec4((uvec4(hash) >> uvec4(0, 8, 16, 24)) & 255u) / 255.0;
    float radius = 0.12 + 0.36 * chances.w * chances.w;
    vec3 offset = place - cell - mix(vec3(radius), vec3(1.0 - radius), chances.xyz);

    float blur = length(fwidth(place));
    float inside = sat((radius - length(offset)) / (blur + 0.1) + 0.5);
    return (0.05 - inside) * sat(1.5 - blur);
}

// `wetness` is 1 where the foam meets the liquid, whose colour it then takes.
vec4 foam(float grain, float light, float wetness) {
    vec3 stain = exp2(DENSITY * (0.4 * wetness * wetness * wetness - 0.5 * FOAM_GRAIN * grain));
    return vec4(foam_color.rgb * min(stain, 1.0) * TINT * light * (1.0 + FOAM_GRAIN * grain), 1.0);
}
