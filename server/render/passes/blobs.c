#include "render/passes/blobs.h"

#include <assert.h>
#include <string.h>

#include "render/passes/blob_tile.h"

#define SOFT_EDGE 1.0f /* pixels */
/* A smooth minimum moves an outline out by at most a quarter of the blend. Several in a row add a little to
 * that. */
#define MOST_SWELLING 0.36f
/* How far past an end, as a share of its reach, a blob still matters where its strand goes on round a bend.
 */
#define ROUND_A_BEND 0.3f

/* A blob that has to be added to some rows of a tile. */
typedef struct {
    int32_t blob;
    int32_t next; /* the tile's next visit, or NONE */
    uint8_t first_row, end_row;
} Visit;

enum { NONE = -1, UNSEEN = -2 };
/* About a tenth of a second. Only a camera inside a heap of spray needs more, and it then misses the oldest.
 */
enum { MOST_VISITS = 300000 };

/* The blobs are sorted into tiles first, so that each tile is then worked out whole, in the processor's
 * cache. */
typedef struct {
    PixelBox box;
    int32_t first_visits[FIELD_ROWS][FIELD_COLUMNS]; /* UNSEEN where nothing can show */
    int count;                                       /* of the other tiles */
    Buffer visits;
} Grid;

/* A rectangle that lies along a blob. */
typedef struct {
    float middle[2], axis[2]; /* the axis is a unit vector */
    float half_length, half_width;
} Region;

/* Out to its outline, and `share` of its blend beyond. */
static Region region_of(const Blob *blob, float share) {
    float from_reach = blob->from_radius * (1 + share * blob->blend[0]);
    float to_reach = blob->to_radius * (1 + share * blob->blend[1]);
    float reach = (from_reach > to_reach ? from_reach : to_reach) + SOFT_EDGE;
    float behind = blob->goes_on[0] ? blob->from_radius + ROUND_A_BEND * reach + SOFT_EDGE : reach;
    float ahead = blob->goes_on[1] ? blob->to_radius + ROUND_A_BEND * reach + SOFT_EDGE : reach;

    float x = blob->to[0] - blob->from[0], y = blob->to[1] - blob->from[1];
    float length = sqrtf(x * x + y * y);
    Region region = {.axis = {1, 0}, .half_length = (behind + length + ahead) / 2, .half_width = reach};
    if (length > 0) {
        region.axis[0] = x / length;
        region.axis[1] = y / length;
    }

    for (int i = 0; i < 2; i++)
        region.middle[i] = blob->from[i] + region.axis[i] * (region.half_length - behind);
    return region;
}

/* From the grid's corner. */
static PixelBox box_of(const Grid *grid, const Region *region) {
    float along_x = fabsf(region->axis[0]), along_y = fabsf(region->axis[1]);
    float reach_x = along_x * region->half_length + along_y * region->half_width;
    float reach_y = along_y * region->half_length + along_x * region->half_width;

    float x = region->middle[0] - (float)grid->box.left, y = region->middle[1] - (float)grid->box.top;
    int width = grid->box.right - grid->box.left, height = grid->box.bottom - grid->box.top;
    return (PixelBox){(int)clamp(x - reach_x, 0, width), (int)clamp(y - reach_y, 0, height),
                      (int)clamp(x + reach_x + 1, 0, width), (int)clamp(y + reach_y + 1, 0, height)};
}

/* A slanting region misses many of the tiles in its box. */
static bool touches(const Grid *grid, const Region *region, int row, int column) {
    const float half_side = BLOB_TILE / 2.0f;
    float x = (float)(grid->box.left + column * BLOB_TILE) + half_side - region->middle[0];
    float y = (float)(grid->box.top + row * BLOB_TILE) + half_side - region->middle[1];
    float margin = half_side * (fabsf(region->axis[0]) + fabsf(region->axis[1]));

    return fabsf(x * region->axis[0] + y * region->axis[1]) <= region->half_length + margin &&
           fabsf(x * region->axis[1] - y * region->axis[0]) <= region->half_width + margin;
}

static void find_tiles(Grid *grid, const Blob *blob) {
    Region region = region_of(blob, MOST_SWELLING);
    PixelBox box = box_of(grid, &region);
    if (pixel_box_is_empty(box))
        return;

    for (int row = box.top / BLOB_TILE; row * BLOB_TILE < box.bottom; row++) {
        for (int column = box.left / BLOB_TILE; column * BLOB_TILE < box.right; column++) {
            int32_t *first = &grid->first_visits[row][column];
            if (*first == UNSEEN && touches(grid, &region, row, column)) {
                *first = NONE;
                grid->count++;
            }
        }
    }
}

/* Puts the blob first in the list of each tile that it matters to. */
static void plan_visits(Grid *grid, const Blob *blob, int32_t index) {
    Region region = region_of(blob, 1);
    PixelBox box = box_of(grid, &region);
    if (pixel_box_is_empty(box))
        return;

    for (int row = box.top / BLOB_TILE; row * BLOB_TILE < box.bottom; row++) {
        uint8_t first_row = (uint8_t)int_max(box.top - row * BLOB_TILE, 0);
        uint8_t end_row = (uint8_t)int_min(box.bottom - row * BLOB_TILE, BLOB_TILE);

        for (int column = box.left / BLOB_TILE; column * BLOB_TILE < box.right; column++) {
            int32_t *first = &grid->first_visits[row][column];
            if (*first == UNSEEN || !touches(grid, &region, row, column))
                continue;

            Visit visit = {index, *first, first_row, end_row};
            *first = (int32_t)(grid->visits.size / sizeof visit);
            buffer_append(&grid->visits, &visit, sizeof visit);
        }
    }
}

/* Of the nearest point on any blob's axis, among a tile's visits. */
static float depth_at(const Grid *grid, const Blob *blobs, int32_t first_visit, int x, int y) {
    const float tiny = 1e-6f;
    const Visit *visits = (const Visit *)grid->visits.data;
    float least = INFINITY;
    float depth = 0;

    for (int32_t i = first_visit; i != NONE; i = visits[i].next) {
        const Blob *blob = &blobs[visits[i].blob];
        float axis[2] = {blob->to[0] - blob->from[0], blob->to[1] - blob->from[1]};
        float offset[2] = {(float)x - blob->from[0], (float)y - blob->from[1]};
        float along =
            (offset[0] * axis[0] + offset[1] * axis[1]) / (axis[0] * axis[0] + axis[1] * axis[1] + tiny);
        along = (float)clamp(along, 0, 1);

        float distance = hypotf(offset[0] - along * axis[0], offset[1] - along * axis[1]) - blob->from_radius;
        if (distance < least) {
            least = distance;
            depth = blob->depth[0] + along * (blob->depth[1] - blob->depth[0]);
        }
    }
    return depth;
}

static void find_depths(const Grid *grid, const Blob *blobs, int32_t first_visit, PixelBox box,
                        float depths[4]) {
    depths[0] = depth_at(grid, blobs, first_visit, box.left, box.top);
    depths[1] = depth_at(grid, blobs, first_visit, box.right, box.top);
    depths[2] = depth_at(grid, blobs, first_visit, box.left, box.bottom);
    depths[3] = depth_at(grid, blobs, first_visit, box.right, box.bottom);
}

/* Adds the tile to the field, unless nothing of it shows. */
static void fill_tile(BlobField *field, const Grid *grid, const Blob *blobs, const BlobSurface *surface,
                      int row, int column) {
    VectorPath path = vector_path_best();
    int left = grid->box.left + column * BLOB_TILE;
    int top = grid->box.top + row * BLOB_TILE;

    Tile tile;
    tile_clear(&tile);
    tile.least_shaded_radius = surface->least_shaded_radius;
    const Visit *visits = (const Visit *)grid->visits.data;
    for (int32_t i = grid->first_visits[row][column]; i != NONE; i = visits[i].next)
        tile_add(&tile, path, &blobs[visits[i].blob], left, top, visits[i].first_row, visits[i].end_row);

    /* The surface matters within the blend of an outline, which may itself be that far from a pixel that
     * shows. */
    float reach = 2 * (float)BLOB_BLEND * tile.widest + SOFT_EDGE;
    float above[TILE_PIXELS];
    if (!surface->measure || !surface->measure(surface, left, top, reach, above)) {
        for (int i = 0; i < TILE_PIXELS; i++)
            above[i] = reach;
    }

    PixelBox shown = tile_finish(&tile, path, above, surface->blobs_are_air, field->texels[field->count]);
    if (pixel_box_is_empty(shown))
        return;
    field->shown[field->count] =
        (PixelBox){left + shown.left, top + shown.top, left + shown.right, top + shown.bottom};

    float *depths = field->depths[field->count];
    memset(depths, 0, sizeof field->depths[0]);
    if (!surface->measure)
        find_depths(grid, blobs, grid->first_visits[row][column], field->shown[field->count], depths);
    field->count++;
}

static bool fill_tiles(BlobField *field, const Grid *grid, const Blob *blobs, const BlobSurface *surface,
                       Buffer *scratch) {
    field->texels = buffer_reuse(scratch, (size_t)grid->count * sizeof *field->texels);
    if (!field->texels || grid->visits.failed)
        return false;

    for (int row = 0; row < FIELD_ROWS; row++) {
        for (int column = 0; column < FIELD_COLUMNS; column++) {
            if (grid->first_visits[row][column] != UNSEEN)
                fill_tile(field, grid, blobs, surface, row, column);
        }
    }
    return true;
}

bool blob_field_fill(BlobField *field, const Buffer *blobs, const BlobSurface *surface, PixelBox box,
                     Buffer *scratch) {
    assert(box.left % BLOB_TILE == 0 && box.top % BLOB_TILE == 0);
    box.right = int_min(box.right, box.left + FIELD_COLUMNS * BLOB_TILE);
    box.bottom = int_min(box.bottom, box.top + FIELD_ROWS * BLOB_TILE);
    const Blob *list = (const Blob *)blobs->data;
    int32_t count = (int32_t)(blobs->size / sizeof *list);

    Grid grid = {.box = box};
    for (int row = 0; row < FIELD_ROWS; row++) {
        for (int column = 0; column < FIELD_COLUMNS; column++)
            grid.first_visits[row][column] = UNSEEN;
    }
    for (int32_t i = 0; i < count; i++)
        find_tiles(&grid, &list[i]);

    field->count = 0;
    if (grid.count == 0)
        return true;

    /* Backwards, so that each list ends up in order. */
    for (int32_t i = count - 1; i >= 0 && grid.visits.size < MOST_VISITS * sizeof(Visit); i--)
        plan_visits(&grid, &list[i], i);

    bool filled = fill_tiles(field, &grid, list, surface, scratch);
    buffer_free(&grid.visits);
    return filled;
}
