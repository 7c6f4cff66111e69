// Searches a field of Worley points. sim/cells.c does the same arithmetic, and render/passes/cell_field.c sets the
// uniforms and these macros: SOLID for 3D; TABLED if the points come in a table; QUICK if 4x4 cells are sure to
// hold the nearest point; CLOSE if 3x3 hold it wherever its distance matters; BLOCK_ALONE if 4x4 also hold every
// border that matters; REPEATS if there is a period.

#include "cell_constants.h"

uniform uvec4 cell_origin;     // the cell at coordinate 0; the period
uniform uvec4 cell_keys;       // the mixed seed; the whole step; 1 for smooth motion; the cycle
uniform uvec4 cell_table_size;
uniform vec4 cell_motion;      // spread, desync, the step's fraction
uniform usampler2D cell_points;
uniform sampler2D cell_offsets;

// The hash of sim/noise.h: one odd factor for each coordinate, then a mix of the sum's bits.
const uint HASH_X = 0x9e3779b1u;
const uint HASH_Y = 0x85ebca77u;
const uint HASH_Z = 0xc2b2ae3du;
const uint HASH_STEP = 0x27d4eb2fu;

const float STEPS_A_CELL = float(POINT_STEPS);
const float STORED_RANGE = float(POINT_RANGE);
const float FAR_AWAY = 1e9; // cells

uint mixed(uint h) {
    h = (h ^ h >> 16) * 0x7feb352du;
    h = (h ^ h >> 15) * 0x846ca68bu;
    return h ^ h >> 16;
}

// The top 24 bits, as 0..1.
float unit(uint hash) {
    return float(int(hash >> 8)) / 16777216.0;
}

uint identity_of(ivec3 cell) {
    uint seed = cell_keys.x;

    uvec3 index = cell_origin.xyz + uvec3(cell);
#ifdef REPEATS
    index %= cell_origin.w;
#endif
    return mixed(seed + index.x * HASH_X + index.y * HASH_Y + index.z * HASH_Z);
}

#ifdef TABLED

vec3 look_up_point(ivec3 cell) {
#ifdef SOLID
    cell.y += cell.z * int(cell_table_size.y);
#endif
    uvec4 texel = texelFetch(cell_points, cell.xy, 0);
    uvec3 stored = uvec3(texel.x & 0xffffu, texel.x >> 16, texel.y);
    return vec3(ivec3(stored)) / STEPS_A_CELL - STORED_RANGE;
}

#else

// How much each of four places in a row counts, at `t` of the way from the second to the third.
vec4 path_weights(float t) {
    bool is_smooth = cell_keys.z > 0u;
    vec4 straight = vec4(0.0, 1.0 - t, t, 0.0);
    vec4 catmull_rom = 0.5 * vec4(t * (t * (2.0 - t) - 1.0),
                                  t * t * (3.0 * t - 5.0) + 2.0,
                                  t * (t * (4.0 - 3.0 * t) + 1.0),
                                  t * t * (t - 1.0));
    return is_smooth ? catmull_rom : straight;
}

// A point passes through one hashed place each step, with ten bits for each coordinate.
vec3 look_up_point(ivec3 cell) {
    float spread = cell_motion.x;
    float desync = cell_motion.y;
    float step_fraction = cell_motion.z;
    float per_cycle = cell_motion.w; // 0 if there is none
    uint whole_step = cell_keys.y;
    uint cycle = cell_keys.w;

    uint identity = identity_of(cell);
    float time = step_fraction + desync * unit(identity);
    vec4 weights = path_weights(fract(time));

    vec3 sum = vec3(0.0);
    for (int i = 0; i < 4; i++) {
        // A remainder by way of floats, since % is slow in software.
        uint count = whole_step + uint(int(time) + i);
        count -= cycle * uint(int((float(int(count)) + 0.5) * per_cycle));

        uint place = mixed(identity + count * HASH_STEP);
        uvec3 coordinates = uvec3(place, place >> 10, place >> 20) & 1023u;
        sum += weights[i] * (vec3(ivec3(coordinates)) - 511.5);
    }
    return 0.5 + spread * sum / 1024.0;
}

#endif

// From the cell's low corner.
vec3 point_of(ivec3 cell) {
    vec3 point = look_up_point(cell);
#ifndef SOLID
    point.z = 0.0;
#endif
    return point;
}

struct Cells {
    float first;  // F1
    float second; // F2
    float border; // the distance to the nearest border
    ivec3 cell;   // that of the nearest point
};

#if defined(TABLED) && !defined(SOLID)
#define HAS_BLOCK
// One row of the 4x4 cells about a corner: where its points are, seen from the place.
void read_row(ivec3 corner, vec3 within, int row, out vec4 xs, out vec4 ys) {
    const vec4 COLUMNS = vec4(-2.0, -1.0, 0.0, 1.0) - STORED_RANGE;

    uvec4 texel = texelFetch(cell_points, corner.xy + ivec2(-2, row - 2), 0);
    xs = vec4(ivec4(texel & 0xffffu)) / STEPS_A_CELL + (COLUMNS - within.x);
    ys = vec4(ivec4(texel >> 16)) / STEPS_A_CELL + (float(row - (2 + POINT_RANGE)) - within.y);
}
#endif

// A cell relative to the corner and, in w, the least distance that its point can have. That grows with `i`.
vec4 offset_number(int i) {
    return texelFetch(cell_offsets, ivec2(i & (OFFSETS_A_ROW - 1), i >> OFFSET_ROW_BITS), 0);
}

// Until the search ends, `first` and `second` are squared.
void consider(inout Cells found, inout vec3 nearest, vec3 to_point, ivec3 cell) {
    float squared = dot(to_point, to_point);
    bool nearer = squared < found.first;

    found.second = min(found.second, max(found.first, squared));
    found.first = min(found.first, squared);
    nearest = nearer ? to_point : nearest;
    found.cell = nearer ? cell : found.cell;
}

// The border between two points passes through their middle, square to the line that joins them.
float border_between(vec3 nearest, vec3 other) {
    vec3 across = other - nearest;
    float squared = dot(across, across);
    bool distinct = squared > 1e-10;
    return distinct ? dot(0.5 * (nearest + other), across) * inversesqrt(squared) : FAR_AWAY;
}

// The compiler drops what the caller does not read; the flags spare the longer searches.
Cells search_cells(vec3 place, bool needs_second, bool needs_border) {
    vec3 rounded = floor(place + 0.5);
    vec3 within = place - rounded;
    ivec3 corner = ivec3(rounded);
    vec3 nearest = vec3(0.0);
    Cells found = Cells(FAR_AWAY * FAR_AWAY, FAR_AWAY * FAR_AWAY, FAR_AWAY, corner);

#ifdef HAS_BLOCK
    vec4 xs[4], ys[4];
    for (int row = 0; row < 4; row++) {
        read_row(corner, within, row, xs[row], ys[row]);
        for (int i = 0; i < 4; i++)
            consider(found, nearest, vec3(xs[row][i], ys[row][i], 0.0), corner + ivec3(i - 2, row - 2, 0));
    }
#endif
#ifndef BLOCK_ALONE // llvmpipe runs a loop once even if it ends at its first line
    for (int i = 0;; i++) {
        vec4 offset = offset_number(i);
        float least = offset.w;
        if (least > PAST_LAST_OFFSET || least * least >= (needs_second ? found.second : found.first))
            break;

        ivec3 cell = corner + ivec3(offset.xyz);
        consider(found, nearest, offset.xyz + point_of(cell) - within, cell);
    }
#endif

    found.first = sqrt(found.first);
    found.second = sqrt(found.second);
    if (!needs_border)
        return found;

#ifdef HAS_BLOCK
    for (int row = 0; row < 4; row++) {
        for (int i = 0; i < 4; i++)
            found.border = min(found.border, border_between(nearest, vec3(xs[row][i], ys[row][i], 0.0)));
    }
#endif
#ifndef BLOCK_ALONE
    // The border with a point lies at least halfway from F1 to that point's distance.
    for (int i = 0;; i++) {
        vec4 offset = offset_number(i);
        float least = offset.w;
        if (least > PAST_LAST_OFFSET || least >= found.first + 2.0 * found.border)
            break;

        vec3 other = offset.xyz + point_of(corner + ivec3(offset.xyz)) - within;
        found.border = min(found.border, border_between(nearest, other));
    }
#endif
    return found;
}

// F1 alone.
float nearest_point(vec3 place) {
#ifdef QUICK
#ifdef CLOSE
    const int SIDE = 3;
#else
    const int SIDE = 4;
#endif
    const int HUGE_FLOAT_BITS = 0x7f000000;

    vec2 first = floor(place.xy - 0.5 * float(SIDE - 1));
    vec2 within = (place.xy - first + STORED_RANGE) * STEPS_A_CELL; // in the table's units

    // Floats that are not negative order as their bits do, and integers are quicker to compare.
    int least = HUGE_FLOAT_BITS;
    for (int row = 0; row < SIDE; row++) {
        ivec4 texel = ivec4(texelFetch(cell_points, ivec2(first) + ivec2(0, row), 0));
        for (int i = 0; i < SIDE; i++) {
            vec2 stored = vec2(texel[i] & 0xffff, int(uint(texel[i]) >> 16));
            vec2 gap = stored - (within - vec2(i, row) * STEPS_A_CELL);
            least = min(least, floatBitsToInt(dot(gap, gap)));
        }
    }
    return sqrt(intBitsToFloat(least)) / STEPS_A_CELL;
#else
    return search_cells(place, false, false).first;
#endif
}
