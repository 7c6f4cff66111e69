/* Voronoi noise in four dimensions. Each unit cell holds one point, whose coordinates are the four bytes of
 * the cell's noise_hash (x lowest), each plus a half, over 256. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/vector_path.h"

/* For each place, the random value in 0..1 of the nearest point: noise_unit(noise_mix(hash + 1)). */
void voronoi_values(uint32_t seed, const double (*places)[4], size_t count, float *values, VectorPath path);
