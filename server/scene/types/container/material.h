/* How a container looks. Thread-safe. */
#pragma once

#include "scene/object.h"

enum { STYLE_TOON, STYLE_CLEAR };

typedef struct {
    int style;
    Color color, top_color, foam_color, rim_color, glow_color, glass_color;
    double foam_width, rim_power;

    /* Of the clear style. */
    double cloudiness, bubbles, base, shadow, ground;
    AssetName label;
    double label_width, label_level;
} ContainerMaterial;

extern const Field container_material_fields[];

/* Takes the assets that the container's material names. An error points into /material. */
bool container_material_use(Object *container, const AssetSet *assets, Error *error);
/* Fills in `foam_width`, if it was left out. `largest_side` is the vessel's, in metres. */
void container_material_resolve(ContainerMaterial *material, double largest_side);
/* The thickness of the glass's base, as a share of its width. `shape` is a MeshShape, or -1. */
double container_material_base(const ContainerMaterial *material, int shape);
