/* Each triangle marks the cells of a coarse grid that its box reaches. Runs of marked cells then become
 * boxes.
 */
#include "render/patches.h"

#include <stdlib.h>

/* A row of cells is one word. A cell's side is whole blocks of the driver's. */
enum { GRID_CELLS = 64, BLOCK_PIXELS = 4, LEAST_CELL_PIXELS = 12 };

/* Planning is not cut into turns, so meshes past this many triangles in all are taken by their bounds. */
enum { MOST_TRACED_TRIANGLES = 200000 };

/* A box costs about as much as this many pixels, so a smaller gap is filled rather than gone around. */
#define BOX_COST_PIXELS 1000

/* For samples that lie off a pixel's centre, and for rounding. */
#define SLACK_PIXELS 1

typedef struct {
    const Projection *projection;
    int cell_pixels;
    uint64_t rows[GRID_CELLS];
    size_t traced_triangles;
} Grid;

/* The cells that a vertex may lie in: their first and last column and row. */
typedef struct {
    uint8_t left, top, right, bottom;
} Cells;

static uint64_t columns_between(int first, int last) {
    return (UINT64_MAX >> (GRID_CELLS - 1 - last)) & (UINT64_MAX << first);
}

static void mark_cells(Grid *grid, Cells cells) {
    uint64_t columns = columns_between(cells.left, cells.right);
    for (int row = cells.top; row <= cells.bottom; row++)
        grid->rows[row] |= columns;
}

/* What lies outside the grid, or is not a number, counts as on its rim. */
static uint8_t cell_at(float cells) {
    if (cells >= GRID_CELLS - 1)
        return GRID_CELLS - 1;
    return cells > 0 ? (uint8_t)cells : 0;
}

static void mark_bounds(Grid *grid, const ViewItem *item) {
    PixelBox box = projection_empty_box(grid->projection);
    projection_include(grid->projection, item, &box);
    if (pixel_box_is_empty(box))
        return;

    int side = grid->cell_pixels;
    mark_cells(grid, (Cells){(uint8_t)(box.left / side), (uint8_t)(box.top / side),
                             (uint8_t)((box.right - 1) / side), (uint8_t)((box.bottom - 1) / side)});
}

/* How many pixels a point of the item can shift, when it moves by `swell`. In perspective, a point that ends
 * at x / z = t has moved by at most swell (1 + t) / z, and within the frame t is at most the half width. */
static double swell_pixels(const Projection *projection, double swell, double nearest) {
    double pixels = swell / projection_pixel_size(projection, nearest);
    if (projection->perspective)
        pixels *= 1 + fmax(projection->half_width, projection->half_height);
    return pixels;
}

static void place_vertices(const Grid *grid, const ViewItem *item, const Mesh *mesh, double margin_pixels,
                           Cells *places) {
    mat4 to_eye, to_clip;
    projection_of_pose(grid->projection, &item->pose, to_eye, to_clip);
    float across = (float)grid->projection->width / (float)grid->cell_pixels;
    float down = (float)grid->projection->height / (float)grid->cell_pixels;
    float margin = (float)margin_pixels / (float)grid->cell_pixels;

    for (uint32_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
        const float *position = mesh->vertices[vertex].position;
        float clip[4];
        for (int i = 0; i < 4; i++)
            clip[i] = to_clip[0][i] * position[0] + to_clip[1][i] * position[1] +
                      to_clip[2][i] * position[2] + to_clip[3][i];

        float half_per_w = 0.5f / clip[3];
        float x = (clip[0] * half_per_w + 0.5f) * across;
        float y = (clip[1] * half_per_w + 0.5f) * down;
        places[vertex] =
            (Cells){cell_at(x - margin), cell_at(y - margin), cell_at(x + margin), cell_at(y + margin)};
    }
}

static Cells cells_around(Cells a, Cells b) {
    return (Cells){(uint8_t)int_min(a.left, b.left), (uint8_t)int_min(a.top, b.top),
                   (uint8_t)int_max(a.right, b.right), (uint8_t)int_max(a.bottom, b.bottom)};
}

/* False, having marked nothing, if the mesh is too fine, reaches behind the eye, or finds no memory. */
static bool trace_mesh(Grid *grid, const Entry *entry, const Mesh *mesh) {
    const Projection *projection = grid->projection;
    double depths[2];
    projection_depths(projection, entry->item, depths);
    if (projection->perspective && depths[0] - entry->traits.swell <= projection->near)
        return false;

    size_t triangles = (size_t)mesh->triangle_count + mesh->cap_count;
    if (grid->traced_triangles + triangles > MOST_TRACED_TRIANGLES)
        return false;
    Cells *places = malloc(mesh->vertex_count * sizeof *places);
    if (!places)
        return false;

    double margin = SLACK_PIXELS + swell_pixels(projection, entry->traits.swell, depths[0]);
    place_vertices(grid, entry->item, mesh, margin, places);
    for (size_t i = 0; i < triangles; i++) {
        const uint32_t *corners = mesh->indices + 3 * i;
        Cells edge = cells_around(places[corners[0]], places[corners[1]]);
        mark_cells(grid, cells_around(edge, places[corners[2]]));
    }

    grid->traced_triangles += triangles;
    free(places);
    return true;
}

static void mark_entry(Grid *grid, const Entry *entry) {
    if (!entry->traits.solid) {
        mark_bounds(grid, entry->item);
        return;
    }

    for (int i = 0; i < TRAIT_MESHES; i++) {
        const Asset *asset = entry->traits.meshes[i];
        if (asset && !trace_mesh(grid, entry, &asset->mesh))
            mark_bounds(grid, entry->item);
    }
}

/* Shadows, drops and streams go where they like. */
static bool may_stray(const Entry *entry) {
    const Traits *traits = &entry->traits;
    return traits->refracts || traits->leaves_depth || traits->falls_into;
}

/* The pixels that one box around both would hold in vain. */
static double waste_of(PixelBox a, PixelBox b) {
    return pixel_box_area(pixel_box_around(a, b)) - pixel_box_area(a) - pixel_box_area(b);
}

/* Grows a patch to hold the run, if that is cheap. Otherwise the run is a new one. False if there is no room.
 */
static bool add_run(Patches *patches, PixelBox run, double most_waste) {
    for (size_t i = 0; i < patches->count; i++) {
        if (waste_of(patches->boxes[i], run) <= most_waste) {
            patches->boxes[i] = pixel_box_around(patches->boxes[i], run);
            return true;
        }
    }

    if (patches->count == MOST_PATCHES)
        return false;
    patches->boxes[patches->count] = run;
    patches->count++;
    return true;
}

/* False if they are too many. */
static bool gather_runs(const Grid *grid, PixelBox box, double most_waste, Patches *patches) {
    int side = grid->cell_pixels;
    patches->count = 0;

    for (int row = 0; row < GRID_CELLS; row++) {
        uint64_t left_over = grid->rows[row];
        while (left_over) {
            int first = __builtin_ctzll(left_over);
            int end = first + 1;
            while (end < GRID_CELLS && left_over >> end & 1)
                end++;
            left_over &= ~columns_between(first, end - 1);

            PixelBox run =
                pixel_box_overlap(box, (PixelBox){first * side, row * side, end * side, (row + 1) * side});
            if (!pixel_box_is_empty(run) && !add_run(patches, run, most_waste))
                return false;
        }
    }
    return true;
}

Patches patches_whole(PixelBox box) {
    return (Patches){.boxes = {box}, .count = 1};
}

Patches patches_under(const Projection *projection, const Entry *entries, size_t count, PixelBox box) {
    for (size_t i = 0; i < count; i++) {
        if (may_stray(&entries[i]))
            return patches_whole(box);
    }

    int longest = int_max(projection->width, projection->height);
    int blocks = (longest - 1) / (GRID_CELLS * BLOCK_PIXELS) + 1;
    Grid grid = {.projection = projection, .cell_pixels = int_max(blocks * BLOCK_PIXELS, LEAST_CELL_PIXELS)};
    for (size_t i = 0; i < count; i++)
        mark_entry(&grid, &entries[i]);

    /* With enough waste allowed, any grid is a few boxes. */
    Patches patches;
    double most_waste = BOX_COST_PIXELS;
    while (!gather_runs(&grid, box, most_waste, &patches)) {
        most_waste *= 2;
        if (most_waste > pixel_box_area(box))
            return patches_whole(box);
    }
    return patches;
}
