/* Moving a scene through time. */
#include <inttypes.h>
#include <stdio.h>
#include <xxhash.h>

#include "scene/scene.h"

void scene_settle(Scene *scene) {
    scene->awake = false;
    for (size_t i = 0; i < scene->object_count && !scene->awake; i++)
        scene->awake = scene->objects[i]->awake;
}

void scene_disturb(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->type->disturb)
            scene->objects[i]->type->disturb(scene->objects[i]);
    }
    scene_settle(scene);
}

static void step_objects(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->awake)
            object_glide(scene->objects[i], scene_dt(scene));
    }
    for (const ObjectType *const *type = object_types; *type; type++) {
        if ((*type)->step_together)
            (*type)->step_together(scene);
    }
    size_t kept = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->awake) {
            bool moving = object->type->step && object->type->step(object, scene);
            object->awake = moving || object_is_gliding(object);
        }
    }
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->expired)
            object_destroy(scene->objects[i]);
        else
            scene->objects[kept++] = scene->objects[i];
    }
    bool some_left = kept < scene->object_count;
    scene->object_count = kept;
    if (some_left)
        scene_disturb(scene);
    else
        scene_settle(scene);
}

uint64_t scene_idle_ticks(const Scene *scene) {
    if (scene->awake)
        return 0;
    return scene->timeline.next_tick == UINT64_MAX ? UINT64_MAX : scene->timeline.next_tick - scene->tick - 1;
}

void scene_advance(Scene *scene, uint64_t ticks) {
    uint64_t end = scene->tick + ticks;
    while (scene->tick < end) {
        uint64_t idle = scene_idle_ticks(scene), left = end - scene->tick;
        if (idle > 0) {
            scene->tick += idle < left ? idle : left;
            continue;
        }
        scene->tick++;
        if (scene->awake)
            step_objects(scene);
        if (scene->tick == scene->timeline.next_tick)
            timeline_play(scene);
    }
}

double scene_work(const Scene *scene, double ticks) {
    double busy_ticks = ticks - (double)scene_idle_ticks(scene);
    if (busy_ticks <= 0)
        return 0;
    double each = scene->timeline.put_work, dt = scene_dt(scene);
    for (size_t i = 0; i < scene->object_count; i++)
        each += object_work(scene->objects[i], dt);
    return busy_ticks * each + timeline_work(scene, ticks);
}

cJSON *scene_hash(const Scene *scene) {
    uint64_t hash = scene->tick;
    Buffer motion = {0};
    buffer_u64(&motion, scene->tick);
    for (size_t i = 0; i <= scene->object_count; i++) {
        hash = XXH3_64bits_withSeed(motion.data, motion.size, hash);
        buffer_truncate(&motion, 0);
        if (i < scene->object_count) {
            buffer_append(&motion, scene->objects[i]->name, NAME_SIZE);
            object_save(scene->objects[i], &motion);
        }
    }
    buffer_free(&motion);
    char text[17];
    snprintf(text, sizeof text, "%016" PRIx64, hash);
    return cJSON_CreateString(text);
}
