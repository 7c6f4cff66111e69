/* Each loop here runs over whole rows with no branch, so that the compiler makes vector code of it. */
#include "render/passes/blob_tile.h"

#include "base/numbers.h"

#include <assert.h>

#define ROOT_DEPTH 1.2f /* radii under the surface, by which liquid has faded into the water */
#define SHARE_GAIN 4.0f /* a pixel shows fully once a quarter of its outline is the blobs' */

static inline float saturate(float value) {
    return lesserf(greaterf(value, 0), 1);
}

static inline uint32_t to_byte(float share) {
    return (uint32_t)(int32_t)(255 * share + 0.5f);
}

static PixelBox box_of_bits(const uint32_t columns[BLOB_TILE]) {
    PixelBox box = {.left = BLOB_TILE};
    uint32_t rows = 0;
    for (int column = 0; column < BLOB_TILE; column++) {
        if (columns[column] == 0)
            continue;
        box.left = int_min(box.left, column);
        box.right = column + 1;
        rows |= columns[column];
    }

    if (rows != 0) {
        box.top = __builtin_ctz(rows);
        box.bottom = 32 - __builtin_clz(rows);
    }
    return box;
}

#define INLINED static inline __attribute__((always_inline))

/* Keeps, for each pixel in those rows, whichever is nearer: the blob, or what was gathered before. */
INLINED void gather(Tile *restrict tile, Blob blob, float left, float top, int first_row, int end_row) {
    const float tiny = 1e-6f;
    float axis_x = blob.to[0] - blob.from[0];
    float axis_y = blob.to[1] - blob.from[1];
    float per_squared_length = 1 / (axis_x * axis_x + axis_y * axis_y + tiny);

    /* On a cone the nearest point of the outline is not straight across, but some way towards the thick end.
     */
    const float steepest = 0.99f;
    float taper = (blob.to_radius - blob.from_radius) * sqrtf(per_squared_length);
    taper = lesserf(greaterf(taper, -steepest), steepest);
    float slant = taper / sqrtf(1 - taper * taper);

    Planes *planes = &tile->gathered;
    for (int i = first_row * BLOB_TILE; i < end_row * BLOB_TILE; i++) {
        float x = left + (float)(i & (BLOB_TILE - 1)) + 0.5f - blob.from[0];
        int row = i / BLOB_TILE;
        float y = top + (float)row + 0.5f - blob.from[1];
        float across = fabsf(x * axis_y - y * axis_x);
        float along = saturate((x * axis_x + y * axis_y + slant * across) * per_squared_length);

        float out_x = x - along * axis_x;
        float out_y = y - along * axis_y;
        float from_axis = sqrtf(out_x * out_x + out_y * out_y + tiny);
        float per_distance = 1 / from_axis;

        float middle = 4 * along * (1 - along);
        float radius = blob.from_radius + (blob.to_radius - blob.from_radius) * along;
        radius *= 1 - blob.pinch * middle * (2 - middle);

        float distance = from_axis - radius;
        float nearer = (float)(distance < planes->distance[i]);
        planes->distance[i] = lesserf(distance, planes->distance[i]);
        planes->out_x[i] += (out_x * per_distance - planes->out_x[i]) * nearer;
        planes->out_y[i] += (out_y * per_distance - planes->out_y[i]) * nearer;
        planes->radius[i] += (radius - planes->radius[i]) * nearer;
        tile->blend[i] += (blob.blend[0] + (blob.blend[1] - blob.blend[0]) * along - tile->blend[i]) * nearer;
    }
}

/* Runs what is gathered together with the rest. The smooth minimum of distances a and b, over a blend k, is
 * mix(a, b, h) - k h (1 - h), where h = clamp(1/2 + (a - b) / 2k). The same h mixes the other planes. */
INLINED void merge(Tile *restrict tile) {
    const float least_blend = 0.01f;
    Planes *merged = &tile->merged, *gathered = &tile->gathered;
    int end = tile->end_row * BLOB_TILE;

    for (int i = tile->first_row * BLOB_TILE; i < end; i++) {
        float blend = least_blend + tile->blend[i] * lesserf(gathered->radius[i], merged->radius[i]);
        float share = saturate(0.5f + 0.5f * (merged->distance[i] - gathered->distance[i]) / blend);

        float mixed = merged->distance[i] * (1 - share) + gathered->distance[i] * share;
        merged->distance[i] = mixed - blend * share * (1 - share);
        merged->out_x[i] += (gathered->out_x[i] - merged->out_x[i]) * share;
        merged->out_y[i] += (gathered->out_y[i] - merged->out_y[i]) * share;
        merged->radius[i] += (gathered->radius[i] - merged->radius[i]) * share;
        gathered->distance[i] = FAR_AWAY;
    }
    tile->first_row = tile->end_row = 0;
}

/* Runs the tile together with the water's surface, and packs it. Liquid joins what is under the surface, and
 * air what is above. */
INLINED PixelBox finish(Tile *restrict tile, const float *restrict above, bool air,
                        uint32_t *restrict texels) {
    const float least_radius = 0.01f;
    const Planes *planes = &tile->merged;
    float per_least_shaded = 1 / tile->least_shaded_radius;
    float side = air ? -1 : 1;
    float per_root_depth = air ? 0 : 1 / ROOT_DEPTH;

    uint32_t columns[BLOB_TILE] = {0};
    for (int i = 0; i < TILE_PIXELS; i++) {
        float per_radius = 1 / greaterf(planes->radius[i], least_radius);
        float blend = (float)BLOB_BLEND * planes->radius[i];
        float surface = side * above[i];
        float share =
            saturate(0.5f + (surface - planes->distance[i]) * per_radius * (0.5f / (float)BLOB_BLEND));
        float distance = surface * (1 - share) + planes->distance[i] * share - blend * share * (1 - share);

        /* Liquid fades into the water, over the line of foam. Air ends sharply at the surface. */
        float root =
            saturate(1 + above[i] * per_radius * per_root_depth) * saturate(air ? 0.5f - above[i] : 1);
        float covered = saturate(0.5f - distance) * root * saturate(SHARE_GAIN * share);
        float inside = greaterf(-distance, 0) * lesserf(per_radius, per_least_shaded);

        float out_x = planes->out_x[i] * share;
        float out_y = planes->out_y[i] * share - side * (1 - share);
        texels[i] = to_byte(covered) | to_byte(1 / (1 + inside)) << 8 | to_byte(0.5f + 0.5f * out_x) << 16 |
                    to_byte(0.5f + 0.5f * out_y) << 24;
    }

    /* One bit for each row in which a column has something. */
    for (int row = 0; row < BLOB_TILE; row++) {
        for (int column = 0; column < BLOB_TILE; column++)
            columns[column] |= (uint32_t)((texels[row * BLOB_TILE + column] & 0xff) != 0) << row;
    }
    return box_of_bits(columns);
}

INLINED void add(Tile *tile, const Blob *blob, float left, float top, int first_row, int end_row) {
    if (blob->strand != tile->strand)
        merge(tile);
    gather(tile, *blob, left, top, first_row, end_row);

    tile->first_row = tile->first_row == tile->end_row ? first_row : int_min(tile->first_row, first_row);
    tile->end_row = int_max(tile->end_row, end_row);
    tile->strand = blob->strand;
    tile->widest = greaterf(tile->widest, greaterf(blob->from_radius, blob->to_radius));
}

/* The same code, compiled for each vector width. */
typedef struct {
    void (*add)(Tile *tile, const Blob *blob, float left, float top, int first_row, int end_row);
    PixelBox (*finish)(Tile *tile, const float *above, bool air, uint32_t *texels);
} Kernels;

/* NOLINTBEGIN(bugprone-macro-parentheses): `target` is an attribute. */
#define DEFINE_KERNELS(name, target)                                                                         \
    target static void add_##name(Tile *tile, const Blob *blob, float left, float top, int first_row,        \
                                  int end_row) {                                                             \
        add(tile, blob, left, top, first_row, end_row);                                                      \
    }                                                                                                        \
    target static PixelBox finish_##name(Tile *tile, const float *above, bool air, uint32_t *texels) {       \
        merge(tile);                                                                                         \
        return air ? finish(tile, above, true, texels) : finish(tile, above, false, texels);                 \
    }
/* NOLINTEND(bugprone-macro-parentheses) */
DEFINE_KERNELS(portable, )
DEFINE_KERNELS(avx2, TARGET_AVX2)
DEFINE_KERNELS(avx512, TARGET_AVX512)

static const Kernels kernels[VECTOR_PATH_COUNT] = {
    {add_portable, finish_portable}, {add_avx2, finish_avx2}, {add_avx512, finish_avx512}};

void tile_clear(Tile *tile) {
    for (int i = 0; i < TILE_PIXELS; i++) {
        tile->merged.distance[i] = tile->gathered.distance[i] = FAR_AWAY;
        tile->merged.out_x[i] = tile->merged.out_y[i] = tile->merged.radius[i] = 0;
        tile->gathered.out_x[i] = tile->gathered.out_y[i] = tile->gathered.radius[i] = tile->blend[i] = 0;
    }
    tile->strand = 0;
    tile->first_row = tile->end_row = 0;
    tile->widest = 0;
}

void tile_add(Tile *tile, VectorPath path, const Blob *blob, int left, int top, int first_row, int end_row) {
    assert(0 <= first_row && first_row < end_row && end_row <= BLOB_TILE);
    kernels[path].add(tile, blob, (float)left, (float)top, first_row, end_row);
}

PixelBox tile_finish(Tile *tile, VectorPath path, const float above[TILE_PIXELS], bool air,
                     uint32_t *texels) {
    return kernels[path].finish(tile, above, air, texels);
}
