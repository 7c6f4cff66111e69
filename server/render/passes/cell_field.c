#include "render/passes/cell_field.h"

#include <stdlib.h>

#include "../shaders/cell_constants.h"
#include "base/numbers.h"
#include "sim/noise.h"

enum { POINT_TABLE = 2, OFFSET_TABLE = 3 };
enum { MOST_TABLED = 1 << 16 };                  /* cells */
enum { BLOCK_REACH = 2 };                        /* the block is the 4x4 cells about a lattice corner */
enum { MOST_SEARCHED = 4096, PLOTS_A_CELL = 4 }; /* cells searched for gaps; and plots along a side of each */

#define ROUNDING_CELLS 0.01

/* In 2D the nearest point lies in the block about the nearest corner, unless points spill further than this.
 */
#define BLOCK_SPILL 0.125

/* A cell relative to a lattice corner. One texel of the table of offsets. */
typedef struct {
    float cell[3];
    float least_distance; /* that its point can have from a place within half a cell of the corner */
} Offset;

static void plan(CellField *field, int largest_texture, const double focus[3]) {
    double spill = cell_spill(&field->points);
    bool block_is_enough = field->dimensions == 2 && field->radius > 0 && spill <= BLOCK_SPILL;
    field->reach = 4 + (int)ceil(2 * spill);

    /* A table has to hold every cell that a search from a seen place can come to. */
    double margin = (block_is_enough ? BLOCK_REACH : field->reach) + 1 + ceil(field->distortion);
    double origin[3] = {0, 0, 0}, size[3] = {1, 1, 1};
    for (int i = 0; i < field->dimensions; i++) {
        origin[i] = floor(field->seen.low[i]) - margin;
        size[i] = ceil(field->seen.high[i]) + margin - origin[i];
    }

    double longest_side = fmax(size[0], size[1] * size[2]);
    field->tabled = size[0] * size[1] * size[2] <= MOST_TABLED && longest_side <= largest_texture;
    field->quick = field->tabled && block_is_enough;
    field->close = field->quick && field->radius <= 1 - spill; /* a point outside 3x3 is further than that */

    for (int i = 0; i < 3; i++) {
        field->origin[i] = origin[i];
        field->size[i] = field->tabled ? (int)fmax(size[i], 1) : 1;
        if (!field->tabled && i < field->dimensions)
            field->origin[i] = floor(clamp(focus[i], field->seen.low[i], field->seen.high[i]));
    }
}

void cell_field_plan(CellField *field, const Drawing *drawing, const double focus[3]) {
    plan(field, drawing->cache->largest_texture, focus);
}

/* A search visits about 3 + 2 spill cells along each axis. The figures were fitted to times on llvmpipe. */
static double search_work(const CellField *field) {
    enum { HASHED_CELL = 28, TABLED_CELL = 10, BLOCK_CELL = 2, BLOCK_CELLS = 16 };

    double cells = pow(3 + 2 * cell_spill(&field->points), field->dimensions);
    if (!field->tabled)
        return HASHED_CELL * cells;
    if (field->dimensions == 3)
        return TABLED_CELL * cells;
    return BLOCK_CELL * BLOCK_CELLS + TABLED_CELL * fmax(0, cells - BLOCK_CELLS);
}

void cell_field_add_cost(const CellField *field, bool needs_border, Cost *cost) {
    enum { USUAL_LARGEST_TEXTURE = 16384, POINT_WORK = 30, OFFSET_WORK = 150 };
    const double border_factor = 2.5; /* for its second, wider search */

    CellField planned = *field;
    plan(&planned, USUAL_LARGEST_TEXTURE, field->seen.low);

    cost->pixel += search_work(&planned) * (needs_border ? border_factor : 1);
    cost->setup += POINT_WORK * (double)planned.size[0] * planned.size[1] * planned.size[2];
    if (!planned.quick)
        cost->setup += OFFSET_WORK * pow(2 * planned.reach, planned.dimensions);
}

const char *cell_field_variant(const CellField *field) {
    if (field->dimensions == 3)
        return field->tabled ? "SOLID TABLED" : "SOLID";
    if (field->close)
        return "TABLED QUICK CLOSE";
    if (field->quick)
        return "TABLED QUICK";
    if (field->block_alone)
        return "TABLED BLOCK_ALONE";
    return field->tabled ? "TABLED" : "";
}

static uint32_t packed(float coordinate) {
    return (uint32_t)((coordinate + POINT_RANGE) * POINT_STEPS + 0.5f);
}

/* In 2D a texel holds the points of four cells in a row, starting with its own. In 3D it holds one. */
static void fill_point_row(const CellField *field, int row, uint32_t (*texels)[4]) {
    int y = row % field->size[1], z = row / field->size[1];
    uint32_t cell[3] = {cell_index(field->origin[0], field->period),
                        cell_index(field->origin[1] + y, field->period),
                        cell_index(field->origin[2] + z, field->period)};

    for (int x = 0; x < field->size[0]; x++) {
        float point[3];
        cell_point(&field->points, cell, point);
        texels[x][0] = packed(point[0]) | packed(point[1]) << 16;
        for (int i = 1; i < 4; i++)
            texels[x][i] = packed(point[2]);

        if (field->dimensions == 2) {
            for (int back = 1; back < 4 && back <= x; back++)
                texels[x - back][back] = texels[x][0];
        }

        cell[0]++;
        if (cell[0] == field->period)
            cell[0] = 0;
    }
}

static float unpacked(uint32_t coordinate) {
    return (float)coordinate / POINT_STEPS - POINT_RANGE;
}

/* The most that F1 can be, squared, in a plot of the cell at `texel`. No place in the plot is further from a
 * point than the plot's furthest corner is. */
static float most_squared_in_plot(const uint32_t (*texel)[4], int width, float plot_x, float plot_y) {
    const float half_plot = 0.5f / PLOTS_A_CELL;
    float least = INFINITY;

    for (int y = -1; y <= 1; y++) {
        for (int x = -1; x <= 1; x++) {
            uint32_t point = texel[y * width + x][0];
            float across = fabsf((float)x + unpacked(point & UINT16_MAX) - plot_x) + half_plot;
            float up = fabsf((float)y + unpacked(point >> 16) - plot_y) + half_plot;
            float squared = across * across + up * up;
            least = lesserf(squared, least);
        }
    }
    return least;
}

/* A point outside the block is at least 1.5 - spill away, and the border with it at least half of what that
 * is more than F1. Points seldom leave a gap wide enough for that to matter, so the table is searched for
 * one. */
static bool block_holds_borders(const CellField *field, const uint32_t (*texels)[4]) {
    int width = field->size[0], height = field->size[1];
    double widest = BLOCK_REACH - 0.5 - cell_spill(&field->points) - 2 * field->border_reach - ROUNDING_CELLS;
    if (field->border_reach == 0 || field->dimensions != 2 || widest <= 0 || width * height > MOST_SEARCHED)
        return false;

    /* The table's margin is wider than `reach`, and none of it is seen. */
    for (int y = field->reach; y < height - field->reach; y++) {
        for (int x = field->reach; x < width - field->reach; x++) {
            for (int plot = 0; plot < PLOTS_A_CELL * PLOTS_A_CELL; plot++) {
                int column = plot % PLOTS_A_CELL, row = plot / PLOTS_A_CELL;
                float plot_x = ((float)column + 0.5f) / PLOTS_A_CELL;
                float plot_y = ((float)row + 0.5f) / PLOTS_A_CELL;
                if (most_squared_in_plot(texels + y * width + x, width, plot_x, plot_y) > widest * widest)
                    return false;
            }
        }
    }
    return true;
}

static bool upload_points(CellField *field, Drawing *drawing) {
    int width = field->size[0], height = field->size[1] * field->size[2];
    uint32_t(*texels)[4] = drawing_scratch(drawing, (size_t)width * (size_t)height * sizeof *texels);
    if (!texels)
        return false;
    for (int row = 0; row < height; row++)
        fill_point_row(field, row, texels + (size_t)row * (size_t)width);
    field->block_alone = block_holds_borders(field, texels);

    glActiveTexture(GL_TEXTURE0 + TABLE_UNIT + POINT_TABLE);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[POINT_TABLE]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32UI, width, height, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texels);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
    return true;
}

/* Ties are broken by cell, so that every qsort gives one order. */
static int nearer_first(const void *left, const void *right) {
    const Offset *a = left, *b = right;
    if (a->least_distance != b->least_distance)
        return a->least_distance < b->least_distance ? -1 : 1;

    for (int i = 2; i >= 0; i--) {
        if (a->cell[i] != b->cell[i])
            return a->cell[i] < b->cell[i] ? -1 : 1;
    }
    return 0;
}

/* Fills in the cell with that number, of those within reach. False if the shader has read it already, with
 * its block. Along each axis, `between` whole cells part it from the corner; the place may be half a cell
 * nearer, and the point may spill. */
static bool find_offset(const CellField *field, int number, Offset *offset) {
    int side = 2 * field->reach;
    bool in_block = field->dimensions == 2 && field->tabled;
    double squared = 0;

    *offset = (Offset){0};
    for (int axis = 0; axis < field->dimensions; axis++) {
        int cell = number % side - field->reach;
        int between = cell < 0 ? -cell - 1 : cell;
        squared += pow(fmax(0, between - 0.5 - cell_spill(&field->points)), 2);
        if (between >= BLOCK_REACH)
            in_block = false;

        offset->cell[axis] = (float)cell;
        number /= side;
    }

    offset->least_distance = (float)sqrt(squared);
    return !in_block;
}

/* The shader goes down this list until the least distance rules the rest out. */
static bool upload_offsets(const CellField *field, Drawing *drawing) {
    int side = 2 * field->reach;
    int total = field->dimensions == 3 ? side * side * side : side * side;
    int rows = total / OFFSETS_A_ROW + 1;
    Offset *offsets = drawing_scratch(drawing, (size_t)rows * OFFSETS_A_ROW * sizeof *offsets);
    if (!offsets)
        return false;

    int count = 0;
    for (int number = 0; number < total; number++) {
        if (find_offset(field, number, &offsets[count]))
            count++;
    }
    qsort(offsets, (size_t)count, sizeof *offsets, nearer_first);
    for (int i = count; i < rows * OFFSETS_A_ROW; i++)
        offsets[i] = (Offset){.least_distance = 2 * PAST_LAST_OFFSET};

    drawing_table(drawing, OFFSET_TABLE, (const float *)offsets, OFFSETS_A_ROW, rows);
    return true;
}

bool cell_field_upload(CellField *field, Drawing *drawing) {
    if (field->tabled && !upload_points(field, drawing))
        return false;
    if (field->quick || field->block_alone)
        return true;
    return upload_offsets(field, drawing);
}

void cell_field_move(CellField *field, const View *view, CellMotion motion, double spread, double desync,
                     double speed) {
    CellClock clock = cell_clock(motion, speed, view->time, view->period);
    field->phase = clock.steps;
    field->points = cell_points_at(view->seed, motion, spread, desync, &clock);
}

/* The waves of distortion.glsl. */
static void bind_distortion(const CellField *field, const Programs *programs) {
    const double period[2] = {field->period, field->period};

    float waves[3][CELL_WAVES];
    for (int i = 0; i < CELL_WAVES; i++) {
        CellWave wave = cell_wave(&field->points, field->phase, period, field->origin, i);
        waves[0][i] = (float)wave.along[0];
        waves[1][i] = (float)wave.along[1];
        waves[2][i] = (float)wave.phase;
    }
    uniform_array(programs, "cell_waves", waves[0], 3);
}

static void bind_origin(const CellField *field, const Programs *programs) {
    /* A whole number of periods is added, so that the shader's % never meets a negative number. */
    uint32_t lift = 0;
    if (field->period > 0)
        lift = (1u << 30) / field->period * field->period;

    uint32_t origin[4] = {0, 0, 0, field->period};
    for (int i = 0; i < 3; i++)
        origin[i] = cell_index(field->origin[i], field->period) + lift;
    uniform_bits(programs, "cell_origin", origin);
}

void cell_field_bind(const CellField *field, const Programs *programs) {
    const CellPoints *points = &field->points;
    uint32_t keys[4] = {noise_mix(points->seed + 1), points->step, points->motion == MOTION_SMOOTH,
                        points->cycle};
    uint32_t size[4] = {(uint32_t)field->size[0], (uint32_t)field->size[1], (uint32_t)field->size[2]};

    bind_origin(field, programs);
    uniform_bits(programs, "cell_keys", keys);
    uniform_bits(programs, "cell_table_size", size);
    uniform_set(programs, "cell_motion", points->spread, points->desync, points->fraction,
                points->cycle > 0 ? 1.0 / points->cycle : 0);
    bind_distortion(field, programs);

    uniform_sampler(programs, "cell_points", TABLE_UNIT + POINT_TABLE);
    uniform_sampler(programs, "cell_offsets", TABLE_UNIT + OFFSET_TABLE);
}
