/* How far the lengths that were left out shrink, for an object whose asset 0 is its mesh. The usual lengths
 * suit an object of a metre, and a smaller one should look like its miniature. */
#pragma once

#include "scene/fields/mesh.h"

/* The object's longest side in metres, at its present scale, but no more than 1. */
double small_mesh_size(const Object *object, const MeshSpec *spec);

/* These are also 1 for any object of a metre or more, and never more than 1. */

/* The mesh's longest side, in its own units. */
double small_mesh_own_size(const Object *object, const MeshSpec *spec);

/* The length that becomes the object's size when it is multiplied by `scale`. */
double small_mesh_size_before(const Object *object, const MeshSpec *spec, double scale);
