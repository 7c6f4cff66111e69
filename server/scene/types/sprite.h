/* The `sprite` type: a flat picture or colour. Its image is asset 0. Bodies share its material. */
#pragma once

#include "scene/object.h"

enum { FILTER_LINEAR, FILTER_NEAREST };

typedef struct {
    AssetName image;
    Color color;
    int filter;
} SpriteMaterial;

/* For the table of any material that begins with a SpriteMaterial. */
#define SPRITE_MATERIAL_FIELDS                                                                               \
    ASSET(SpriteMaterial, image, "A picture asset, stretched over the whole shape.", .basic = true),         \
        COLOR(SpriteMaterial, color, "\"#ffffff\"", "The colour, or what the image is multiplied by.",       \
              .basic = true),                                                                                \
        CHOICE(SpriteMaterial, filter, "\"linear\"", sprite_filters, "nearest keeps pixel art crisp.",       \
               .basic = true)

typedef struct {
    Placement placement;
    Pair size;
    SpriteMaterial material;
} SpriteConfig;

extern const ObjectType sprite_type;
extern const char *const sprite_filters[];

bool sprite_use_image(Object *object, const SpriteMaterial *material, const AssetSet *assets, Error *error);
