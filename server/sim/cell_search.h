/* Searching a field of Worley points on the processor, as shaders/cells.glsl does on the GPU. The field
 * repeats along x and y. Lengths are in cells. One thread may use a search at a time. */
#pragma once

#include <stdbool.h>

#include "sim/cells.h"

typedef struct {
    CellPoints points;
    int dimensions;
    uint32_t period;  /* as in cell_index */
    double repeat[2]; /* in whole cells, about the origin; a multiple of `period`, if that is not 0 */
} CellRepeat;

typedef struct {
    double first, second; /* to the nearest point, and to the next */
    double border;        /* to the nearest border */
    double pick;          /* 0 to 1, and the same all over a cell */
} CellFinds;

/* How much of CellFinds is wanted. Each is slower than the one before. */
typedef enum { FIND_FIRST, FIND_SECOND, FIND_BORDER } CellQuestion;

typedef struct CellSearch CellSearch;

/* NULL when out of memory. It is freed with free. */
CellSearch *cell_search_create(const CellRepeat *field);
/* It is quickest for a place in the same cell as the last. */
CellFinds cell_search(CellSearch *search, const double place[3], CellQuestion question);
