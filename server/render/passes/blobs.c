#include "render/passes/blobs.h"

#include <string.h>

#include "sim/vector_path.h"

#define FAR_AWAY 1e4f
#define SMOOTHING 1.0f /* room for the soft edge */

/* One plane for each quantity, so that a row of pixels is one vector. */
typedef struct {
    float distance[TILE_PIXELS], out_x[TILE_PIXELS], out_y[TILE_PIXELS], radius[TILE_PIXELS];
} Planes;

/* The blobs of one strand are gathered on their own first, or they would swell where they meet each other. */
typedef struct {
    Planes merged;
    Planes gathered;
    float blend[TILE_PIXELS]; /* of what is gathered, in its radii */
    uint32_t strand;          /* which that is */
    int first_row, end_row;   /* that it covers; none if they are equal */
} Tile;

typedef struct {
    int left, top;                              /* of the field, in the frame */
    PixelBox box;                               /* what is wanted of it, from that corner */
    int16_t numbers[FIELD_ROWS][FIELD_COLUMNS]; /* of each tile; -1 if no blob touches it */
    Tile *tiles;
    VectorPath path;
} Grid;

static inline float lesser(float a, float b) {
    return a < b ? a : b;
}

static inline float greater(float a, float b) {
    return a > b ? a : b;
}

static inline float saturate(float value) {
    return lesser(greater(value, 0), 1);
}

/* How far from its axis a blob can move the outline. */
static float reach_of(const Blob *blob) {
    return greater(blob->from_radius, blob->to_radius) * (1 + greater(blob->blend[0], blob->blend[1])) +
           SMOOTHING;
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
    taper = lesser(greater(taper, -steepest), steepest);
    float slant = taper / sqrtf(1 - taper * taper);

    Planes *planes = &tile->gathered;
    for (int i = first_row * BLOB_TILE; i < end_row * BLOB_TILE; i++) {
        float x = left + (float)(i & (BLOB_TILE - 1)) + 0.5f - blob.from[0];
        float y = top + (float)(i / BLOB_TILE) + 0.5f - blob.from[1];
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
        planes->distance[i] = lesser(distance, planes->distance[i]);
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
        float blend = least_blend + tile->blend[i] * lesser(gathered->radius[i], merged->radius[i]);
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

/* With no blob, finishes the tile. */
INLINED void add(Tile *tile, const Blob *blob, float left, float top, int first_row, int end_row) {
    if (!blob || blob->strand != tile->strand)
        merge(tile);
    if (!blob)
        return;

    gather(tile, *blob, left, top, first_row, end_row);
    tile->first_row = tile->first_row == tile->end_row ? first_row : int_min(tile->first_row, first_row);
    tile->end_row = int_max(tile->end_row, end_row);
    tile->strand = blob->strand;
}

#define DEFINE_KERNEL(name, target)                                                                          \
    target static void name(Tile *tile, const Blob *blob, float left, float top, int first_row,              \
                            int end_row) {                                                                   \
        add(tile, blob, left, top, first_row, end_row);                                                      \
    }
DEFINE_KERNEL(add_portable, )
DEFINE_KERNEL(add_avx2, TARGET_AVX2)
DEFINE_KERNEL(add_avx512, TARGET_AVX512)

typedef void Kernel(Tile *tile, const Blob *blob, float left, float top, int first_row, int end_row);
static Kernel *const kernels[VECTOR_PATH_COUNT] = {add_portable, add_avx2, add_avx512};

/* The pixels that a blob can change, from the grid's corner. */
static PixelBox box_of(const Grid *grid, const Blob *blob) {
    float reach = reach_of(blob);
    const PixelBox *box = &grid->box;
    return (PixelBox){
        .left = (int)clamp(lesser(blob->from[0], blob->to[0]) - reach - grid->left, box->left, box->right),
        .top = (int)clamp(lesser(blob->from[1], blob->to[1]) - reach - grid->top, box->top, box->bottom),
        .right =
            (int)clamp(greater(blob->from[0], blob->to[0]) + reach + 1 - grid->left, box->left, box->right),
        .bottom =
            (int)clamp(greater(blob->from[1], blob->to[1]) + reach + 1 - grid->top, box->top, box->bottom),
    };
}

/* A long, slanting blob misses most of the tiles in its box. */
static bool touches(const Blob *blob, int left, int top) {
    const float half_diagonal = 0.7072f * BLOB_TILE;
    float x = (float)left + BLOB_TILE / 2.0f - blob->from[0];
    float y = (float)top + BLOB_TILE / 2.0f - blob->from[1];
    float axis_x = blob->to[0] - blob->from[0];
    float axis_y = blob->to[1] - blob->from[1];

    float across = x * axis_y - y * axis_x;
    float reach = reach_of(blob) + half_diagonal;
    return across * across <= reach * reach * (axis_x * axis_x + axis_y * axis_y);
}

/* With no tiles yet, numbers those that the blob touches. Otherwise adds it to them. */
static void visit_tiles(Grid *grid, BlobField *field, const Blob *blob) {
    PixelBox box = box_of(grid, blob);
    if (box.left == box.right || box.top == box.bottom)
        return;

    for (int row = box.top / BLOB_TILE; row * BLOB_TILE < box.bottom; row++) {
        int top = grid->top + row * BLOB_TILE;
        int first = int_max(box.top - row * BLOB_TILE, 0);
        int end = int_min(box.bottom - row * BLOB_TILE, BLOB_TILE);

        for (int column = box.left / BLOB_TILE; column * BLOB_TILE < box.right; column++) {
            int left = grid->left + column * BLOB_TILE;
            int16_t *number = &grid->numbers[row][column];
            if (!touches(blob, left, top))
                continue;

            if (grid->tiles) {
                kernels[grid->path](&grid->tiles[*number], blob, (float)left, (float)top, first, end);
            } else if (*number < 0) {
                *number = (int16_t)field->count;
                field->corners[field->count].left = left;
                field->corners[field->count].top = top;
                field->count++;
            }
        }
    }
}

static void clear_tile(Tile *tile) {
    memset(tile, 0, sizeof *tile);
    for (int i = 0; i < TILE_PIXELS; i++)
        tile->merged.distance[i] = tile->gathered.distance[i] = FAR_AWAY;
}

/* False if nothing of the tile would show. */
static bool pack_tile(const Planes *restrict tile, float (*restrict texels)[4]) {
    int shown = 0;
    for (int i = 0; i < TILE_PIXELS; i++)
        shown |= tile->distance[i] < SMOOTHING + (float)BLOB_BLEND * tile->radius[i];
    if (!shown)
        return false;

    for (int i = 0; i < TILE_PIXELS; i++) {
        texels[i][0] = tile->distance[i];
        texels[i][1] = tile->out_x[i];
        texels[i][2] = tile->out_y[i];
        texels[i][3] = tile->radius[i];
    }
    return true;
}

bool blob_field_fill(BlobField *field, const Blob *blobs, size_t count, int left, int top, PixelBox clip,
                     Buffer *scratch) {
    const int width = FIELD_COLUMNS * BLOB_TILE, height = FIELD_ROWS * BLOB_TILE;
    Grid grid = {.left = left, .top = top, .path = vector_path_best()};
    grid.box = (PixelBox){(int)clamp(clip.left - left, 0, width), (int)clamp(clip.top - top, 0, height),
                          (int)clamp(clip.right - left, 0, width), (int)clamp(clip.bottom - top, 0, height)};
    memset(grid.numbers, -1, sizeof grid.numbers);

    field->count = 0;
    for (size_t i = 0; i < count; i++)
        visit_tiles(&grid, field, &blobs[i]);
    if (field->count == 0)
        return true;

    int touched = field->count;
    grid.tiles = buffer_reuse(scratch, (size_t)touched * (sizeof(Tile) + sizeof *field->texels));
    if (!grid.tiles)
        return false;
    for (int i = 0; i < touched; i++)
        clear_tile(&grid.tiles[i]);
    for (size_t i = 0; i < count; i++)
        visit_tiles(&grid, field, &blobs[i]);

    field->texels = (float(*)[TILE_PIXELS][4])(grid.tiles + touched);
    field->count = 0;
    for (int i = 0; i < touched; i++) {
        kernels[grid.path](&grid.tiles[i], NULL, 0, 0, 0, 0);
        if (!pack_tile(&grid.tiles[i].merged, field->texels[field->count]))
            continue;
        field->corners[field->count] = field->corners[i];
        field->count++;
    }
    return true;
}
