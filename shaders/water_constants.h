/* Shared by water.frag and the water pass. */

/* The top face fades into the side face over this share of the frame's height, either side of its end. */
#define TOP_FACE_BLEND 0.05

/* In cells: how far noise bends the caustics, and the distance from a point at which they are brightest. */
#define CAUSTIC_DISTORTION 0.16
#define CAUSTIC_RADIUS 0.9

/* How far along x light travels for each metre that it goes down. */
#define RAY_SLANT 0.28
/* In units of `detail`: how far the steepest wave bends what is seen deep down, at a refraction of 1. */
#define MOST_BEND 0.45
/* The light just under the surface, at a glow of 1. */
#define GLOW_LIGHT 0.3
