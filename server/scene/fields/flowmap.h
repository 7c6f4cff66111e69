/* The `flowmap` field: which way water runs at each place of a mesh's UVs. */
#pragma once

#include "scene/object.h"

typedef struct {
    int preset; /* or -1 */
    Pair vector;
    AssetName asset;
} Flowmap;

extern const FieldKind field_flowmap;

/* The flow along +U and +V, no longer than 1. `image` is the flowmap's asset, or NULL. */
void flowmap_sample(const Flowmap *flowmap, const Asset *image, const float uv[2], double flow[2]);
