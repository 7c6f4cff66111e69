/* The built-in pictures of bodies. They are part of the program: each is decoded when it is first asked for,
 * kept from then on, and charged to no scene. */
#include <assert.h>
#include <pthread.h>
#include <stdio.h>

#include "base/embedded.h"
#include "base/limits.h"
#include "scene/types/body/body.h"

const char *const body_pictures[] = {"crate", "ball", "buoy", "boat", "stone", NULL};

static Asset *decoded[COUNT_OF(body_pictures)];
static pthread_mutex_t decoded_mutex = PTHREAD_MUTEX_INITIALIZER;

static Asset *decode(const char *name, Error *error) {
    char file_name[NAME_SIZE];
    snprintf(file_name, sizeof file_name, "%s.png", name);
    const EmbeddedFile *file = embedded_find("api/pictures/", file_name);
    assert(file);

    Asset *asset = asset_from_file(file->data, file->size, error);
    if (asset)
        budget_refund(asset->charged);
    return asset;
}

/* A new reference, or NULL. */
static Asset *use_picture(int picture, Error *error) {
    pthread_mutex_lock(&decoded_mutex);
    if (!decoded[picture])
        decoded[picture] = decode(body_pictures[picture], error);
    Asset *asset = asset_retain(decoded[picture]);
    pthread_mutex_unlock(&decoded_mutex);
    return asset;
}

bool body_use_material(Object *body, const AssetSet *assets, Error *error) {
    const BodyMaterial *material = &body_config(body)->material;
    if (!sprite_use_image(body, &material->sprite, assets, error))
        return false;
    if (body->assets[0] || material->picture < 0)
        return true;

    body->assets[0] = use_picture(material->picture, error);
    return body->assets[0] != NULL;
}
