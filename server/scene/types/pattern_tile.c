/* A tile of a pattern: its value, as in shaders/pattern.frag, taken as a height. The field of points is made
 * to repeat at the tile's edges. */
#include <stdlib.h>

#include "base/deadline.h"
#include "scene/types/pattern.h"
#include "scene/types/sheet.h"
#include "sim/cell_search.h"

/* In cells: how high a value of 1 is. */
#define RELIEF 0.25
/* Smaller cells would be only noise, so a tile holds fewer. */
#define LEAST_PIXELS_A_CELL 4.0

/* `cells` are slabs between grooves: the least height of one, and how far its edge is rounded, in cells. */
#define LOWEST_SLAB 0.5
#define SLAB_BEVEL 0.15

#define LEAST_SECOND 1e-9

typedef struct {
    const PatternMaterial *material;
    CellRepeat field;
    double corner[3]; /* the tile's lower left, in cells, as the scroll has moved it */
    CellWave waves[CELL_WAVES];
} Scan;

/* Whole cells, or whole repeats of a pattern that has a period. */
static void count_cells(const PatternMaterial *material, const HeightTile *tile, const double sides[2],
                        double out[2]) {
    double covered[2];
    tile_fit(tile, sides, covered);
    double unit = fmax(material->period, 1);
    double shrink = fmin(1, tile->width / LEAST_PIXELS_A_CELL * material->cell_size / covered[0]);

    for (int axis = 0; axis < 2; axis++)
        out[axis] = unit * fmax(1, round(covered[axis] * shrink / material->cell_size / unit));
}

/* The tile is centred on the object. */
static void place_scan(const ViewItem *item, const View *view, Scan *scan) {
    const PatternMaterial *material = scan->material;
    double axes[3][3], centre[3], scroll[3] = {0};
    sheet_axes(item, axes);
    matrix_apply(axes, item->pose.position, centre);
    pattern_scroll(material, view, scroll);

    for (int axis = 0; axis < 3; axis++)
        scan->corner[axis] = centre[axis] / material->cell_size - scroll[axis];

    for (int axis = 0; axis < 2; axis++)
        scan->corner[axis] -= scan->field.repeat[axis] / 2;
}

static double slab_height(const PatternMaterial *material, const CellFinds *finds) {
    double rise = clamp((finds->border - material->border_width) / SLAB_BEVEL, 0, 1);
    return rise * (2 - rise) * (LOWEST_SLAB + (1 - LOWEST_SLAB) * finds->pick);
}

static double caustics_value(const Scan *scan, CellSearch *search, const double place[3]) {
    const PatternMaterial *material = scan->material;
    double bend[2];
    cell_bend(scan->waves, place[0], place[1], bend);
    const double bent[3] = {place[0] + material->distortion * bend[0],
                            place[1] + material->distortion * bend[1], place[2]};

    double value = fmin(cell_search(search, bent, FIND_FIRST).first / material->radius, 1);
    double squared = value * value;
    return squared * (1 + material->focus * (squared - 1));
}

static double value_at(const Scan *scan, CellSearch *search, const double place[3]) {
    const PatternMaterial *material = scan->material;
    if (material->mode == PATTERN_CAUSTICS)
        return caustics_value(scan, search, place);
    if (material->mode == PATTERN_DISTANCE)
        return cell_search(search, place, FIND_FIRST).first / material->radius;

    if (material->mode == PATTERN_NORMALIZED) {
        CellFinds finds = cell_search(search, place, FIND_SECOND);
        return finds.first / fmax(finds.second, LEAST_SECOND);
    }

    CellFinds finds = cell_search(search, place, FIND_BORDER);
    return material->mode == PATTERN_EDGES ? finds.border : slab_height(material, &finds);
}

static bool scan_rows(const Scan *scan, CellSearch *search, HeightTile *tile, Error *error) {
    enum { PIXELS_BETWEEN_CHECKS = 64 };
    const double *repeat = scan->field.repeat;
    float *height = tile->heights;

    for (int y = 0; y < tile->height; y++) {
        for (int x = 0; x < tile->width; x++, height++) {
            if (x % PIXELS_BETWEEN_CHECKS == 0 && !deadline_check(error))
                return false;

            const double place[3] = {scan->corner[0] + repeat[0] * (x + 0.5) / tile->width,
                                     scan->corner[1] + repeat[1] * (1 - (y + 0.5) / tile->height),
                                     scan->corner[2]};
            *height = (float)(tile->high * clamp(value_at(scan, search, place), 0, 1));
        }
    }
    return true;
}

static void move_points(const View *view, Scan *scan) {
    const PatternMaterial *material = scan->material;
    CellMotion motion = (CellMotion)material->motion;
    CellClock clock = cell_clock(motion, material->speed, view->time, view->period);
    double spread = material->jitter * material->travel;
    scan->field.points = cell_points_at(view->seed, motion, spread, material->desync, &clock);

    double period[2] = {material->period, material->period};
    for (int axis = 0; axis < 2 && material->period == 0; axis++)
        period[axis] = scan->field.repeat[axis];
    for (int i = 0; i < CELL_WAVES; i++)
        scan->waves[i] = cell_wave(&scan->field.points, clock.steps, period, (double[]){0, 0}, i);
}

bool pattern_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error) {
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    double sides[2], scaled[2];
    if (!sheet_measure(item, sides, scaled, error))
        return false;

    Scan scan = {.material = material,
                 .field = {.dimensions = (int)material->dimensions, .period = (uint32_t)material->period}};
    count_cells(material, tile, scaled, scan.field.repeat);
    for (int axis = 0; axis < 2; axis++)
        tile->size[axis] = scan.field.repeat[axis] * material->cell_size;
    tile->low = 0;
    tile->high = RELIEF * material->cell_size;
    if (!tile->heights)
        return true;

    place_scan(item, view, &scan);
    move_points(view, &scan);
    CellSearch *search = cell_search_create(&scan.field);
    if (!search)
        return error_no_memory(error);

    bool scanned = scan_rows(&scan, search, tile, error);
    free(search);
    return scanned;
}
