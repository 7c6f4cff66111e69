/* The `mesh` field: a built-in shape, a turned profile, or an OBJ asset. */
#pragma once

#include "scene/object.h"

typedef struct {
    int shape; /* a MeshShape, or -1 */
    double segments;
    Points profile;
    AssetName asset;
} MeshSpec;

extern const FieldKind field_mesh;
#define MESH(S, fallback, help) FIELD(S, mesh, MeshSpec, field_mesh, fallback, help, .basic = true)

/* Makes the mesh the object's asset 0. An error points at /mesh. */
bool mesh_use(Object *object, const MeshSpec *spec, const AssetSet *assets, Error *error);
/* For an ObjectType whose asset 0 is its mesh. */
Box mesh_bounds(const Object *object);
