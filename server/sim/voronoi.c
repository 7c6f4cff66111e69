/* Space is searched in blocks of 2x2x2x2 cells: sixteen lanes of plain code, which the compiler turns into
 * vector instructions. The first block surrounds the lattice corner nearest to the place. Others are searched
 * only if they could hold a nearer point, which is less than one more on average. Three blocks along each
 * axis reach 2.5 cells, and the place's own cell has a point within 2, so the search is exact.
 *
 * Lengths inside the search are in 256ths of a cell, so that a byte of a hash is a coordinate as it stands.
 * Along each axis, the points of a block then lie from 0 to 511. */
#include "sim/voronoi.h"

#include <stdbool.h>
#include <string.h>

#include "sim/noise.h"

/* The search is compiled once for each vector path, so all of it must be inlined there. */
#define INLINE static inline __attribute__((always_inline))

enum { AXES = 4, LANES = 1 << AXES, SLABS = 3 };
enum { CELL_SIDE = 256, BLOCK_SIDE = 2 * CELL_SIDE };
#define LANE_MASK (LANES - 1u)
#define BLOCK_MIDDLE ((BLOCK_SIDE - 1) / 2.0f)

/* What one cell along each axis adds to a hash, before mixing. */
static const uint32_t axis_steps[AXES] = {NOISE_X, NOISE_Y, NOISE_Z, NOISE_W};

/* Bit n of a lane says whether its cell is the block's second along axis n. */
#define LANE_BIT(lane, axis) (((lane) >> (axis)) & 1)
#define LANE_STEP(lane)                                                                                      \
    (LANE_BIT(lane, 0) * NOISE_X + LANE_BIT(lane, 1) * NOISE_Y + LANE_BIT(lane, 2) * NOISE_Z +               \
     LANE_BIT(lane, 3) * NOISE_W)
#define FOUR_STEPS(lane) LANE_STEP(lane), LANE_STEP((lane) + 1), LANE_STEP((lane) + 2), LANE_STEP((lane) + 3)
static const uint32_t lane_steps[LANES] = {FOUR_STEPS(0u), FOUR_STEPS(4u), FOUR_STEPS(8u), FOUR_STEPS(12u)};

/* The nearest point so far. Positive floats order as their bits do, so a key is the bits of the squared
 * distance with the lane in place of the last four: one integer minimum finds both. */
typedef struct {
    uint32_t key;
    uint32_t cell; /* the point's hash, before mixing */
} Nearest;

/* One of the three blocks along an axis: the place's own, the nearer neighbour or the further one. */
typedef struct {
    float squared_gap; /* to the nearest that a point of it can be */
    float place;       /* from its first cell */
    uint32_t step;     /* what it adds to the first block's hash */
} Slab;

/* The axis's byte of the hash, with the lane's bit for that axis above it. */
INLINE float point_coordinate(uint32_t hash, uint32_t lane, int axis) {
    uint32_t in_cell = (hash >> (8 * axis)) % CELL_SIDE;
    uint32_t cell_start = (lane & (1u << axis)) << (8 - axis);

    /* By way of a signed integer, which every vector path converts in one instruction. */
    return (float)(int32_t)(in_cell | cell_start);
}

INLINE uint32_t key_of(float squared_distance, uint32_t lane) {
    uint32_t bits;
    memcpy(&bits, &squared_distance, sizeof bits);
    return (bits & ~LANE_MASK) | lane;
}

/* Whether a point that far away could win. The bits that the key has lost are taken as ones. */
INLINE bool within_reach(float squared_gap, const Nearest *nearest) {
    uint32_t bits = nearest->key | LANE_MASK;
    float squared_distance;
    memcpy(&squared_distance, &bits, sizeof squared_distance);
    return squared_gap <= squared_distance;
}

INLINE void search_block(uint32_t first_cell, const float place[AXES], Nearest *nearest) {
    uint32_t least = UINT32_MAX;

    /* Unrolled, it would no longer be a loop for the compiler to vectorise. */
#pragma GCC unroll 1
    for (uint32_t lane = 0; lane < LANES; lane++) {
        uint32_t hash = noise_mix(first_cell + lane_steps[lane]);
        float x = point_coordinate(hash, lane, 0) - place[0];
        float y = point_coordinate(hash, lane, 1) - place[1];
        float z = point_coordinate(hash, lane, 2) - place[2];
        float w = point_coordinate(hash, lane, 3) - place[3];

        uint32_t key = key_of((x * x + y * y) + (z * z + w * w), lane);
        least = key < least ? key : least;
    }

    if (least < nearest->key) {
        nearest->key = least;
        nearest->cell = first_cell + lane_steps[least & LANE_MASK];
    }
}

/* The last point of the block below can be at -1, and the first of the block above at BLOCK_SIDE. */
INLINE float gap_below(float place) {
    return place + 1;
}

INLINE float gap_above(float place) {
    return BLOCK_SIDE - place;
}

/* Nearest first, so that a search along the axis can stop at the first that is out of reach. */
INLINE void list_slabs(float place, uint32_t axis_step, Slab slabs[SLABS]) {
    float low = gap_below(place);
    float high = gap_above(place);
    Slab below = {low * low, place + BLOCK_SIDE, 0 - 2 * axis_step};
    Slab above = {high * high, place - BLOCK_SIDE, 2 * axis_step};

    slabs[0] = (Slab){0, place, 0};
    slabs[1] = low < high ? below : above;
    slabs[2] = low < high ? above : below;
}

/* The three blocks along w, in the given slabs of the other axes. */
INLINE void search_along_w(uint32_t first_cell, const Slab *x, const Slab *y, const Slab *z,
                           const Slab along_w[SLABS], Nearest *nearest) {
    float squared_gap = x->squared_gap + y->squared_gap + z->squared_gap;
    uint32_t row_cell = first_cell + x->step + y->step + z->step;

    /* The place's own block has been searched. */
    int first = squared_gap == 0 ? 1 : 0;
    for (const Slab *w = along_w + first; w < along_w + SLABS; w++) {
        if (!within_reach(squared_gap + w->squared_gap, nearest))
            break;

        float place[AXES] = {x->place, y->place, z->place, w->place};
        search_block(row_cell + w->step, place, nearest);
    }
}

INLINE void search_neighbours(uint32_t first_cell, const float place[AXES], Nearest *nearest) {
    Slab slabs[AXES][SLABS];
    for (int axis = 0; axis < AXES; axis++)
        list_slabs(place[axis], axis_steps[axis], slabs[axis]);

    for (const Slab *x = slabs[0]; x < slabs[0] + SLABS; x++) {
        if (!within_reach(x->squared_gap, nearest))
            break;

        for (const Slab *y = slabs[1]; y < slabs[1] + SLABS; y++) {
            if (!within_reach(x->squared_gap + y->squared_gap, nearest))
                break;

            for (const Slab *z = slabs[2]; z < slabs[2] + SLABS; z++) {
                if (!within_reach(x->squared_gap + y->squared_gap + z->squared_gap, nearest))
                    break;

                search_along_w(first_cell, x, y, z, slabs[3], nearest);
            }
        }
    }
}

INLINE float value_at(uint32_t seed, const double in_cells[AXES]) {
    uint32_t first_cell = noise_mix(seed + 1);
    float place[AXES];
    float least_gap = BLOCK_SIDE;
    for (int axis = 0; axis < AXES; axis++) {
        double first = floor(in_cells[axis] - 0.5);
        first_cell += noise_cell(first) * axis_steps[axis];

        /* Every point is its byte plus a half. That half is taken from the place instead, once. */
        place[axis] = (float)((in_cells[axis] - first) * CELL_SIDE - 0.5);

        float gap = place[axis] < BLOCK_MIDDLE ? gap_below(place[axis]) : gap_above(place[axis]);
        least_gap = gap < least_gap ? gap : least_gap;
    }

    Nearest nearest = {.key = UINT32_MAX};
    search_block(first_cell, place, &nearest);
    if (within_reach(least_gap * least_gap, &nearest))
        search_neighbours(first_cell, place, &nearest);

    uint32_t hash = noise_mix(nearest.cell);
    return noise_unit(noise_mix(hash + 1));
}

INLINE void search(uint32_t seed, const double (*places)[4], size_t count, float *values) {
    for (size_t i = 0; i < count; i++)
        values[i] = value_at(seed, places[i]);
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
