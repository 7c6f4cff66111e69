/* The `sprite` type: a flat picture or colour. Its image is asset 0. Bodies share its material. */
#pragma once

#include "scene/object.h"

enum { FILTER_LINEAR, FILTER_NEAREST };

typedef struct {
    AssetName image;
    Color color;
    int filter;
} SpriteMaterial;

typedef struct {
    Placement placement;
    Pair size;
    SpriteMaterial material;
} SpriteConfig;

extern const ObjectType sprite_type;
extern const Field sprite_material_fields[];

bool sprite_use_image(Object *object, const SpriteMaterial *material, const AssetSet *assets, Error *error);
