#include "scene/types/basin/material.h"

#include "scene/assets/built_in.h"

/* As shares of the side of a square with the basin's area. */
#define RIM_WIDTH 0.05
#define RIM_HEIGHT 0.025
#define BED_THICKNESS 0.025
/* Nor is the rim higher than this share of the depth. */
#define RIM_HEIGHT_TO_DEPTH 0.5

static const char *const pictures[] = {"tiles", "sand", "cobbles", "plain", NULL};
static const char *const picture_files[] = {"tiles.jpg", "sand.jpg", "cobbles.jpg"};
static const char *const sides[] = {"cut", "walls", "cutaway", NULL};

const Field basin_material_fields[] = {
    ASSET(BasinMaterial, floor, "A picture for the floor, with its top towards -Z.", .basic = true),
    CHOICE(BasinMaterial, picture, "\"tiles\"", pictures, "A built-in floor, for when `floor` is left out.",
           .basic = true),
    COLOR(BasinMaterial, floor_color, "\"#ffffff\"", "Multiplies the floor's picture."),
    NUMBER(BasinMaterial, floor_repeat, "0", 0, 1000,
           "How many times the picture repeats along x. With 0, yours covers the floor once, and a built-in "
           "one takes a size that suits it."),

    COLOR(BasinMaterial, water_color, "\"#c4eef4\"",
          "What a white floor looks like from straight above. A longer way through the water deepens it.",
          .basic = true),
    COLOR(BasinMaterial, murk_color, "\"#0a86b4\"", "What the water fades to, far into it."),
    NUMBER(BasinMaterial, murk, "0.06", 0, 1, "The share of the floor that murk hides, from straight above."),
    NUMBER(BasinMaterial, refraction, "1", 0, 10, "How far waves shift what is under them; 1 is natural."),
    NUMBER(BasinMaterial, caustics, "1.5", 0, 20,
           "How strongly waves focus light on the floor; 1 is natural, and 0 lights it evenly."),

    NUMBER(
        BasinMaterial, reflectivity, "0.03", 0, 1,
        "The share of light that it mirrors straight back. It mirrors more at a glance, unless this is 0."),
    COLOR(BasinMaterial, sky_color, "\"#6fb1f5\"", "The sky that it mirrors, overhead."),
    COLOR(BasinMaterial, horizon_color, "\"#eef7ff\"", "The same at the horizon, and of clouds."),
    NUMBER(BasinMaterial, clouds, "0", 0, 1, "How much of that sky is cloud."),
    VECTOR(BasinMaterial, sun, "[-0.35,1,-0.6]", WORLD_EDGE,
           "The direction towards the sun, for glints and shadows. It is kept 10 degrees or more above the "
           "horizon."),
    NUMBER(BasinMaterial, glints, "1", 0, 10, "How brightly the sun sparkles on it."),
    NUMBER(BasinMaterial, shadows, "0.6", 0, 1, "How dark the shadows on its floor are."),

    CHOICE(BasinMaterial, sides, "\"cut\"", sides,
           "A block of water with cut sides; walls with a rim; or walls on the far sides only.",
           .basic = true),
    COLOR(BasinMaterial, rim_color, "\"#e9e2d4\"", "Of the walls, their rim, and the bed under the floor."),
    {0},
};

bool basin_use_material(Object *basin, const BasinMaterial *material, const AssetSet *assets, Error *error) {
    if (!asset_set_use(assets, material->floor, ASSET_IMAGE, &basin->assets[0], error)) {
        error_prefix_key(error, "floor");
        return error_within(error, "material");
    }
    if (basin->assets[0] || material->picture == BASIN_PLAIN)
        return true;

    basin->assets[0] = built_in_picture(picture_files[material->picture], error);
    return basin->assets[0] != NULL;
}

BasinRim basin_rim(const BasinMaterial *material, const double size[2], double depth) {
    double side = sqrt(size[0] * size[1]);
    BasinRim rim = {.bed = BED_THICKNESS * side};
    if (material->sides == BASIN_CUT)
        return rim;

    rim.width = RIM_WIDTH * side;
    rim.height = fmin(RIM_HEIGHT * side, RIM_HEIGHT_TO_DEPTH * depth);
    return rim;
}
