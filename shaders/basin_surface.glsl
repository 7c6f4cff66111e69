// Where a line of sight meets the waves, and what they mirror.

uniform sampler2D waves; // the slopes along x and z, and the height over CREST

const int MARCH_STEPS = 10;
const float LEAST_CLOSING = 0.5;  // of a ray's fall, that Newton's step counts on where a wave falls away too
const float GLINT_WIDTH = 0.0007; // 1 - cos of the sun's radius, much enlarged
const float GLINT_LIGHT = 5.0;
const float HALO_WIDTH = 0.05;
const float HALO_LIGHT = 0.35;
const vec3 SUN_COLOR = vec3(0.96, 1.0, 0.96);
const float SKY_LIGHT = 1.2;     // the sky is brighter than a white floor

struct Hit {
    float along; // the ray
    vec2 slope;
    float wet;   // the share of the pixel in which the ray meets water before it leaves the basin
};

vec3 wave_at(vec3 point) {
    vec3 wave = textureLod(waves, on_map(point.xz), 0.0).xyz;
    return vec3(wave.xy, wave.z * CREST);
}

#ifdef GRAZING
// Crests hide what is behind them, so the ray is followed in steps through the layer that the waves fill.
Hit meet_waves(Ray ray) {
    float way_y = never_zero(ray.way).y;
    float reach = CREST + PIXEL;
    float top = (reach - place.y) / way_y, bottom = (-reach - place.y) / way_y;
    float last = min(max(top, bottom), way_to_wall(place, ray.way));
    float first = min(max(min(top, bottom), ray.enter), last);
    float stride = (last - first) / float(MARCH_STEPS);

    float along = first, least = FAR;
    float before = 0.0;
    for (int i = 0; i <= MARCH_STEPS; i++) {
        float here = first + stride * float(i);
        vec3 point = place + ray.way * here;
        float clearance = point.y - wave_at(point).z;

        float overshoot = clearance < 0.0 && i > 0 ? clearance / (clearance - before) : 0.0;
        along = least > 0.0 && clearance < least ? here - stride * overshoot : along;
        least = min(least, clearance);
        before = clearance;
    }

    float pixel = length(cross(ray.way, dFdy(place)));
    return Hit(along, wave_at(place + ray.way * along).xy, sat(0.5 - least / min(pixel, PIXEL)));
}
#else
Hit meet_waves(Ray ray) {
    float fall = max(-ray.way.y, 1e-3);
    float along = place.y / fall;
    vec3 wave = wave_at(place + ray.way * along);
#ifndef OVERHEAD
    // Newton's method: the ray closes on the surface by its own fall and by the surface's rise.
    along -= wave.z / max(fall + dot(wave.xy, ray.way.xz), LEAST_CLOSING * fall + 0.5 * abs(dot(wave.xy, ray.way.xz)));
    vec3 nearer = place + ray.way * along;
    wave = wave_at(nearer);
    along += (nearer.y - wave.z) / max(fall + dot(wave.xy, ray.way.xz), fall);
#endif

    vec2 point = place.xz + ray.way.xz * along;
    vec2 ahead = mix(point, -point, lessThan(ray.way.xz, vec2(0.0)));
    vec2 share = (HALF_SIZE - ahead) * PIXELS_PER(point);
    return Hit(along, wave.xy, sat(min(share.x, share.y) + 0.5));
}
#endif

// Like a sine, with a period of 1.
vec2 billow(vec2 phase) {
    vec2 ramp = fract(phase) * 2.0 - 1.0;
    return 4.0 * ramp * (1.0 - abs(ramp));
}

vec3 sky_along(vec3 way) {
    float low = 1.0 - sat(way.y);
    float paleness = low * low * low;
#ifdef CLOUDS
    vec2 overhead = way.xz / (abs(way.y) + 0.3);
    vec2 large = billow(overhead * mat2(1.1, 0.5, -0.6, 1.5) + 0.2);
    vec2 middling = billow(overhead * mat2(2.3, -1.7, 1.4, 3.1) + 0.17 * large.yx);
    vec2 small = billow(overhead * mat2(6.1, 2.3, -3.7, 7.3) + 0.25 * middling.yx);
    float thickness = 0.5 + dot(large, vec2(0.17)) + dot(middling, vec2(0.085)) + dot(small, vec2(0.035));
    paleness = mix(paleness, 1.0, smoothstep(0.75, 1.25, thickness + horizon_paint.w));
#endif
    return SKY_LIGHT * mix(sky_paint.rgb, horizon_paint.rgb, paleness);
}

// A sun smaller than the sweep of one pixel would flicker, so it is widened by that sweep, and dimmed to match.
vec3 glint_along(vec3 way) {
    float off = 1.0 - dot(way, sunlight.xyz);
    float width = GLINT_WIDTH + 0.5 * (dot(dFdx(way), dFdx(way)) + dot(dFdy(way), dFdy(way)));
    float core = sat(1.0 - off / width);
    float halo = HALO_WIDTH / (HALO_WIDTH + off);
    halo *= halo;
    vec3 haze = mix(sky_paint.rgb, SUN_COLOR, 0.5 * halo) * (HALO_LIGHT * halo * halo);
    return sunlight.w * (SUN_COLOR * (GLINT_LIGHT * GLINT_WIDTH / width * core * core) + haze);
}

// Schlick's approximation of Fresnel's equations.
float mirrored_share(float cosine) {
    float glance = 1.0 - sat(cosine);
    float squared = glance * glance;
    return mix(sky_paint.w, sat(sky_paint.w * 50.0), squared * squared * glance);
}
