/* Shared by gradient.glsl and render/drawing_mesh.c. */

/* A gradient is a table of this many colours. */
#define GRADIENT_COLORS 1024
