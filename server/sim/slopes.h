/* The slopes of a grid of heights whose edges are mirrors. Thread-safe. */
#pragma once

#include "sim/modes.h"

/* Writes dh/dx and dh/dz of each cell of row `z`, side by side. */
void slopes_of_row(const ModeGrid *grid, const float *heights, int z, float *slopes);
