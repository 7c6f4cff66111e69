/* The `flowmap` field: which way the flow runs at each place of a mesh's UVs. */
#pragma once

#include "scene/object.h"

typedef struct {
    int preset; /* or -1 */
    Pair vector;
    AssetName asset;
} Flowmap;

extern const FieldKind field_flowmap;

/* Makes its image, if it has one, the object's asset 2. An error points at /material/flowmap. */
bool flowmap_use(Object *object, const Flowmap *flowmap, const AssetSet *assets, Error *error);
/* The flow along +U and +V, no longer than 1. `image` is the flowmap's asset, or NULL. */
void flowmap_sample(const Flowmap *flowmap, const Asset *image, const float uv[2], double flow[2]);
