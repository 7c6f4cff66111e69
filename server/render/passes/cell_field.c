#include "render/passes/cell_field.h"

#include <stdlib.h>

#include "sim/noise.h"

enum { MOST_TABLED = 1 << 16, OFFSETS_A_ROW = 64 };

void cell_field_plan(CellField *field, const Drawing *drawing, const double focus[3]) {
    double spill = cell_spill(&field->points), size[3] = {1, 1, 1};
    /* In 2D the nearest point lies in the 4x4 cells about the nearest corner, unless points stray further. */
    bool block_is_enough = field->dimensions == 2 && field->radius > 0 && spill <= 0.125;
    field->reach = 4 + (int)ceil(2 * spill);
    double margin = (block_is_enough ? 2 : field->reach) + 1 + ceil(field->distortion);
    for (int i = 0; i < 3; i++) {
        field->origin[i] = i < field->dimensions ? floor(field->seen.low[i]) - margin : 0;
        if (i < field->dimensions)
            size[i] = ceil(field->seen.high[i]) + margin - field->origin[i];
    }
    field->tabled = size[0] * size[1] * size[2] <= MOST_TABLED &&
                    fmax(size[0], size[1] * size[2]) <= drawing->cache->largest_texture;
    field->quick = field->tabled && block_is_enough;
    field->close =
        field->quick && field->radius <= 1 - spill; /* any point outside 3x3 is further than that */
    for (int i = 0; i < 3; i++) {
        field->size[i] = field->tabled ? (int)fmax(size[i], 1) : 1;
        if (!field->tabled && i < field->dimensions)
            field->origin[i] = floor(clamp(focus[i], field->seen.low[i], field->seen.high[i]));
    }
}

const char *cell_field_variant(const CellField *field) {
    if (field->dimensions == 3)
        return field->tabled ? "SOLID TABLED" : "SOLID";
    return field->close    ? "TABLED QUICK CLOSE"
           : field->quick  ? "TABLED QUICK"
           : field->tabled ? "TABLED"
                           : "";
}

/* Sixteen bits over -4..4 cells. */
static uint32_t packed(float coordinate) {
    return (uint32_t)((coordinate + 4) * 8192 + 0.5f);
}

/* In 2D a texel holds the points of four cells in a row, starting with its own. In 3D it holds one. */
static bool upload_points(const CellField *field, Drawing *drawing) {
    int width = field->size[0], height = field->size[1] * field->size[2];
    uint32_t(*texels)[4] = drawing_scratch(drawing, (size_t)width * (size_t)height * sizeof *texels);
    if (!texels)
        return false;
    uint32_t first_x = cell_index(field->origin[0], field->period);
    for (int row = 0; row < height; row++) {
        int layer = row / field->size[1];
        uint32_t cell[3] = {first_x, cell_index(field->origin[1] + row % field->size[1], field->period),
                            cell_index(field->origin[2] + layer, field->period)};
        uint32_t(*line)[4] = texels + (size_t)row * (size_t)width;
        for (int x = 0; x < width; x++, cell[0] = cell[0] + 1 == field->period ? 0 : cell[0] + 1) {
            float point[3];
            cell_point(&field->points, cell, point);
            line[x][0] = packed(point[0]) | packed(point[1]) << 16;
            line[x][1] = line[x][2] = line[x][3] = packed(point[2]);
            for (int back = 1; field->dimensions == 2 && back < 4 && back <= x; back++)
                line[x - back][back] = line[x][0];
        }
    }
    glActiveTexture(GL_TEXTURE0 + TABLE_UNIT + 2);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[2]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32UI, width, height, 0, GL_RGBA_INTEGER, GL_UNSIGNED_INT, texels);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
    return true;
}

static int nearer_first(const void *left, const void *right) {
    const float *a = left, *b = right;
    for (int i = 3; i >= 0; i--) {
        if (a[i] != b[i])
            return a[i] < b[i] ? -1 : 1;
    }
    return 0;
}

/* Cells about a lattice corner, each with the least distance its point can have from a place within half a
 * cell of that corner. The shader goes down the list until that distance rules the rest out. */
static bool upload_offsets(const CellField *field, Drawing *drawing) {
    int side = 2 * field->reach, total = side * side * (field->dimensions == 3 ? side : 1), count = 0;
    int rows = total / OFFSETS_A_ROW + 1;
    float(*offsets)[4] = drawing_scratch(drawing, (size_t)rows * OFFSETS_A_ROW * sizeof *offsets);
    if (!offsets)
        return false;
    for (int i = 0; i < total; i++) {
        double squared = 0;
        bool in_block = field->dimensions == 2 && field->tabled;
        offsets[count][2] = 0;
        for (int axis = 0, rest = i; axis < field->dimensions; axis++, rest /= side) {
            int offset = rest % side - field->reach, away = offset < 0 ? -offset - 1 : offset;
            squared += pow(fmax(0, away - 0.5 - cell_spill(&field->points)), 2);
            offsets[count][axis] = (float)offset;
            in_block &= away < 2;
        }
        offsets[count][3] = (float)sqrt(squared);
        count += !in_block;
    }
    qsort(offsets, (size_t)count, sizeof *offsets, nearer_first);
    for (; count < rows * OFFSETS_A_ROW; count++) {
        offsets[count][0] = offsets[count][1] = offsets[count][2] = 0;
        offsets[count][3] = 1e30f; /* ends every search */
    }
    drawing_table(drawing, 3, offsets[0], OFFSETS_A_ROW, rows);
    return true;
}

/* Four waves. With a period, each has a whole number of crests in it, so that the pattern still tiles. */
static void bind_distortion(const CellField *field, const Programs *programs) {
    static const double along_x[] = {0.11, 0.43, -0.37, 0.61}, along_y[] = {0.41, -0.13, 0.67, 0.31},
                        drift[] = {0.31, -0.37, -0.53, 0.47};
    float waves[3][4];
    for (int i = 0; i < 4; i++) {
        double period = field->period, x = period ? round(along_x[i] * period) / period : along_x[i];
        double y = period ? round(along_y[i] * period) / period : along_y[i];
        double turns = x * field->origin[0] + y * field->origin[1] + drift[i] * field->phase +
                       noise_unit(noise_hash(field->points.seed, (uint32_t)i, 0, 0, 1));
        waves[0][i] = (float)x;
        waves[1][i] = (float)y;
        waves[2][i] = (float)(turns - floor(turns));
    }
    uniform_array(programs, "cell_waves", waves[0], 3);
}

void cell_field_bind(const CellField *field, const Programs *programs) {
    const CellPoints *points = &field->points;
    /* A whole number of periods is added, so that the shader's % never meets a negative number. */
    uint32_t origin[4] = {0, 0, 0, field->period},
             lift = field->period ? (1u << 30) / field->period * field->period : 0;
    for (int i = 0; i < 3; i++)
        origin[i] = cell_index(field->origin[i], field->period) + lift;
    uniform_bits(programs, "cell_origin", origin);
    uniform_bits(programs, "cell_keys",
                 (uint32_t[4]){noise_mix(points->seed + 1), points->step, points->motion == MOTION_SMOOTH});
    uniform_bits(programs, "cell_table_size",
                 (uint32_t[4]){(uint32_t)field->size[0], (uint32_t)field->size[1], (uint32_t)field->size[2]});
    uniform_set(programs, "cell_motion", points->spread, points->desync, points->fraction, 0);
    bind_distortion(field, programs);
    uniform_sampler(programs, "cell_points", TABLE_UNIT + 2);
    uniform_sampler(programs, "cell_offsets", TABLE_UNIT + 3);
}

bool cell_field_upload(const CellField *field, Drawing *drawing) {
    return (!field->tabled || upload_points(field, drawing)) &&
           (field->quick || upload_offsets(field, drawing));
}
