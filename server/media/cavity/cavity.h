/* The hollow of a mesh that is a vessel's material: a mug, a glass or a bottle. All thread-safe. The search
 * charges its memory to the budget, heeds the thread's deadline, and depends on nothing but the mesh. */
#pragma once

#include "base/vector.h"
#include "media/mesh/mesh.h"

/* Makes a closed mesh of the largest hollow that holds liquid when some axis is up, as far as the lowest
 * point of its rim. Its caps are the mouth, and a sealed hollow has none. It has no UVs or tangents. A mesh
 * with no hollow is ERROR_INVALID. The caller frees the result with mesh_free. */
bool cavity_find(Mesh *cavity, const Mesh *vessel, Error *error);

/* The same for the bowl of SHAPE_GOBLET, which is the part of that solid above its stem. */
bool cavity_of_goblet(Mesh *bowl, const Mesh *goblet, Error *error);

/* True if the mesh, taken as a solid, has so large a hollow that it must be meant as a vessel. */
bool cavity_is_evident(const Mesh *vessel);

/* In the mesh's own space. */
typedef struct {
    Vector direction;      /* out of the vessel, along an axis; zero if it is sealed */
    const MeshVertex *rim; /* borrowed from the cavity: the two ends of each edge, in no order of edges */
    uint32_t edge_count;
} Mouth;

Mouth cavity_mouth(const Mesh *cavity);
