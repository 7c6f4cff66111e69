/* Writes a displacement buffer for clients. In every form, a grid's values go row by row. */
#pragma once

#include "scene/object.h"

/* The heights of black and of white. */
#define RANGE_FORMAT "%.9g, %.9g"

/* Adds `count` to `json`; `x0` and `dx` if the values are in order of x; and for a grid, `rows`, `columns`,
 * `z0` and `dz`. */
void displacement_describe(const Displacement *displacement, cJSON *json);
/* The same, and `values`. False if it was stopped, or out of memory. */
bool displacement_print(const Displacement *displacement, cJSON *json);
/* The bare values, as little-endian float32. */
void displacement_write_f32(const Displacement *displacement, Buffer *out);
/* A NumPy file, of shape (count,) or (rows, columns). */
void displacement_write_npy(const Displacement *displacement, Buffer *out);
/* A 16-bit grey PNG; a list is one row. Black is -range and white is +range, in metres. Returns the range,
 * which is the largest magnitude, and is in the file's comment too. */
float displacement_write_png(const Displacement *displacement, Buffer *out);
/* For a grid: a PNG normal map as OpenGL has it. Red is +x, green is -z, which is up the picture, and blue is
 * +y. */
void displacement_write_normals(const Displacement *grid, Buffer *out);
