#include "engine/stream_kinds/draft.h"

#include <stdlib.h>

#include "base/limits.h"
#include "engine/metrics.h"

/* Up to this size, a message is made however much else lies unread. */
enum { SMALL_MESSAGE_BYTES = 65536 };

/* A channel's state. */
typedef struct {
    uint64_t next_splash; /* the number, in the scene's log, of the first that has not been sent */
} DraftChannel;

/* A draft on its way through a worker. */
typedef struct {
    Draft draft;
    const DraftPrinter *printer;
    Frame *message;
    Error error;
} Printing;

static bool refuse_size(Error *error) {
    return error_set(error, error->kind, "a message of this scene's buffers would be too much: %s",
                     error->detail);
}

static double estimate_bytes(const Scene *scene, const DraftPrinter *printer) {
    double bytes = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type->displacement_count)
            bytes += (double)object->type->displacement_count(object) * printer->bytes_per_value;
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

bool draft_check(const Scene *scene, const DraftPrinter *printer, Error *error) {
    if (printer->bytes_per_value == 0)
        return true;

    if (!limit_check(LIMIT_PENDING_BYTES, estimate_bytes(scene, printer), ERROR_INVALID, error))
        return refuse_size(error);
    if (!limit_check(LIMIT_WORK, estimate_work(scene), ERROR_INVALID, error))
        return refuse_size(error);
    return true;
}

/* Large messages wait while too much lies unread. */
static bool check_room(const Scene *scene, const DraftPrinter *printer, Error *error) {
    if (estimate_bytes(scene, printer) <= SMALL_MESSAGE_BYTES)
        return true;
    return limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, error);
}

bool draft_open_channel(StreamSource *source, Error *error) {
    DraftChannel *channel = malloc(sizeof *channel);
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

void draft_close_channel(StreamSource *source) {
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

static void printing_destroy(Printing *printing) {
    cJSON_Delete(printing->draft.splashes);
    cJSON_Delete(printing->draft.state);
    view_destroy(printing->draft.buffers);
    free(printing);
}

static Printing *printing_create(Scene *scene, uint64_t first_splash, Error *error) {
    Printing *printing = calloc(1, sizeof *printing);
    if (!printing) {
        error_no_memory(error);
        return NULL;
    }

    Draft *draft = &printing->draft;
    draft->splashes = describe_splashes(scene->splashes, first_splash);
    draft->state = describe_scene(scene);
    if (draft->splashes && draft->state)
        draft->buffers = view_of_buffers(scene, error);
    else
        error_no_memory(error);

    if (!draft->buffers) {
        printing_destroy(printing);
        return NULL;
    }
    return printing;
}

bool draft_displacement(const Draft *draft, const ViewItem *item, Displacement *displacement, Error *error) {
    *displacement = (Displacement){0};
    if (item->type->displacement(item, draft->buffers, displacement))
        return true;

    if (!deadline_check(error))
        return false;
    return error_no_memory(error);
}

cJSON *draft_state_of(const Draft *draft, const ViewItem *item) {
    return json_get(json_get(draft->state, "objects"), item->name);
}

static bool print_message(Printing *printing, Frame *message) {
    Error *error = &printing->error;
    if (!printing->printer->print(&printing->draft, message, error))
        return false;

    if (message->bytes.failed)
        return error_no_memory(error);
    if (!limit_check(LIMIT_PENDING_BYTES, (double)message->bytes.size, ERROR_INVALID, error))
        return refuse_size(error);
    return true;
}

static bool print_on_worker(Job *job) {
    Printing *printing = DELIVERY_OF(job, job)->data;
    Frame *message = frame_create(printing->draft.buffers->tick);
    if (!message) {
        error_no_memory(&printing->error);
        return true;
    }
    if (!print_message(printing, message)) {
        frame_release(message);
        return true;
    }

    frame_finish(message);
    printing->message = message;
    return true;
}

static void deliver(Job *job) {
    Delivery *delivery = DELIVERY_OF(job, job);
    Printing *printing = delivery->data;
    delivery_finish(delivery, printing->message, printing->message ? NULL : &printing->error);
    printing_destroy(printing);
}

bool draft_order(Delivery *delivery, const DraftPrinter *printer, Error *error) {
    StreamSource *source = delivery->source;
    DraftChannel *channel = source->state;
    Scene *scene = source->live->scene;
    if (!draft_check(scene, printer, error))
        return false;
    if (!check_room(scene, printer, error))
        return false;

    Printing *printing = printing_create(scene, channel->next_splash, error);
    if (!printing)
        return false;
    printing->printer = printer;

    delivery->data = printing;
    delivery->job.run = print_on_worker;
    delivery->job.done = deliver;
    delivery->job.urgent = true; /* a channel has one at a time */
    if (!workers_submit(source->workers, &delivery->job, error)) {
        printing_destroy(printing);
        return false;
    }

    channel->next_splash = scene->splashes->count;
    return true;
}
