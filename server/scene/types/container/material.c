#include "scene/types/container/container.h"

#define FOAM_WIDTH 0.03 /* m, on a vessel of a metre or more */

const Field container_material_fields[] = {
    COLOR(ContainerMaterial, color, "\"#d81b6a\"", "The liquid, seen from the side."),
    COLOR(ContainerMaterial, top_color, "\"#ff7db0\"", "Its top."),
    COLOR(ContainerMaterial, foam_color, "\"#ffdcec\"",
          "The line under the top, drawn at three quarters of this."),
    NUMBER(
        ContainerMaterial, foam_width, NULL, 0, 1000,
        "How deep that line is. Left out, it is 0.03, or 3% of the largest side of a vessel under a metre.",
        .unit = "m"),
    COLOR(ContainerMaterial, rim_color, "\"#b8508c\"", "Light added where the liquid curves away."),
    NUMBER(ContainerMaterial, rim_power, "1.5", 0, 100, "Higher makes the rim wider."),
    COLOR(ContainerMaterial, glow_color, "\"#000000\"",
          "Light added deep inside, where the liquid faces the camera."),
    COLOR(ContainerMaterial, glass_color, "\"#d8eeff59\"",
          "The shell around it. Alpha 0 leaves it out. With a cavity it is the mesh's colour, and alpha 1 is "
          "opaque."),
    {0},
};

bool container_material_use(Object *container, const AssetSet *assets, Error *error) {
    return true;
}

void container_material_resolve(ContainerMaterial *material, double largest_side) {
    if (!field_given(material->foam_width))
        material->foam_width = FOAM_WIDTH * fmin(largest_side, 1);
}
