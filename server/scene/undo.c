/* Objects are not copied. Each is kept alive, and its motion is saved as for a snapshot. */
#include "scene/undo.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "scene/snapshot.h"

typedef struct {
    Object *object;
    Object before;      /* its own members; not what they point to */
    size_t start, size; /* of its part of `saved` */
} KeptObject;

struct Undo {
    uint64_t tick, next_command_tick;
    Framing framing;
    bool awake;
    Buffer pouring;
    SplashLog splashes; /* if the scene has any */

    bool has_configs; /* only commands change them, and they are large */
    Buffer saved;     /* for each object: its config, if kept, and then what its type saves */
    size_t object_count;
    KeptObject objects[];
};

static void keep_object(Undo *undo, KeptObject *kept, Object *object) {
    kept->object = object_retain(object);
    kept->before = *object;
    kept->start = undo->saved.size;

    if (undo->has_configs)
        buffer_append(&undo->saved, object->config, object->type->config_size);
    if (object->type->save)
        object->type->save(object, &undo->saved);
    kept->size = undo->saved.size - kept->start;
}

static void destroy(Undo *undo) {
    for (size_t i = 0; i < undo->object_count; i++)
        object_destroy(undo->objects[i].object);

    buffer_free(&undo->pouring);
    buffer_free(&undo->saved);
    free(undo);
}

Undo *undo_begin(Scene *scene, bool for_commands, Error *error) {
    Undo *undo = malloc(sizeof *undo + scene->object_count * sizeof undo->objects[0]);
    if (!undo) {
        error_no_memory(error);
        return NULL;
    }

    undo->tick = scene->tick;
    undo->next_command_tick = scene->timeline.next_tick;
    undo->framing = scene->framing;
    undo->awake = scene->awake;
    if (scene->splashes)
        undo->splashes = *scene->splashes;

    undo->pouring = (Buffer){0};
    pouring_save(&scene->pouring, &undo->pouring);

    undo->has_configs = for_commands;
    undo->saved = (Buffer){0};
    undo->object_count = scene->object_count;
    for (size_t i = 0; i < scene->object_count; i++)
        keep_object(undo, &undo->objects[i], scene->objects[i]);

    if (undo->saved.failed || undo->pouring.failed) {
        destroy(undo);
        error_no_memory(error);
        return NULL;
    }
    return undo;
}

static void restore_object(const Undo *undo, const KeptObject *kept) {
    Object *object = kept->object;
    const ObjectType *type = object->type;

    /* What it holds, and who holds it, are not motion. */
    Object restored = kept->before;
    restored.charged = object->charged;
    restored.other_owners = object->other_owners;
    *object = restored;

    if (kept->size == 0)
        return;

    Reader saved = {.data = undo->saved.data + kept->start, .left = kept->size};
    if (undo->has_configs)
        memcpy(object->config, reader_take(&saved, type->config_size), type->config_size);
    if (type->load)
        type->load(object, &saved, SNAPSHOT_VERSION);
}

static void restore_scene(const Undo *undo, Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++)
        object_destroy(scene->objects[i]);

    assert(undo->object_count <= scene->object_capacity);
    for (size_t i = 0; i < undo->object_count; i++) {
        restore_object(undo, &undo->objects[i]);
        scene->objects[i] = object_retain(undo->objects[i].object);
    }
    scene->object_count = undo->object_count;

    /* The scene still has the room that its parcels had, so this cannot fail. */
    Reader pouring = {.data = undo->pouring.data, .left = undo->pouring.size};
    Error unused;
    pouring_load(&scene->pouring, &pouring, &unused);

    scene->tick = undo->tick;
    scene->timeline.next_tick = undo->next_command_tick;
    scene->framing = undo->framing;
    scene->awake = undo->awake;
    if (scene->splashes)
        *scene->splashes = undo->splashes;
}

void undo_end(Undo *undo, Scene *scene, bool finished) {
    if (!finished)
        restore_scene(undo, scene);
    destroy(undo);
}
