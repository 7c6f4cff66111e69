#include "scene/assets/built_in.h"

#include <assert.h>
#include <pthread.h>

#include "base/embedded.h"
#include "base/limits.h"

enum { MOST_PICTURES = 16 };

typedef struct {
    const EmbeddedFile *file;
    Asset *asset; /* NULL until it is decoded */
} Picture;

static Picture pictures[MOST_PICTURES];
static pthread_mutex_t pictures_mutex = PTHREAD_MUTEX_INITIALIZER;

static Picture *place_of(const EmbeddedFile *file) {
    Picture *picture = pictures;
    while (picture->file && picture->file != file) {
        picture++;
        assert(picture < pictures + MOST_PICTURES);
    }

    picture->file = file;
    return picture;
}

static Asset *decode(const EmbeddedFile *file, Error *error) {
    Asset *asset = asset_from_file(file->data, file->size, error);
    if (asset)
        budget_refund(asset->charged);
    return asset;
}

Asset *built_in_picture(const char *file_name, Error *error) {
    const EmbeddedFile *file = embedded_find("api/pictures/", file_name);
    assert(file);

    pthread_mutex_lock(&pictures_mutex);
    Picture *picture = place_of(file);
    if (!picture->asset)
        picture->asset = decode(file, error);
    Asset *asset = asset_retain(picture->asset);
    pthread_mutex_unlock(&pictures_mutex);
    return asset;
}
