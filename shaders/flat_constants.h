/* Shared by flat.frag and render/passes/sprite.h. */

/* The most that a polygon has. */
#define OUTLINE_EDGES 32
