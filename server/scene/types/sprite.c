#include "scene/types/sprite.h"

#include "scene/scene.h"
#include "scene/sight.h"

const char *const sprite_filters[] = {"linear", "nearest", NULL};

static const Field sprite_material_fields[] = {
    SPRITE_MATERIAL_FIELDS,
    {0},
};

static const Field fields[] = {
    PLACEMENT_FIELDS,
    FLOATS_ON_FIELD,
    SIZE(SpriteConfig, size, NULL, 1e-6, WORLD_EDGE,
         "Width and height. Left out, it is 1 high and as wide as its image needs."),
    GROUP(SpriteConfig, material, SpriteMaterial, sprite_material_fields, "How it looks."),
    {0},
};

bool sprite_use_image(Object *object, const SpriteMaterial *material, const AssetSet *assets, Error *error) {
    if (asset_set_use(assets, material->image, ASSET_IMAGE, &object->assets[0], error))
        return true;

    error_prefix_key(error, "image");
    return error_within(error, "material");
}

static bool create(Object *sprite, const AssetSet *assets, Error *error) {
    const SpriteConfig *config = sprite->config;
    return sprite_use_image(sprite, &config->material, assets, error);
}

static void resolve(const Object *sprite, void *copy) {
    SpriteConfig *config = copy;
    if (field_given(config->size[0]))
        return;

    const Asset *asset = sprite->assets[0];
    config->size[0] = asset ? (double)asset->image.width / asset->image.height : 1;
    config->size[1] = 1;
}

static Box bounds(const Object *sprite) {
    SpriteConfig config = *(const SpriteConfig *)sprite->config;
    resolve(sprite, &config);

    double half_width = config.size[0] / 2;
    double half_height = config.size[1] / 2;
    return (Box){.low = {-half_width, -half_height, 0}, .high = {half_width, half_height, 0}};
}

/* Its basin moves it, and it is awake for as long as that is. */
static bool step(Object *sprite, Scene *scene) {
    const Object *basin =
        sprite->afloat ? scene_find(scene, ((const Placement *)sprite->config)->floats_on) : NULL;
    return basin && basin->awake;
}

static bool meet(const Object *sprite, const Scene *scene, Sightline *sight, double *distance) {
    double place[3];
    return sight_meets_picture(sight, sprite, &((const SpriteConfig *)sprite->config)->material, distance,
                               place);
}

const ObjectType sprite_type = {
    .name = "sprite",
    .help = "A flat picture or colour.",
    .fields = fields,
    .config_size = sizeof(SpriteConfig),
    .create = create,
    .resolve = resolve,
    .bounds = bounds,
    .step = step,
    .meet = meet,
};
