/* Shared by drop.frag and the code that draws drops. */

/* Pixels on a side of a tile of the blobs' field. */
#define BLOB_TILE 16
/* Blobs run together when they are nearer than this many of their radii. */
#define BLOB_BLEND 1.3
/* The radius of a flying drop's tail, as a share of its head's. */
#define DROP_TAIL 0.35
