/* Space is searched in blocks of 2x2x2x2 cells: sixteen lanes of plain code, which the compiler turns into
 * vector instructions. The first block surrounds the lattice corner nearest to the place. Others are searched
 * only if they could hold a nearer point, which is less than one more on average. Three blocks along each
 * axis reach 2.5 cells, and the place's own cell has a point within 2, so the search is exact. */
#include "sim/voronoi.h"

#include <string.h>

#include "sim/noise.h"

#define INLINE static inline __attribute__((always_inline))

#define LANE_HASH(l)                                                                                         \
    (((l)&1) * NOISE_X + ((l) >> 1 & 1) * NOISE_Y + ((l) >> 2 & 1) * NOISE_Z + ((l) >> 3 & 1) * NOISE_W)
#define FOUR_LANES(l) LANE_HASH(l), LANE_HASH((l) + 1), LANE_HASH((l) + 2), LANE_HASH((l) + 3)
static const uint32_t lane_hashes[16] = {FOUR_LANES(0u), FOUR_LANES(4u), FOUR_LANES(8u), FOUR_LANES(12u)};
static const uint32_t axis_steps[4] = {NOISE_X, NOISE_Y, NOISE_Z, NOISE_W};

typedef struct {
    uint32_t
        key; /* the squared distance as float bits, which order as the floats do; the lane in the last four */
    uint32_t cell; /* the point's hash, before mixing */
} Nearest;

/* `place` is from the block's first cell, in 256ths, less the half that points have. */
INLINE void search_block(uint32_t first_cell, const float place[4], Nearest *nearest) {
    uint32_t least = UINT32_MAX;
#pragma GCC unroll 1
    for (uint32_t lane = 0; lane < 16; lane++) {
        uint32_t hash = noise_mix(first_cell + lane_hashes[lane]), bits;
        float x = (float)(int32_t)((hash & 255) | (lane & 1) << 8) - place[0];
        float y = (float)(int32_t)((hash >> 8 & 255) | (lane & 2) << 7) - place[1];
        float z = (float)(int32_t)((hash >> 16 & 255) | (lane & 4) << 6) - place[2];
        float w = (float)(int32_t)(hash >> 24 | (lane & 8) << 5) - place[3];
        float squared = (x * x + y * y) + (z * z + w * w);
        memcpy(&bits, &squared, sizeof bits);
        bits = (bits & ~15u) | lane;
        least = bits < least ? bits : least;
    }
    if (least < nearest->key)
        *nearest = (Nearest){least, first_cell + lane_hashes[least & 15]};
}

INLINE float squared_distance(const Nearest *nearest) {
    uint32_t bits = nearest->key | 15;
    float squared;
    memcpy(&squared, &bits, sizeof squared);
    return squared;
}

/* One of the three blocks along an axis: its own, the nearer neighbour, the further one. */
typedef struct {
    float gap, place; /* the gap is squared */
    uint32_t step;
} Slab;

INLINE void search_neighbours(uint32_t first_cell, const float place[4], Nearest *nearest) {
    Slab slabs[4][3];
    for (int axis = 0; axis < 4; axis++) {
        float low = place[axis] + 1, high = 512 - place[axis];
        Slab below = {low * low, place[axis] + 512, 0 - 2 * axis_steps[axis]};
        Slab above = {high * high, place[axis] - 512, 2 * axis_steps[axis]};
        slabs[axis][0] = (Slab){0, place[axis], 0};
        slabs[axis][1] = low < high ? below : above;
        slabs[axis][2] = low < high ? above : below;
    }
    for (const Slab *x = slabs[0]; x < slabs[0] + 3 && x->gap <= squared_distance(nearest); x++) {
        for (const Slab *y = slabs[1]; y < slabs[1] + 3 && x->gap + y->gap <= squared_distance(nearest);
             y++) {
            for (const Slab *z = slabs[2];
                 z < slabs[2] + 3 && x->gap + y->gap + z->gap <= squared_distance(nearest); z++) {
                float gap = x->gap + y->gap + z->gap;
                for (const Slab *w = slabs[3] + (gap == 0);
                     w < slabs[3] + 3 && gap + w->gap <= squared_distance(nearest); w++)
                    search_block(first_cell + x->step + y->step + z->step + w->step,
                                 (float[]){x->place, y->place, z->place, w->place}, nearest);
            }
        }
    }
}

INLINE void search(uint32_t seed, const double (*places)[4], size_t count, float *values) {
    for (size_t i = 0; i < count; i++) {
        uint32_t first_cell = noise_mix(seed + 1);
        float place[4], least_gap = 512;
        for (int axis = 0; axis < 4; axis++) {
            double first = floor(places[i][axis] - 0.5);
            first_cell += noise_cell(first) * axis_steps[axis];
            place[axis] = (float)((places[i][axis] - first) * 256 - 0.5);
            float gap = place[axis] < 255.5f ? place[axis] + 1 : 512 - place[axis];
            least_gap = gap < least_gap ? gap : least_gap;
        }
        Nearest nearest = {UINT32_MAX, 0};
        search_block(first_cell, place, &nearest);
        if (least_gap * least_gap <= squared_distance(&nearest))
            search_neighbours(first_cell, place, &nearest);
        values[i] = noise_unit(noise_mix(noise_mix(nearest.cell) + 1));
    }
}

TARGET_AVX2 static void search_avx2(uint32_t seed, const double (*places)[4], size_t count, float *values) {
    search(seed, places, count, values);
}

TARGET_AVX512 static void search_avx512(uint32_t seed, const double (*places)[4], size_t count,
                                        float *values) {
    search(seed, places, count, values);
}

void voronoi_values(uint32_t seed, const double (*places)[4], size_t count, float *values, VectorPath path) {
    if (path == VECTOR_AVX512)
        search_avx512(seed, places, count, values);
    else if (path == VECTOR_AVX2)
        search_avx2(seed, places, count, values);
    else
        search(seed, places, count, values);
}
