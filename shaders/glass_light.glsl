// The studio that a clear vessel mirrors, and the frame that is seen through it.

const vec3 LAMP = vec3(-0.66, 0.56, 0.5); // towards it, for what is matt

// A window on the left, a strip under it, and a strip behind on the right. Each is a range of the y and z of a
// direction: its middle, and its half sides.
const vec4 WINDOW = vec4(0.46, 0.36, 0.25, 0.22);
const vec4 LEFT_STRIP = vec4(-0.02, 0.3, 0.45, 0.13);
const vec4 RIGHT_STRIP = vec4(0.15, -0.3, 0.4, 0.13);
const float WINDOW_STRENGTH = 0.85;
const float STRIP_STRENGTH = 1.0;
const float STRIP_DIMMING = 0.5; // on a wide wall, which spreads it out
const float STRIP_FADING = 1.3; // towards its ends
const float SHEEN = 0.05;
const vec3 LAMP_PARALLAX = vec3(0.07, 0.035, 0.07); // the lamps are near, so a flat face does not light up all at once

const float HEAD_ON_REFLECTANCE = 0.006;
const float GRAZING_REFLECTANCE = 0.55;
const float ROOM_LIGHT = 0.62;  // level with the vessel
const float ROOM_GRADIENT = 0.35; // more above, and less below

// At the outline the eye looks along the wall, in which light is trapped.
const float WALL_GREY = 0.14;
const float WALL_SHADE = 0.2;
const float INNER_LINE_SHADE = 0.38;
const float INNER_GLEAM = 0.55;

vec4 over(vec4 front, vec4 back) {
    return front + (1.0 - front.a) * back;
}

vec4 grey(float level, float alpha) {
    return vec4(vec3(level * alpha), alpha);
}

// 1 where `offset` is 0, and 0 from `reach` away.
float ridge(float offset, float reach) {
    return sat(1.0 - abs(offset) / reach);
}

float lamp_share(vec4 lamp, vec2 direction, vec2 sharpness) {
    vec2 inside = sat((lamp.zw - abs(direction - lamp.xy)) * sharpness + 0.5);
    return inside.x * inside.y;
}

float lamps(vec3 mirrored) {
    const float SOFTNESS = 0.025;
    vec3 direction = mirrored + LAMP_PARALLAX * POINT;
    vec2 sharpness = 1.0 / (fwidth(direction.yz) + SOFTNESS);

    bool is_left = direction.x < 0.0;
    float window = is_left ? WINDOW_STRENGTH * lamp_share(WINDOW, direction.yz, sharpness) : 0.0;
    float strip = lamp_share(is_left ? LEFT_STRIP : RIGHT_STRIP, direction.yz, vec2(STRIP_FADING, sharpness.y));
    return max(window, (STRIP_STRENGTH - STRIP_DIMMING * spot.normal.w) * strip * strip);
}

// The window alone and blurred, which is cheaper.
float window_light(vec3 mirrored) {
    const vec2 SHARPNESS = vec2(12.0);
    return mirrored.x < 0.0 ? WINDOW_STRENGTH * lamp_share(WINDOW, mirrored.yz, SHARPNESS) : 0.0;
}

// Schlick's curve, with a lower power for the two faces of a wall.
float reflectance(float cosine) {
    float grazing = (1.0 - cosine) * (1.0 - cosine);
    return HEAD_ON_REFLECTANCE + GRAZING_REFLECTANCE * grazing * grazing;
}

// What a surface mirrors, to be laid over what is seen through it. `normal` faces the eye.
vec4 reflection(vec3 normal, vec3 sight, float cosine) {
    vec3 mirrored = 2.0 * cosine * normal - sight;
    vec4 room = grey(ROOM_LIGHT + ROOM_GRADIENT * mirrored.y, reflectance(cosine));
#ifdef BOX
    // A flat face mirrors too little of the studio to meet a lamp, so a slanting sheen stands in for one.
    float slant = POINT.x - 0.5 * POINT.y;
    room = over(grey(1.0, SHEEN * (ridge(slant + 0.6, 0.4) + sat(2.0 * ridge(slant + 0.1, 0.08)))), room);
#endif
    return over(grey(1.0, lamps(mirrored)), room);
}

// How far within the outline a point is seen, in thicknesses of the wall. On a circle that is r (1 - sin i).
float wall_depth(float cosine) {
    return (1.0 - sqrt(sat(1.0 - cosine * cosine))) * spot.normal.w / GLASS_WALL;
}

// The wall seen edge on: a shade as far as its inner face, a dark line there, and a gleam within.
vec4 wall_edge(float depth) {
    float blur = fwidth(depth);
    float fineness = 1.0 / (1.0 + blur);
    float shade = WALL_SHADE * sat(1.2 - depth) + INNER_LINE_SHADE * fineness * ridge(depth - 1.05, 0.15 + blur);
    float gleam = INNER_GLEAM * fineness * (0.7 * ridge(depth - 1.6, 0.25 + blur) + ridge(depth - 0.5, 0.2 + blur));
    return over(grey(1.0, gleam), grey(WALL_GREY, shade));
}

// How much light a matt surface gets, from the lamp and the room.
float matt_light(vec3 normal) {
    return 0.72 + 0.3 * dot(normal, LAMP);
}

// What the frame shows at `offset` from this point.
vec4 frame_at(vec3 offset) {
    const float NEAREST = 0.05;
    float up = dot(offset.yz, CAMERA_UP);
    float back = offset.z * CAMERA_UP.x - offset.y * CAMERA_UP.y;
    float distance = max(spot.in_frame.z - PERSPECTIVE * back, NEAREST);
    vec2 place = (spot.in_frame.xy + FRAME_SCALE * vec2(offset.x, up)) / distance + 0.5;
    return textureLod(frame, clamp(place, vessel.window.xy, vessel.window.zw), 0.0);
}

// What a ray meets that leaves from `offset`: the ground, or the backdrop at that distance.
vec4 frame_along(vec3 offset, vec3 ray, float distance) {
    float height = max(POINT.y + offset.y - GROUND, 0.0);
    return frame_at(offset + ray * min(distance, height / max(-ray.y, 1e-4)));
}

// `behind` through a filter. Where nothing is behind, the result is as clear as it can be while it still
// looks right over white; `brightness` scales what it then shows over black.
vec4 filtered(vec4 behind, vec3 passed, float brightness) {
    float least = min(passed.r, min(passed.g, passed.b));
    vec4 alone = vec4((passed - least) * brightness, 1.0 - least);
    return vec4(behind.rgb * passed, behind.a) + (1.0 - behind.a) * alone;
}
