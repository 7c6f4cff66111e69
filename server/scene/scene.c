/* A scene's list of objects. */
#include "scene/scene.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

void scene_destroy(Scene *scene) {
    if (!scene)
        return;
    for (size_t i = 0; i < scene->object_count; i++)
        object_destroy(scene->objects[i]);
    free(scene->objects);
    timeline_free(&scene->timeline);
    asset_release(scene->background_image);
    asset_set_free(&scene->assets);
    budget_refund(sizeof *scene);
    free(scene);
}

size_t scene_bytes(const Scene *scene) {
    size_t bytes = 0;
    for (size_t i = 0; i < scene->object_count; i++)
        bytes += scene->objects[i]->charged;
    return bytes;
}

/* Where the name is, or would go. */
static bool search(const Scene *scene, const char *name, size_t *at) {
    size_t low = 0, high = scene->object_count;
    while (low < high) {
        *at = low + (high - low) / 2;
        int order = strcmp(scene->objects[*at]->name, name);
        if (order == 0)
            return true;
        if (order < 0)
            low = *at + 1;
        else
            high = *at;
    }
    *at = low;
    return false;
}

Object *scene_find(const Scene *scene, const char *name) {
    size_t at;
    return search(scene, name, &at) ? scene->objects[at] : NULL;
}

bool scene_refuse_name(const Scene *scene, const char *name, ErrorKind kind, Error *error) {
    Suggestion suggestion = {.word = name};
    for (size_t i = 0; i < scene->object_count; i++)
        suggestion_offer(&suggestion, scene->objects[i]->name);
    return suggestion_refuse(&suggestion, kind, "object", error);
}

bool scene_reserve(Scene *scene, size_t object_count, Error *error) {
    if (object_count <= scene->object_capacity)
        return true;
    size_t capacity = object_count + scene->object_capacity;
    Object **objects = realloc(scene->objects, capacity * sizeof(Object *));
    if (!objects)
        return error_no_memory(error);
    scene->objects = objects;
    scene->object_capacity = capacity;
    return true;
}

void scene_put(Scene *scene, Object *object) {
    size_t at;
    if (search(scene, object->name, &at))
        object_destroy(scene->objects[at]);
    else
        memmove(scene->objects + at + 1, scene->objects + at,
                (scene->object_count++ - at) * sizeof(Object *));
    scene->objects[at] = object;
}

void scene_remove(Scene *scene, const char *name) {
    size_t at;
    if (!search(scene, name, &at))
        return;
    object_destroy(scene->objects[at]);
    memmove(scene->objects + at, scene->objects + at + 1, (--scene->object_count - at) * sizeof(Object *));
}

void scene_reframe(Scene *scene) {
    Framing framing = {.box = box_empty()};
    /* With nothing else to show, the second round frames what was only passing through. */
    for (int round = 0; round < 2 && box_is_empty(&framing.box); round++) {
        for (size_t i = 0; i < scene->object_count; i++) {
            const Object *object = scene->objects[i];
            if (!object->framed && round == 0)
                continue;
            Box box = object_world_bounds(object, &object->placed);
            box_include(&framing.box, &box);
            framing.has_water |= object->type->fills_frame;
        }
    }
    scene->framing = framing;
}

void scene_note_splash(Scene *scene, const Splash *splash) {
    SplashLog *log = scene->splashes;
    if (log)
        log->ring[log->count++ % SPLASHES_KEPT] = *splash;
}
