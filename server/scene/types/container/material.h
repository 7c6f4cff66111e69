/* How a container looks. Thread-safe. */
#pragma once

#include "scene/object.h"

typedef struct {
    Color color, top_color, foam_color, rim_color, glow_color, glass_color;
    double foam_width, rim_power;
} ContainerMaterial;

extern const Field container_material_fields[];

/* Takes the assets that the container's material names. An error points into /material. */
bool container_material_use(Object *container, const AssetSet *assets, Error *error);
/* Fills in what was left out. `largest_side` is the vessel's, in metres. */
void container_material_resolve(ContainerMaterial *material, double largest_side);
