// A pixel's line of sight, and where it meets the box of the part being drawn.

uniform vec4 depth_rows[2]; // give clip z and w of a place

#define PIXEL box_low.w
#define HALF_SIZE extent.xz
#define WATER_DEPTH extent.y
#define CREST extent.w
#define RIM_HEIGHT rim_paint.w

const float FAR = 1e6;

struct Ray {
    vec3 way;    // a unit vector. Lengths along it are from `place`
    float eye;   // the length at which the eye is
    float enter; // the box, or the eye if that is inside
    float leave;
    float cover; // the share of the pixel that the box covers
};

vec3 never_zero(vec3 way) {
    return mix(way, vec3(1.0 / FAR), lessThan(abs(way), vec3(1.0 / FAR)));
}

// The share of the pixel in which a smooth value is positive.
float share_above_zero(float value) {
    return sat(value * PIXELS_PER(value) + 0.5);
}

// Seen along an axis, a box is a rectangle and the ray a line. The line crosses the rectangle if its moment about
// the centre is less than the greatest of a corner's; and the ray meets the box if that holds along all three.
float outline_cover(vec3 way) {
    vec3 reach = (box_high.xyz - box_low.xyz) * 0.5;
    vec3 moment = cross(way, place - box_low.xyz - reach);
    vec3 room = reach.yzx * abs(way.zxy) + reach.zxy * abs(way.yzx) - abs(moment) + 1e-9;
    vec3 share = room * PIXELS_PER(moment);
    return sat(min(share.x, min(share.y, share.z)) + 0.5);
}

Ray cast_ray() {
    float per_length = inversesqrt(dot(sight, sight));
    vec3 way = sight * per_length;
    float eye = box_high.w > 0.0 ? -1.0 / per_length : -FAR;

    vec3 per_way = 1.0 / never_zero(way);
    vec3 to_low = (box_low.xyz - place) * per_way, to_high = (box_high.xyz - place) * per_way;
    vec3 first = min(to_low, to_high), last = max(to_low, to_high);

    // An axis that the ray runs square to says nothing of where it enters, even just outside the outline.
    bvec3 square = lessThan(abs(way), vec3(1e-4));
    first = mix(first, vec3(-FAR), square);
    last = mix(last, vec3(FAR), square);
    float enter = max(max(first.x, first.y), max(first.z, eye));
    return Ray(way, eye, enter, min(last.x, min(last.y, last.z)), outline_cover(way));
}

// How far a ray goes from a point until it is at a wall. Negative if it is past one.
float way_to_wall(vec3 from, vec3 way) {
    vec2 ahead = mix(from.xz, -from.xz, lessThan(way.xz, vec2(0.0)));
    vec2 lengths = (HALF_SIZE - ahead) / max(abs(way.xz), 1.0 / FAR);
    return min(lengths.x, lengths.y);
}

void leave_depth(vec3 point) {
#ifdef DEPTH
    vec4 whole = vec4(point, 1.0);
    gl_FragDepth = sat(0.5 + 0.5 * dot(depth_rows[0], whole) / dot(depth_rows[1], whole));
#endif
}
