#include "engine/displacement.h"

#include <assert.h>
#include <stdio.h>

/* A NumPy file of format 1.0 is a magic string, the header's length in two bytes, the header, and the data.
 * The header is padded with spaces, so that the data is aligned. */
static const char npy_magic[] = {'\x93', 'N', 'U', 'M', 'P', 'Y', 1, 0};
enum { NPY_DATA_OFFSET = 128, NPY_HEADER_BYTES = NPY_DATA_OFFSET - sizeof npy_magic - 2 };

static size_t column_count(const Displacement *grid) {
    assert(grid->rows > 0 && grid->count % grid->rows == 0);
    return grid->count / grid->rows;
}

bool displacement_print(const Displacement *displacement, cJSON *json) {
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
