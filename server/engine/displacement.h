/* Writes a displacement buffer for clients. In every form, a grid's values go row by row. */
#pragma once

#include "scene/object.h"

/* Adds `count` and `values` to `json`; `x0` and `dx` if they are in order of x; and for a grid, `rows`,
 * `columns`, `z0` and `dz`. False if it was stopped, or out of memory. */
bool displacement_print(const Displacement *displacement, cJSON *json);
/* The bare values, as little-endian float32. */
void displacement_write_f32(const Displacement *displacement, Buffer *out);
/* A NumPy file, of shape (count,) or (rows, columns). */
void displacement_write_npy(const Displacement *displacement, Buffer *out);
