/* Moving a scene through time. */
#include "scene/scene.h"

void scene_settle(Scene *scene) {
    scene->awake = false;
    for (size_t i = 0; i < scene->object_count && !scene->awake; i++)
        scene->awake = scene->objects[i]->awake;
}

void scene_disturb(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->type->disturb)
            object->type->disturb(object);
    }

    scene_settle(scene);
}

static void step_object(Object *object, Scene *scene) {
    bool moving = false;
    if (object->type->step)
        moving = object->type->step(object, scene);

    object->awake = moving || object_is_gliding(object);
}

/* Glides come first, so that every step sees where all objects are now. */
static void step_objects(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->awake)
            object_glide(scene->objects[i], scene_dt(scene));
    }

    for (size_t i = 0; object_types[i]; i++) {
        if (object_types[i]->step_together)
            object_types[i]->step_together(scene);
    }

    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->awake)
            step_object(scene->objects[i], scene);
    }

    bool some_left = scene_remove_expired(scene);
    if (some_left)
        scene_disturb(scene);
    else
        scene_settle(scene);
}

static void run_tick(Scene *scene) {
    scene->tick++;

    if (scene->awake)
        step_objects(scene);
    if (scene->tick == scene->timeline.next_tick)
        timeline_play(scene);
}

uint64_t scene_idle_ticks(const Scene *scene) {
    if (scene->awake)
        return 0;
    if (scene->timeline.next_tick == TICK_NEVER)
        return TICK_NEVER;
    return scene->timeline.next_tick - scene->tick - 1;
}

void scene_advance(Scene *scene, uint64_t ticks) {
    uint64_t end = scene->tick + ticks;

    while (scene->tick < end) {
        uint64_t idle = scene_idle_ticks(scene);
        if (idle >= end - scene->tick) {
            scene->tick = end;
            return;
        }

        scene->tick += idle;
        run_tick(scene);
    }
}
