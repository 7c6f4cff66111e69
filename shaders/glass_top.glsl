// The liquid's top. It is drawn on the far wall under the liquid, which covers the same pixels.

uniform vec4 wave_slopes[2]; // x and z of each wave's number
uniform vec4 depth_scales;   // how depth changes with distance, and with its inverse

const float MENISCUS = 0.09;      // how far from the wall the surface starts to climb
const float MENISCUS_SLOPE = 0.55;
const float MENISCUS_SHADE = 0.3;
const float TOP_REFLECTANCE = 0.02;
const float TOP_GRAZING = 0.7;
const float LEAST_PATH = 0.5;
const float DEEPEST_PATH = 2.4;

// How the waves rise along x and z, at `offset` from this point.
vec2 wave_gradient(vec3 offset) {
#ifdef WAVES
    vec3 along_x = wave_slopes[0].xyz, along_z = wave_slopes[1].xyz;
    vec3 rises = WAVE_HEIGHTS * cos(spot.phases.xyz + offset.x * along_x + offset.z * along_z);
    return vec2(dot(rises, along_x), dot(rises, along_z));
#else
    return vec2(0.0);
#endif
}

void main() {
    const float FLATTEST_SIGHT = 0.04;
    vec3 sight = normalize(spot.sight.xyz);
    float height = over_liquid();

    // The line of sight met the surface this far before the wall.
    float before = clamp(-height / max(dot(sight, vec3(SLOPE.x, 1.0, SLOPE.y)), FLATTEST_SIGHT), 0.0, 2.0 * GLASS_LONGEST_PATH);
    vec3 offset = before * sight;

    float climb = ridge(before * length(sight.xz), MENISCUS + fwidth(before));
    vec2 tilt = SLOPE - wave_gradient(offset) - MENISCUS_SLOPE * climb * climb * spot.normal.xz;
    vec3 normal = normalize(vec3(tilt.x, 1.0, tilt.y));
    float cosine = abs(dot(normal, sight));
    float light = matt_light(normal) + 0.1;

#ifdef FOAM
    pixel = foam(foam_grain(POINT + offset), light, 0.5 * climb);
#else
    vec3 ray = refract(-sight, normal, 1.0 / GLASS_INDEX);
    float path = min(LEAST_PATH + before, DEEPEST_PATH);
    pixel = through_liquid(frame_along(offset, mix(ray, -sight, 0.5), 2.0 * path), reflect(ray, normal), path, light);

#ifndef BEHIND_CONTENTS
    vec3 mirrored = 2.0 * cosine * normal - sight;
    float grazing = (1.0 - cosine) * (1.0 - cosine);
    vec4 room = frame_at(offset + BACKDROP_DISTANCE * mirrored);
    room = vec4(max(room.rgb, 0.25 + 0.5 * (1.0 - room.a)), 1.0);

    float clearness = 0.3 + 0.7 * exp2(CLOUD_DENSITY);
    pixel = mix(pixel, room, clearness * (TOP_REFLECTANCE + TOP_GRAZING * grazing * grazing));
    pixel = over(vec4(0.0, 0.0, 0.0, MENISCUS_SHADE * clearness * climb), pixel);
    pixel = over(grey(1.0, 0.8 * lamps(mirrored)), pixel);
#endif
#endif

#ifdef OVER_CONTENTS
    // Things in the liquid are behind the surface itself, and things above it are in front.
    float nearer = -offset.y * CAMERA_UP.y + offset.z * CAMERA_UP.x;
    float inverse_change = 1.0 / max(spot.in_frame.z - nearer, 1e-3) - 1.0 / spot.in_frame.z;
    gl_FragDepth = gl_FragCoord.z - depth_scales.x * nearer - depth_scales.y * inverse_change;
#endif

    if (height > 0.0)
        discard;
}
