#include "engine/displacement.h"

#include <assert.h>
#include <stdio.h>
#include <stdlib.h>

#include "media/format.h"
#include "media/image/png_grey.h"
#include "sim/slopes.h"

/* A NumPy file of format 1.0 is a magic string, the header's length in two bytes, the header, and the data.
 * The header is padded with spaces, so that the data is aligned. */
static const char npy_magic[] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0};
enum { NPY_DATA_OFFSET = 128, NPY_HEADER_BYTES = NPY_DATA_OFFSET - sizeof npy_magic - 2 };

static size_t column_count(const Displacement *grid) {
    assert(grid->rows > 0 && grid->count % grid->rows == 0);
    return grid->count / grid->rows;
}

void displacement_describe(const Displacement *displacement, cJSON *json) {
    cJSON_AddNumberToObject(json, "count", (double)displacement->count);
    if (displacement->dx > 0) {
        cJSON_AddNumberToObject(json, "x0", displacement->x0);
        cJSON_AddNumberToObject(json, "dx", displacement->dx);
    }

    if (displacement->rows > 0) {
        cJSON_AddNumberToObject(json, "z0", displacement->z0);
        cJSON_AddNumberToObject(json, "dz", displacement->dz);
        cJSON_AddNumberToObject(json, "rows", (double)displacement->rows);
        cJSON_AddNumberToObject(json, "columns", (double)column_count(displacement));
    }
}

bool displacement_print(const Displacement *displacement, cJSON *json) {
    displacement_describe(displacement, json);
    json_add(json, "values", json_floats(displacement->values, displacement->count));
    return json_get(json, "values") != NULL;
}

void displacement_write_f32(const Displacement *displacement, Buffer *out) {
    buffer_f32s(out, displacement->values, displacement->count);
}

void displacement_write_npy(const Displacement *displacement, Buffer *out) {
    char shape[48];
    if (displacement->rows > 0)
        snprintf(shape, sizeof shape, "(%zu, %zu)", displacement->rows, column_count(displacement));
    else
        snprintf(shape, sizeof shape, "(%zu,)", displacement->count);

    char header[NPY_HEADER_BYTES];
    snprintf(header, sizeof header, "{'descr': '<f4', 'fortran_order': False, 'shape': %s, }", shape);

    const uint8_t header_length[] = {NPY_HEADER_BYTES, 0};
    buffer_append(out, npy_magic, sizeof npy_magic);
    buffer_append(out, header_length, sizeof header_length);
    buffer_printf(out, "%-*s\n", NPY_HEADER_BYTES - 1, header);
    displacement_write_f32(displacement, out);
}

float displacement_write_png(const Displacement *displacement, Buffer *out) {
    assert(displacement->count > 0);

    float range = 0;
    for (size_t i = 0; i < displacement->count; i++)
        range = fmaxf(range, fabsf(displacement->values[i]));

    uint16_t *levels = malloc(displacement->count * sizeof *levels);
    if (!levels) {
        out->failed = true;
        return range;
    }

    for (size_t i = 0; i < displacement->count; i++) {
        double share = range > 0 ? (double)displacement->values[i] / range : 0;
        levels[i] = (uint16_t)lround((share + 1) / 2 * UINT16_MAX);
    }

    char comment[80];
    snprintf(comment, sizeof comment, "Slosh-Range: " RANGE_FORMAT, 0.0 - range, (double)range);
    size_t rows = displacement->rows > 0 ? displacement->rows : 1;
    png_grey_write(levels, displacement->count / rows, rows, comment, out);
    free(levels);
    return range;
}

static uint8_t normal_byte(double part) {
    return (uint8_t)lround((part + 1) / 2 * UINT8_MAX);
}

/* The surface y = h(x, z) has the normal (-dh/dx, 1, -dh/dz). `slopes` is room for one row's. */
static void paint_normals(const Displacement *grid, float *slopes, Image *image) {
    ModeGrid cells = {grid->dx * image->width, grid->dz * image->height, image->width, image->height};
    uint8_t *pixel = image->pixels;

    for (int z = 0; z < cells.rows; z++) {
        slopes_of_row(&cells, grid->values, z, slopes);

        for (size_t x = 0; x < (size_t)cells.columns; x++, pixel += 4) {
            Vector normal = vector_unit((Vector){-slopes[2 * x], 1, -slopes[2 * x + 1]});
            pixel[0] = normal_byte(normal.x);
            pixel[1] = normal_byte(-normal.z);
            pixel[2] = normal_byte(normal.y);
            pixel[3] = UINT8_MAX;
        }
    }
}

void displacement_write_normals(const Displacement *grid, Buffer *out) {
    Image image = {.width = (int)column_count(grid), .height = (int)grid->rows, .opaque = true};
    image.pixels = malloc(image_bytes(&image));
    float *slopes = malloc(2 * column_count(grid) * sizeof *slopes);

    bool written = image.pixels && slopes;
    if (written) {
        paint_normals(grid, slopes, &image);

        ImageEncoder encoder = {0};
        Error error;
        written = image_encode(&encoder, &image, &png_format, 0, out, &error);
        image_encoder_free(&encoder);
    }

    out->failed |= !written;
    free(slopes);
    free(image.pixels);
}
