/* The built-in pictures of bodies. */
#include <stdio.h>

#include "scene/assets/built_in.h"
#include "scene/types/body/body.h"

const char *const body_pictures[] = {"crate", "ball", "buoy", "boat", "stone", NULL};

bool body_use_material(Object *body, const AssetSet *assets, Error *error) {
    const BodyMaterial *material = &body_config(body)->material;
    if (!sprite_use_image(body, &material->sprite, assets, error))
        return false;
    if (body->assets[0] || material->picture < 0)
        return true;

    char file_name[NAME_SIZE];
    snprintf(file_name, sizeof file_name, "%s.png", body_pictures[material->picture]);
    body->assets[0] = built_in_picture(file_name, error);
    return body->assets[0] != NULL;
}
