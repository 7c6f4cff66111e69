// Searches a field of Worley points. sim/cells.c does the same arithmetic, and render/passes/cell_field.c sets the
// uniforms and these macros: SOLID for 3D; TABLED if the points come in a table; QUICK if 4x4 cells are sure to
// hold the nearest point; CLOSE if 3x3 hold it wherever its distance matters.

uniform uvec4 cell_origin;     // the cell at coordinate 0; the period
uniform uvec4 cell_keys;       // the mixed seed; the whole step; 1 for smooth motion
uniform uvec4 cell_table_size;
uniform vec4 cell_motion;      // spread, desync, the step's fraction
uniform usampler2D cell_points;
uniform sampler2D cell_offsets;

uint mixed(uint h) {
    h = (h ^ h >> 16) * 0x7feb352du;
    h = (h ^ h >> 15) * 0x846ca68bu;
    return h ^ h >> 16;
}

float unit(uint hash) {
    return float(int(hash >> 8)) / 16777216.0;
}

uint identity_of(ivec3 cell) {
    uvec3 index = cell_origin.xyz + uvec3(cell);
    index = cell_origin.w > 0u ? index % max(cell_origin.w, 1u) : index;
    return mixed(cell_keys.x + index.x * 0x9e3779b1u + index.y * 0x85ebca77u + index.z * 0xc2b2ae3du);
}

vec3 unpacked(uvec3 bits) {
    return vec3(ivec3(bits)) / 8192.0 - 4.0;
}

// From the cell's low corner.
vec3 point_of(ivec3 cell) {
#ifdef TABLED
#ifdef SOLID
    cell.y += cell.z * int(cell_table_size.y);
#endif
    uvec4 texel = texelFetch(cell_points, cell.xy, 0);
    vec3 point = unpacked(uvec3(texel.x & 0xffffu, texel.x >> 16, texel.y));
#else
    uint identity = identity_of(cell);
    float time = cell_motion.z + cell_motion.y * unit(identity);
    float t = fract(time);
    vec4 smoothly = 0.5 * vec4(t * (t * (2.0 - t) - 1.0), t * t * (3.0 * t - 5.0) + 2.0, t * (t * (4.0 - 3.0 * t) + 1.0), t * t * (t - 1.0));
    vec4 weights = cell_keys.z > 0u ? smoothly : vec4(0.0, 1.0 - t, t, 0.0);
    vec3 sum = vec3(0.0);
    for (int i = 0; i < 4; i++) {
        uint place = mixed(identity + (cell_keys.y + uint(int(time) + i)) * 0x27d4eb2fu);
        sum += weights[i] * (vec3(ivec3(uvec3(place, place >> 10, place >> 20) & 1023u)) - 511.5);
    }
    vec3 point = 0.5 + cell_motion.x * sum / 1024.0;
#endif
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
    uvec4 texel = texelFetch(cell_points, corner.xy + ivec2(-2, row - 2), 0);
    xs = vec4(ivec4(texel & 0xffffu)) / 8192.0 + (vec4(-6.0, -5.0, -4.0, -3.0) - within.x);
    ys = vec4(ivec4(texel >> 16)) / 8192.0 + (float(row - 6) - within.y);
}
#endif

vec4 offset_number(int i) {
    return texelFetch(cell_offsets, ivec2(i & 63, i >> 6), 0);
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

float border_between(vec3 nearest, vec3 other) {
    vec3 across = other - nearest;
    float squared = dot(across, across);
    return squared > 1e-10 ? dot(0.5 * (nearest + other), across) * inversesqrt(squared) : 1e9;
}

// The compiler drops what the caller does not read; the flags spare the longer searches.
Cells search_cells(vec3 place, bool needs_second, bool needs_border) {
    vec3 rounded = floor(place + 0.5), within = place - rounded, nearest = vec3(0.0);
    ivec3 corner = ivec3(rounded);
    Cells found = Cells(1e18, 1e18, 1e9, corner);
#ifdef HAS_BLOCK
    vec4 xs[4], ys[4];
    for (int row = 0; row < 4; row++) {
        read_row(corner, within, row, xs[row], ys[row]);
        for (int i = 0; i < 4; i++)
            consider(found, nearest, vec3(xs[row][i], ys[row][i], 0.0), corner + ivec3(i - 2, row - 2, 0));
    }
#endif
    for (int i = 0;; i++) {
        vec4 offset = offset_number(i);
        if (offset.w > 1e6 || offset.w * offset.w >= (needs_second ? found.second : found.first))
            break;
        ivec3 cell = corner + ivec3(offset.xyz);
        consider(found, nearest, offset.xyz + point_of(cell) - within, cell);
    }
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
    // The border with a point lies at least halfway from F1 to that point's distance.
    for (int i = 0;; i++) {
        vec4 offset = offset_number(i);
        if (offset.w > 1e6 || offset.w >= found.first + 2.0 * found.border)
            break;
        found.border = min(found.border, border_between(nearest, offset.xyz + point_of(corner + ivec3(offset.xyz)) - within));
    }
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
    vec2 first = floor(place.xy - 0.5 * float(SIDE - 1));
    vec2 within = (place.xy - first + 4.0) * 8192.0; // in the table's units
    int least = 0x7f000000;                          // floats that are not negative order as their bits do
    for (int row = 0; row < SIDE; row++) {
        ivec4 texel = ivec4(texelFetch(cell_points, ivec2(first) + ivec2(0, row), 0));
        for (int i = 0; i < SIDE; i++) {
            vec2 gap = vec2(texel[i] & 0xffff, int(uint(texel[i]) >> 16)) - (within - vec2(i, row) * 8192.0);
            least = min(least, floatBitsToInt(dot(gap, gap)));
        }
    }
    return sqrt(intBitsToFloat(least)) / 8192.0;
#else
    return search_cells(place, false, false).first;
#endif
}
