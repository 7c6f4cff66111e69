#include "scene/view.h"

#include <stdlib.h>
#include <string.h>

#include "scene/pouring/pour_view.h"

typedef bool ObjectFilter(const Object *object);

static bool is_visible(const Object *object) {
    const Placement *placement = object->config;
    return placement->visible;
}

static bool has_buffer(const Object *object) {
    return object->type->displacement != NULL;
}

/* An item that is left half made is part of the view all the same, and freed with it. */
static bool add_item(View *view, Scene *scene, Object *object, Error *error) {
    if (!scene_check_deadline_at(view->item_count, error))
        return false;

    const ObjectType *type = object->type;
    const Placement *placement = object->config;

    ViewItem *item = &view->items[view->item_count];
    view->item_count++;
    *item = (ViewItem){.type = type,
                       .config = object_resolve(object),
                       .pose = object->pose,
                       .bounds = type->bounds(object),
                       .gliding = object_is_gliding(object) || object->afloat,
                       .foreground = placement->foreground};
    if (!item->config)
        return error_no_memory(error);

    if (type->show)
        type->show(object, item->config);

    memcpy(item->name, object->name, NAME_SIZE);
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        item->assets[i] = asset_retain(object->assets[i]);

    if (type->view) {
        item->data = type->view(object, scene, &item->data_bytes);
        if (!item->data)
            return error_no_memory(error);
    }

    view->bytes += sizeof *item + type->config_size + item->data_bytes;
    return true;
}

/* A view of those objects that `wanted` passes; of all, if it is NULL. It has room for `spare` more items. */
static View *capture(Scene *scene, Object **objects, size_t count, ObjectFilter *wanted, size_t spare,
                     Error *error) {
    View *view = malloc(sizeof *view + (count + spare) * sizeof view->items[0]);
    if (!view) {
        error_no_memory(error);
        return NULL;
    }

    *view = (View){.tick = scene->tick,
                   .time = scene_time(scene),
                   .period = scene_period(scene),
                   .seed = scene_seed(scene),
                   .camera = camera_resolve(&scene->config.camera, &scene->framing),
                   .background = scene->config.background,
                   .background_image = asset_retain(scene->background_image)};

    for (size_t i = 0; i < count; i++) {
        if (wanted && !wanted(objects[i]))
            continue;

        if (!add_item(view, scene, objects[i], error)) {
            view_destroy(view);
            return NULL;
        }
    }
    view->object_count = view->item_count;
    return view;
}

View *view_of_scene(Scene *scene, Error *error) {
    View *view =
        capture(scene, scene->objects, scene->object_count, is_visible, pour_view_count(scene), error);
    if (view && !pour_view_add(view, scene, error)) {
        view_destroy(view);
        return NULL;
    }
    return view;
}

View *view_of_buffers(Scene *scene, Error *error) {
    return capture(scene, scene->objects, scene->object_count, has_buffer, 0, error);
}

View *view_of_object(Scene *scene, Object *object, Error *error) {
    return capture(scene, &object, 1, NULL, 0, error);
}

View *view_at_time(Scene *scene, double time, bool budgeted, Error *error) {
    double nearest_tick = round(time * scene->config.tick_rate);
    uint64_t ticks = (uint64_t)fmax(0, nearest_tick - (double)scene->tick);

    bool advanced = budgeted ? scene_try_advance_within_limit(scene, ticks, error)
                             : scene_try_advance(scene, ticks, error);
    if (!advanced)
        return NULL;
    return view_of_scene(scene, error);
}

static void *copy_of(const void *bytes, size_t size) {
    void *copy = malloc(size);
    if (copy)
        memcpy(copy, bytes, size);
    return copy;
}

/* False when out of memory. The copy is then fit only to be freed. */
static bool copy_item(ViewItem *copy, const ViewItem *item) {
    *copy = *item;
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        asset_retain(copy->assets[i]);

    if (item->config)
        copy->config = copy_of(item->config, item->type->config_size);
    if (item->data)
        copy->data = copy_of(item->data, item->data_bytes);

    bool lost_data = item->data && !copy->data;
    bool lost_config = item->config && !copy->config;
    return !lost_config && !lost_data;
}

View *view_copy_with_pours(const View *view, const View *pours, Error *error) {
    size_t count = view->object_count + pours->item_count - pours->object_count;
    View *copy = malloc(sizeof *view + count * sizeof view->items[0]);
    if (!copy) {
        error_no_memory(error);
        return NULL;
    }

    *copy = *view;
    copy->item_count = 0;
    asset_retain(copy->background_image);

    for (size_t i = 0; i < count; i++) {
        bool is_object = i < view->object_count;
        const ViewItem *item =
            is_object ? &view->items[i] : &pours->items[pours->object_count + i - view->object_count];

        copy->item_count++;
        if (!copy_item(&copy->items[i], item)) {
            view_destroy(copy);
            error_no_memory(error);
            return NULL;
        }
    }
    return copy;
}

View *view_copy(const View *view, Error *error) {
    return view_copy_with_pours(view, view, error);
}

static void free_item(ViewItem *item) {
    free(item->config);
    free(item->data);
    for (size_t i = 0; i < OBJECT_ASSETS; i++)
        asset_release(item->assets[i]);
}

void view_destroy(View *view) {
    if (!view)
        return;

    for (size_t i = 0; i < view->item_count; i++)
        free_item(&view->items[i]);
    asset_release(view->background_image);
    free(view);
}
