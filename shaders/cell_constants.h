/* Shared by cells.glsl and render/passes/cell_field.c. */

/* A point's coordinate is stored in sixteen bits: this many steps a cell, from -POINT_RANGE cells. */
#define POINT_STEPS 8192
#define POINT_RANGE 4

/* The table of offsets has rows of a power of two, and ends with one whose distance is over this. */
#define OFFSET_ROW_BITS 6
#define OFFSETS_A_ROW (1 << OFFSET_ROW_BITS)
#define PAST_LAST_OFFSET 1e6
