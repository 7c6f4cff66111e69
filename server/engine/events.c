#include "engine/events.h"

#include <stdlib.h>

static cJSON *print_splash(const Splash *splash) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)splash->tick);
    cJSON_AddStringToObject(json, "object", splash->water);
    if (*splash->body)
        cJSON_AddStringToObject(json, "body", splash->body);
    cJSON_AddNumberToObject(json, "x", splash->x);
    cJSON_AddNumberToObject(json, "y", splash->y);
    cJSON_AddNumberToObject(json, "impulse", splash->impulse);
    cJSON_AddNumberToObject(json, "radius", splash->radius);
    return json;
}

bool bulletin_take(Bulletin *bulletin, Scene *scene, uint64_t *heard) {
    Error ignored;
    *bulletin = (Bulletin){cJSON_CreateObject(), cJSON_CreateArray(), view_of_buffers(scene, &ignored)};
    if (!bulletin->state || !bulletin->splashes || !bulletin->view) {
        bulletin_free(bulletin);
        return false;
    }
    const SplashLog *log = scene->splashes;
    if (log->count - *heard > SPLASHES_KEPT)
        *heard = log->count - SPLASHES_KEPT;
    for (; *heard < log->count; ++*heard)
        json_push(bulletin->splashes, print_splash(&log->ring[*heard % SPLASHES_KEPT]));
    cJSON_AddNumberToObject(bulletin->state, "tick", (double)scene->tick);
    cJSON_AddNumberToObject(bulletin->state, "time", scene_time(scene));
    cJSON *objects = cJSON_AddObjectToObject(bulletin->state, "objects");
    for (size_t i = 0; i < scene->object_count; i++) {
        cJSON *state = object_describe(scene->objects[i]);
        cJSON_AddStringToObject(state, "type", scene->objects[i]->type->name);
        json_add(objects, scene->objects[i]->name, state);
    }
    return true;
}

void displacement_print(const Displacement *displacement, cJSON *json) {
    cJSON_AddNumberToObject(json, "count", (double)displacement->count);
    if (displacement->dx > 0) {
        cJSON_AddNumberToObject(json, "x0", displacement->x0);
        cJSON_AddNumberToObject(json, "dx", displacement->dx);
    }
    json_add(json, "values", json_floats(displacement->values, displacement->count));
}

static void print_event(const char *name, const cJSON *data, Buffer *out) {
    buffer_printf(out, "event: %s\ndata: ", name);
    json_print(data, out);
    buffer_text(out, "\n\n");
}

Frame *bulletin_print(Bulletin *bulletin) {
    const View *view = bulletin->view;
    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        Displacement displacement = {0};
        cJSON *state = json_get(json_get(bulletin->state, "objects"), item->name);
        if (item->type->displacement(item, view, &displacement))
            displacement_print(&displacement, cJSON_AddObjectToObject(state, "displacement"));
        free(displacement.values);
    }
    Frame *message = frame_create(view->tick);
    if (message) {
        for (const cJSON *splash = bulletin->splashes->child; splash; splash = splash->next)
            print_event("splash", splash, &message->bytes);
        message->news_bytes = message->bytes.size;
        print_event("state", bulletin->state, &message->bytes);
        frame_finish(message);
    }
    bulletin_free(bulletin);
    if (message && !message->bytes.failed)
        return message;
    frame_release(message);
    return NULL;
}

void bulletin_free(Bulletin *bulletin) {
    cJSON_Delete(bulletin->state);
    cJSON_Delete(bulletin->splashes);
    view_destroy(bulletin->view);
    *bulletin = (Bulletin){0};
}
