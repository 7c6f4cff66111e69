// The side face of a water that light comes down into. It is a part of water.frag.

flat in Light light;
in float ray;

// Where this pixel's ray of light crossed the surface. A twin of SheetRay.
struct Ray {
    float shaft;
    float depth; // of the pixel under the waves, in units of `detail`
    float slope_sine;
};

Ray find_ray() {
    vec4 texel = texelFetch(columns, ivec2(clamp(ray, 0.0, water.last_entries.x), 1), 0);
    float lift = texel.y;
    return Ray(texel.x, max(lift - place.y, 0.0) * water.per_detail, texel.z);
}

// A slope turns the line of sight, which strays the further the deeper it goes. That levels off, so that what is
// deep down can still be made out.
vec2 bent(vec2 here, Row row, Ray lit) {
    const float HALF_DEPTH = 0.8;
    float by_waves = lit.slope_sine * light.bend * lit.depth / (lit.depth + HALF_DEPTH);
    return here + vec2(row.refraction_noise * water.refraction_shift + by_waves, 0.0);
}

// All the light that has come down this far.
float brightness(Ray lit) {
    float high = height_share();

    const float PER_GLOW_DEPTH = 1.7;
    float nearness = 1.0 / (1.0 + PER_GLOW_DEPTH * lit.depth);
    float sum = light.glow * GLOW_LIGHT * nearness * nearness;

    const float SHAFTS = 0.17;
    sum += light.shafts * SHAFTS * lit.shaft * high * high;

#ifdef CAUSTICS
    // A net is sharpest where the shafts are strong.
    const float NET = 0.45;
    const float NET_IN_SHAFT = 0.75;
    sum += water.caustics * caustic_net() * high * high * (NET + NET_IN_SHAFT * lit.shaft);
#endif
    return sum;
}

// The colour of endless water at this depth. Light is lost in proportion to what is left of it, so the way to
// depth_color is quick at first.
vec3 own_color() {
    float high = height_share();
    return water.color * mix(water.deep_color * water.deep_color, vec3(1.0), high * high);
}

vec3 side_face(vec2 here, Row row) {
    Ray lit = find_ray();
    vec3 behind = scene_at(bent(here, row, lit)).rgb;

    // What is behind is mostly seen as light and shade in the water's own colour.
    const float SCATTER = 0.3;
    const float PASSED = 0.6;
    const float UNTINTED = 0.08;
    vec3 own = own_color();
    vec3 through = own * SCATTER + behind * (own * PASSED + UNTINTED * height_share() * water.tint);

    const float MURKY = 0.75;
    return mix(through, own * MURKY, light.murk) + light.color * brightness(lit);
}

// A body's colour through the water, and how much of the pixel is that.
vec4 body_seen(vec2 here, Row row) {
    Ray lit = find_ray();
    vec2 where = bent(here, row, lit);
    vec3 body = scene_at(where).rgb;

    const float TINTED = 0.33;
    const float DEEP_SHADE = 0.45;
    const float HAZE = 0.11;
    vec3 shade = mix(vec3(1.0), water.tint, TINTED) * mix(DEEP_SHADE, 1.0, height_share());
    vec3 color = body * (shade + light.color * brightness(lit)) * (1.0 - HAZE) + own_color() * HAZE;
    return vec4(color, textureLod(body_mask, where, 0.0).a * light.clarity);
}
