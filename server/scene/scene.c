/* A scene's list of objects. */
#include "scene/scene.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

Scene *scene_create(Error *error) {
    if (!budget_charge(sizeof(Scene), error))
        return NULL;

    Scene *scene = calloc(1, sizeof *scene);
    if (!scene) {
        budget_refund(sizeof *scene);
        error_no_memory(error);
    }
    return scene;
}

void scene_destroy(Scene *scene) {
    if (!scene)
        return;

    for (size_t i = 0; i < scene->object_count; i++)
        object_destroy(scene->objects[i]);
    free(scene->objects);

    pouring_free(&scene->pouring);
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

/* Where a name is in the list, or would go. */
typedef struct {
    size_t index;
    bool found;
} Place;

static Place place_of(const Scene *scene, const char *name) {
    size_t low = 0;
    size_t high = scene->object_count;

    while (low < high) {
        size_t middle = low + (high - low) / 2;
        int order = strcmp(scene->objects[middle]->name, name);
        if (order == 0)
            return (Place){middle, true};

        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return (Place){low, false};
}

Object *scene_find(const Scene *scene, const char *name) {
    Place place = place_of(scene, name);
    return place.found ? scene->objects[place.index] : NULL;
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
    Place place = place_of(scene, object->name);
    Object **slot = &scene->objects[place.index];

    if (place.found) {
        object_destroy(*slot);
    } else {
        assert(scene->object_count < scene->object_capacity);
        memmove(slot + 1, slot, (scene->object_count - place.index) * sizeof(Object *));
        scene->object_count++;
    }
    *slot = object;
}

void scene_remove(Scene *scene, const char *name) {
    Place place = place_of(scene, name);
    if (!place.found)
        return;

    Object **slot = &scene->objects[place.index];
    object_destroy(*slot);

    scene->object_count--;
    memmove(slot, slot + 1, (scene->object_count - place.index) * sizeof(Object *));
}

bool scene_remove_expired(Scene *scene) {
    size_t kept = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->expired) {
            object_destroy(object);
        } else {
            scene->objects[kept] = object;
            kept++;
        }
    }

    bool removed_some = kept < scene->object_count;
    scene->object_count = kept;
    return removed_some;
}

/* A floater's height counts from that of what it floats on. */
static Pose framed_pose(const Scene *scene, const Object *object) {
    Pose pose = object->placed;
    const Object *under =
        object->afloat ? scene_find(scene, ((const Placement *)object->config)->floats_on) : NULL;
    if (under)
        pose.position[1] += under->placed.position[1];
    return pose;
}

static void frame_objects(const Scene *scene, bool only_framed, Framing *framing) {
    size_t framed = 0, still_lifes = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (only_framed && !object->framed)
            continue;

        Pose pose = framed_pose(scene, object);
        Box box = object_world_bounds(object, &pose);
        box_include(&framing->box, &box);
        if (object->type->fills_frame)
            framing->fills_frame = true;
        if (object->type->seen_from_above)
            framing->seen_from_above = true;

        framed++;
        if (object_is_still_life(object))
            still_lifes++;
    }
    framing->is_still_life = framed > 0 && still_lifes == framed;
}

void scene_reframe(Scene *scene) {
    scene->framing = (Framing){.box = box_empty()};
    frame_objects(scene, true, &scene->framing);

    /* With nothing else to show, the camera frames what was only passing through. */
    if (box_is_empty(&scene->framing.box))
        frame_objects(scene, false, &scene->framing);
}

void scene_note_splash(Scene *scene, const Splash *splash) {
    SplashLog *log = scene->splashes;
    if (!log)
        return;

    log->ring[log->count % SPLASHES_KEPT] = *splash;
    log->count++;
}
