#include "scene/types/container/container.h"

#define FOAM_WIDTH 0.03 /* m, on a vessel of a metre or more */

/* Of the vessel's width. */
#define THICK_BASE 0.15
#define THIN_BASE 0.06

static const char *const styles[] = {"toon", "clear", NULL};

const Field container_material_fields[] = {
    CHOICE(ContainerMaterial, style, "\"toon\"", styles,
           "toon is flat colour in a faint shell. clear is glass and liquid that bend what is behind them."),
    COLOR(ContainerMaterial, color, "\"#d81b6a\"",
          "The liquid, seen from the side. Clear: what white looks like through the vessel's whole width.",
          .basic = true),
    COLOR(ContainerMaterial, top_color, "\"#ff7db0\"", "Toon: its top."),
    COLOR(ContainerMaterial, foam_color, "\"#ffdcec\"",
          "Toon: the line under the top, drawn at three quarters of this. Clear: the head of foam."),
    NUMBER(ContainerMaterial, foam_width, NULL, 0, 1000,
           "How deep that is. Left out, a clear liquid has none, and a toon one 0.03, or 3% of the largest "
           "side of a vessel under a metre.",
           .unit = "m"),
    COLOR(ContainerMaterial, rim_color, "\"#b8508c\"", "Toon: light added where the liquid curves away."),
    NUMBER(ContainerMaterial, rim_power, "1.5", 0, 100, "Toon: higher makes the rim wider."),
    COLOR(ContainerMaterial, glow_color, "\"#000000\"",
          "Light added deep inside, where the liquid faces the camera."),
    COLOR(ContainerMaterial, glass_color, "\"#d8eeff59\"",
          "The shell around it. Alpha 0 leaves it out. With a cavity it is the mesh's colour, and alpha 1 is "
          "opaque."),
    NUMBER(ContainerMaterial, cloudiness, "0", 0, 1,
           "Clear: the share of light that the liquid scatters, over the vessel's width. Milk is 1."),
    NUMBER(ContainerMaterial, bubbles, "0", 0, 1,
           "Clear: how many bubbles rise while it is still. A shake adds more.", .basic = true),
    NUMBER(
        ContainerMaterial, base, NULL, 0, 1,
        "Clear: the thickness of the glass's base, as a share of its width. Left out, it suits the shape."),
    NUMBER(ContainerMaterial, shadow, "1", 0, 1,
           "Clear: the strength of its shadow, and of the spot of light in it."),
    NUMBER(ContainerMaterial, ground, NULL, -WORLD_EDGE, WORLD_EDGE,
           "Clear: the y that the shadow falls on. Left out, it is the top of what lies under the vessel, or "
           "else the vessel's own lowest point.",
           .unit = "m"),
    ASSET(ContainerMaterial, label,
          "Clear: a picture asset, wrapped round the vessel with its middle towards +Z.", .basic = true),
    NUMBER(ContainerMaterial, label_width, "0.9", 0.01, M_PI,
           "Its width, in widths of the vessel; 3.14 goes right round. Its height follows from the picture."),
    NUMBER(ContainerMaterial, label_level, "0.35", 0, 1,
           "Where its middle is, as a share of the vessel's height."),
    {0},
};

bool container_material_use(Object *container, const AssetSet *assets, Error *error) {
    const ContainerMaterial *material = &((const ContainerConfig *)container->config)->material;
    if (asset_set_use(assets, material->label, ASSET_IMAGE, &container->assets[CONTAINER_LABEL], error))
        return true;

    error_prefix_key(error, "label");
    return error_within(error, "material");
}

void container_material_resolve(ContainerMaterial *material, double largest_side) {
    if (field_given(material->foam_width))
        return;

    material->foam_width = material->style == STYLE_CLEAR ? 0 : FOAM_WIDTH * fmin(largest_side, 1);
}

double container_material_base(const ContainerMaterial *material, int shape) {
    if (field_given(material->base))
        return material->base;

    switch (shape) {
    case SHAPE_TUMBLER:
    case SHAPE_BOTTLE:
        return THICK_BASE;
    case SHAPE_JAR:
    case SHAPE_CYLINDER:
    case SHAPE_BOX:
        return THIN_BASE;
    default:
        return 0;
    }
}
