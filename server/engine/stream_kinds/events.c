/* Server-Sent Events. A message is a `splash` event for each splash since the last, then a `state` event. */
#include <stdlib.h>

#include "base/limits.h"
#include "engine/displacement.h"
#include "engine/metrics.h"
#include "engine/stream_kinds/kind.h"

enum {
    BYTES_PER_VALUE = 11,        /* a float as JSON, such as -0.0123456, and its comma */
    SMALL_MESSAGE_BYTES = 65536, /* up to this size, one is made however much else lies unread */
};

/* A channel's state. */
typedef struct {
    uint64_t next_splash; /* the number, in the scene's log, of the first that has not been sent */
} EventChannel;

/* What one message needs from a scene, copied under its lock so that the printing can happen elsewhere. */
typedef struct {
    cJSON *splashes;
    cJSON *state;
    View *buffers; /* of the objects that have a displacement buffer */

    /* What the worker made of it. */
    Frame *message;
    Error error;
} EventDraft;

static bool refuse_size(Error *error) {
    return error_set(error, error->kind, "a message of this scene's buffers would be too much: %s",
                     error->detail);
}

static double estimate_bytes(const Scene *scene) {
    double bytes = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type->displacement_count)
            bytes += (double)object->type->displacement_count(object) * BYTES_PER_VALUE;
    }
    return bytes;
}

static double estimate_work(const Scene *scene) {
    double work = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type->displacement_work)
            work += object->type->displacement_work(object);
    }
    return work;
}

static bool check_scene(Scene *scene, const StreamSpec *spec, Error *error) {
    if (!limit_check(LIMIT_PENDING_BYTES, estimate_bytes(scene), ERROR_INVALID, error))
        return refuse_size(error);
    if (!limit_check(LIMIT_WORK, estimate_work(scene), ERROR_INVALID, error))
        return refuse_size(error);
    return true;
}

/* Large messages wait while too much lies unread. */
static bool check_room(const Scene *scene, Error *error) {
    if (estimate_bytes(scene) <= SMALL_MESSAGE_BYTES)
        return true;
    return limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, error);
}

static bool open_channel(StreamSource *source, Error *error) {
    EventChannel *channel = malloc(sizeof *channel);
    if (!channel)
        return error_no_memory(error);
    if (!live_listen(source->live)) {
        free(channel);
        return error_no_memory(error);
    }

    channel->next_splash = source->live->splashes->count;
    source->state = channel;
    return true;
}

static void close_channel(StreamSource *source) {
    live_stop_listening(source->live);
    free(source->state);
}

static cJSON *describe_splash(const Splash *splash) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)splash->tick);
    cJSON_AddStringToObject(json, "object", splash->object);
    if (*splash->cause)
        cJSON_AddStringToObject(json, "body", splash->cause);

    cJSON_AddNumberToObject(json, "x", splash->x);
    cJSON_AddNumberToObject(json, "y", splash->y);
    if (splash->has_z)
        cJSON_AddNumberToObject(json, "z", splash->z);

    cJSON_AddNumberToObject(json, "impulse", splash->impulse);
    cJSON_AddNumberToObject(json, "radius", splash->radius);
    return json;
}

/* Those from number `first` on, as far as the log still has them. */
static cJSON *describe_splashes(const SplashLog *log, uint64_t first) {
    if (log->count - first > SPLASHES_KEPT)
        first = log->count - SPLASHES_KEPT;

    cJSON *list = cJSON_CreateArray();
    for (uint64_t number = first; number < log->count; number++)
        json_push(list, describe_splash(&log->ring[number % SPLASHES_KEPT]));
    return list;
}

static cJSON *describe_scene(Scene *scene) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddNumberToObject(json, "tick", (double)scene->tick);
    cJSON_AddNumberToObject(json, "time", scene_time(scene));
    pouring_describe_streams(&scene->pouring, json);

    cJSON *objects = cJSON_AddObjectToObject(json, "objects");
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        cJSON *state = object_describe(object);
        cJSON_AddStringToObject(state, "type", object->type->name);
        json_add(objects, object->name, state);
    }
    return json;
}

static void draft_destroy(EventDraft *draft) {
    cJSON_Delete(draft->splashes);
    cJSON_Delete(draft->state);
    view_destroy(draft->buffers);
    free(draft);
}

static EventDraft *draft_create(Scene *scene, uint64_t first_splash, Error *error) {
    EventDraft *draft = calloc(1, sizeof *draft);
    if (!draft) {
        error_no_memory(error);
        return NULL;
    }

    draft->splashes = describe_splashes(scene->splashes, first_splash);
    draft->state = describe_scene(scene);
    if (draft->splashes && draft->state)
        draft->buffers = view_of_buffers(scene, error);
    else
        error_no_memory(error);

    if (!draft->buffers) {
        draft_destroy(draft);
        return NULL;
    }
    return draft;
}

/* False if it was stopped, or out of memory. */
static bool add_displacement(const ViewItem *item, const View *view, cJSON *state) {
    Displacement displacement = {0};
    if (!item->type->displacement(item, view, &displacement))
        return false;

    bool printed = displacement_print(&displacement, cJSON_AddObjectToObject(state, "displacement"));
    free(displacement.values);

    if (item->type->describe_view)
        item->type->describe_view(item, state);
    return printed;
}

static bool add_displacements(EventDraft *draft, Error *error) {
    const View *view = draft->buffers;
    cJSON *objects = json_get(draft->state, "objects");
    for (size_t i = 0; i < view->item_count; i++) {
        const ViewItem *item = &view->items[i];
        bool added = add_displacement(item, view, json_get(objects, item->name));
        if (!deadline_check(error))
            return false;
        if (!added)
            return error_no_memory(error);
    }
    return true;
}

static void print_event(const char *name, const cJSON *data, Buffer *out) {
    buffer_printf(out, "event: %s\ndata: ", name);
    json_print(data, out);
    buffer_text(out, "\n\n");
}

static bool print_events(const EventDraft *draft, Frame *message, Error *error) {
    for (const cJSON *splash = draft->splashes->child; splash; splash = splash->next)
        print_event("splash", splash, &message->bytes);
    message->news_bytes = message->bytes.size;
    print_event("state", draft->state, &message->bytes);

    if (message->bytes.failed)
        return error_no_memory(error);
    if (!limit_check(LIMIT_PENDING_BYTES, (double)message->bytes.size, ERROR_INVALID, error))
        return refuse_size(error);
    return true;
}

static Frame *print_message(EventDraft *draft, Error *error) {
    if (!add_displacements(draft, error))
        return NULL;

    Frame *message = frame_create(draft->buffers->tick);
    if (!message) {
        error_no_memory(error);
        return NULL;
    }
    if (!print_events(draft, message, error)) {
        frame_release(message);
        return NULL;
    }

    frame_finish(message);
    return message;
}

static bool print_on_worker(Job *job) {
    EventDraft *draft = DELIVERY_OF(job, job)->data;
    draft->message = print_message(draft, &draft->error);
    return true;
}

static void deliver(Job *job) {
    Delivery *delivery = DELIVERY_OF(job, job);
    EventDraft *draft = delivery->data;
    delivery_finish(delivery, draft->message, draft->message ? NULL : &draft->error);
    draft_destroy(draft);
}

static bool order_message(Delivery *delivery, Error *error) {
    StreamSource *source = delivery->source;
    EventChannel *channel = source->state;
    Scene *scene = source->live->scene;
    if (!check_scene(scene, &source->spec, error) || !check_room(scene, error))
        return false;

    EventDraft *draft = draft_create(scene, channel->next_splash, error);
    if (!draft)
        return false;

    delivery->data = draft;
    delivery->job.run = print_on_worker;
    delivery->job.done = deliver;
    delivery->job.urgent = true; /* a channel has one at a time */
    if (!workers_submit(source->workers, &delivery->job, error)) {
        draft_destroy(draft);
        return false;
    }

    channel->next_splash = scene->splashes->count;
    return true;
}

static void wrap_message(const StreamKind *kind, const Frame *message, ViewerNews news, Packet *packet) {
    if (news == VIEWER_AGAIN) {
        packet->pieces[0] = piece_of_text(": still here\n\n");
        return;
    }

    /* Splashes from before a viewer joined are no news to it. */
    size_t skipped = news == VIEWER_FIRST ? message->news_bytes : 0;
    packet->pieces[0] = (Piece){message->bytes.data + skipped, message->bytes.size - skipped};
}

static void wrap_end(const Frame *cause, Packet *packet) {
    packet->pieces[0] = piece_of_text("event: end\ndata: ");
    packet->pieces[1] = cause ? piece_of_frame(cause) : piece_of_text("{}");
    packet->pieces[2] = piece_of_text("\n\n");
}

const StreamKind event_stream = {
    .name = "events",
    .title = "events",
    .summary = "Server-Sent Events: `state`, `splash` and `end`.",
    .media_type = "text/event-stream",
    .most_under_way = 1, /* so that splashes arrive in order */
    .check = check_scene,
    .open = open_channel,
    .close = close_channel,
    .order = order_message,
    .opening = "retry: 1000\n\n",
    .wrap = wrap_message,
    .wrap_end = wrap_end,
};
