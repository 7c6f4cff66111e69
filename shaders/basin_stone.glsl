// The rim, the outer walls and the bed: a box with the water's hollow taken out of it.

uniform vec4 hollow; // the least x and z, and the greatest. It reaches far out where a side is open

const float BEVEL = 0.007;
const float SLAB_LENGTH = 0.17;
const float JOINT_WIDTH = 0.0011;
const float GRAIN_SIZE = 0.002;
const vec3 STONE_LIGHT = vec3(-0.33, 0.85, 0.41);

float speckle(vec3 cell) {
    uvec3 whole = uvec3(ivec3(floor(cell)) + 65536);
    uint bits = (whole.x * 0x9e3779b1u ^ whole.y * 0x85ebca6bu ^ whole.z * 0xc2b2ae35u);
    bits = (bits ^ bits >> 15) * 0x2c1b3c6du;
    return float(bits >> 16) / 65535.0 - 0.5;
}

// How far a point is out of the hollow. Negative in it.
float out_of_hollow(vec3 point) {
    vec2 beyond = max(hollow.xy - point.xz, point.xz - hollow.zw);
    return max(max(beyond.x, beyond.y), -WATER_DEPTH - point.y);
}

// The rim is laid in slabs, each a shade of its own, with a whole number of them along each side.
float slab_shade(vec3 point, float pixel) {
    vec2 slabs = max(round(2.0 * HALF_SIZE / SLAB_LENGTH), 1.0);
    vec2 slab = clamp((point.xz / HALF_SIZE * 0.5 + 0.5) * slabs, vec2(-0.5), slabs + 0.5);
    vec2 to_joint = abs(slab - round(slab)) * 2.0 * HALF_SIZE / slabs;
    to_joint = mix(to_joint, vec2(FAR), greaterThan(abs(point.xz), HALF_SIZE + 2.0 * JOINT_WIDTH));

    float under_slabs = RIM_HEIGHT - 2.0 * BEVEL - 2.0 * JOINT_WIDTH - point.y;
    float nearest = under_slabs > 0.0 ? under_slabs : min(min(to_joint.x, to_joint.y), -under_slabs);
    float joint = sat((JOINT_WIDTH - nearest) / pixel + 0.5);
    return (under_slabs > 0.0 ? 0.88 : 1.0 + 0.1 * speckle(vec3(slab, 0.0))) * (1.0 - 0.35 * joint);
}

vec3 stone_color(vec3 point, float outside, float pixel) {
    // Edges are rounded, by turning the normal alone.
    float bevel = max(BEVEL, pixel);
    vec3 core = clamp(point, box_low.xyz + bevel, max(box_high.xyz - bevel, box_low.xyz + bevel));
    vec3 normal = normalize(point - core + 1e-9);
    float light = 0.42 + 0.62 * sat(dot(normal, STONE_LIGHT));

    float lip = sat(1.0 - outside / bevel);
    float lowness = sat((box_high.y - point.y) / (box_high.y - box_low.y));
    float grain = speckle(point / GRAIN_SIZE + 0.37) * sat(GRAIN_SIZE / pixel);
    float shade = (1.0 - 0.4 * lip * lip) * (1.0 - 0.25 * lowness) * (1.0 + 0.1 * grain);
#ifdef WALLS
    shade *= slab_shade(point, pixel);
#endif
    return rim_paint.rgb * light * shade;
}
