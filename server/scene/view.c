#include "scene/view.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"

static bool add_item(View *view, Scene *scene, Object *object) {
    const ObjectType *type = object->type;
    ViewItem *item = &view->items[view->item_count++];
    *item = (ViewItem){.type = type,
                       .config = malloc(type->config_size),
                       .pose = object->pose,
                       .bounds = type->bounds(object),
                       .gliding = object_is_gliding(object)};
    memcpy(item->name, object->name, NAME_SIZE);
    if (!item->config)
        return false;
    memcpy(item->config, object->config, type->config_size);
    if (type->resolve)
        type->resolve(object, item->config);
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        item->assets[i] = asset_retain(object->assets[i]);
    size_t data_bytes = 0;
    item->data = type->view ? type->view(object, scene, &data_bytes) : NULL;
    view->bytes += sizeof *item + type->config_size + data_bytes;
    return !type->view || item->data;
}

static bool is_visible(const Object *object) {
    return ((const Placement *)object->config)->visible;
}

static bool has_buffer(const Object *object) {
    return object->type->displacement != NULL;
}

static View *capture(Scene *scene, Object **objects, size_t count, bool (*wanted)(const Object *),
                     Error *error) {
    View *view = malloc(sizeof *view + count * sizeof view->items[0]);
    bool ok = view != NULL;
    if (ok)
        *view = (View){.tick = scene->tick,
                       .time = scene_time(scene),
                       .seed = scene_seed(scene),
                       .camera = camera_resolve(&scene->config.camera, &scene->framing),
                       .background = scene->config.background,
                       .background_image = asset_retain(scene->background_image)};
    for (size_t i = 0; ok && i < count; i++) {
        if (!wanted || wanted(objects[i]))
            ok = add_item(view, scene, objects[i]);
    }
    if (ok)
        return view;
    view_destroy(view);
    error_no_memory(error);
    return NULL;
}

View *view_of_scene(Scene *scene, Error *error) {
    return capture(scene, scene->objects, scene->object_count, is_visible, error);
}

View *view_of_buffers(Scene *scene, Error *error) {
    return capture(scene, scene->objects, scene->object_count, has_buffer, error);
}

View *view_of_object(Scene *scene, Object *object, Error *error) {
    return capture(scene, &object, 1, NULL, error);
}

View *view_at_time(Scene *scene, double time, bool budgeted, Error *error) {
    double ticks = fmax(0, round(time * scene->config.tick_rate) - (double)scene->tick);
    if (budgeted && !limit_check(LIMIT_WORK, scene_work(scene, ticks), ERROR_INVALID, error))
        return NULL;
    scene_advance(scene, (uint64_t)ticks);
    return view_of_scene(scene, error);
}

void view_destroy(View *view) {
    if (!view)
        return;
    for (ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        free(item->config);
        free(item->data);
        for (size_t i = 0; i < OBJECT_ASSETS; i++)
            asset_release(item->assets[i]);
    }
    asset_release(view->background_image);
    free(view);
}
