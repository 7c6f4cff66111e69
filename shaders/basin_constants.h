/* Shared by C and GLSL. */

#define WATER_INDEX 1.333 /* of refraction */
/* However steep the waves, things in and over a basin sway no more than by this slope. */
#define MOST_SWAYING_SLOPE 0.35
