/* Shared by water.frag and the water pass. */

/* The top face fades into the side face over this share of the frame's height, either side of its end. */
#define TOP_FACE_BLEND 0.05

/* In cells: how far noise bends the caustics, and the distance from a point at which they are brightest. */
#define CAUSTIC_DISTORTION 0.16
#define CAUSTIC_RADIUS 0.9
