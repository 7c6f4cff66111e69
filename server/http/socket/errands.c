/* Carries out a socket's messages, one at a time. Each becomes a request without a connection, which a worker
 * runs by the same route as over HTTP, and so under the same rules. */
#include <assert.h>
#include <stdio.h>

#include "http/socket/socket.h"

static bool change_settings(Request *request) {
    StreamSpec specs[FEED_COUNT];
    if (!feeds_read_specs(request, specs))
        return false;
    if (!feeds_prepare(request, request->socket, specs))
        return false;
    return reply_json(request, fields_print(socket_keys, &request->query));
}

static bool do_nothing(Request *request) {
    return true;
}

static const Route watch_route = {"GET", SCENE_PATH "/socket", change_settings, ROUTE_SCENE,
                                  .permission = MAY_WATCH};
/* For a message that is too long for the hub's thread. */
static const Route parse_route = {"POST", SCENE_PATH "/socket", do_nothing, ROUTE_JSON};

static const Route *route_of(Verb verb) {
    static const char *const ids[VERB_COUNT] = {[VERB_TOUCH] = "touch",
                                                [VERB_FILL] = "fill",
                                                [VERB_COMMANDS] = "applyCommands",
                                                [VERB_STEP] = "step"};
    if (verb == VERB_WATCH)
        return &watch_route;

    const Route *route = routes_all();
    while (route->path && strcmp(route->id, ids[verb]) != 0)
        route++;
    assert(route->path);
    return route;
}

cJSON *errands_allowed(const Socket *socket) {
    cJSON *verbs = cJSON_CreateArray();
    for (int verb = VERB_WATCH; verb < VERB_COUNT; verb++) {
        const Route *route = route_of((Verb)verb);
        if (scope_allows(&socket->grant, route->method, route))
            json_push(verbs, cJSON_CreateString(verb_names[verb]));
    }
    return verbs;
}

/* Makes it the socket's errand. NULL, and the socket ends, when out of memory. */
static Request *create_errand(Socket *socket, const Route *route) {
    Request *request = request_create(socket->http, NULL, route->method, route->path);
    if (!request) {
        Error error;
        error_no_memory(&error);
        socket_end(socket, &error);
        return NULL;
    }

    request->route = route;
    request->socket = socket;
    request->grant = socket->grant;
    request->finish = hub_finish_errand;
    text_copy(request->scene_name, NAME_SIZE, socket->live->name);

    socket->errand = request;
    socket->errand_resizes = false;
    return request;
}

/* The body is a merge patch to the socket's settings. */
static bool read_settings(Request *request, Socket *socket) {
    cJSON *settings = json_merge_patch(fields_print(socket_keys, &socket->settings), request->json);
    if (!settings)
        return error_no_memory(&request->error);

    bool parsed = fields_parse(socket_keys, settings, NULL, &request->query, &request->error);
    cJSON_Delete(settings);
    return parsed;
}

static void default_aspect(Request *request, const Query *settings) {
    if (cJSON_IsObject(request->json) && !json_get(request->json, "aspect"))
        cJSON_AddNumberToObject(request->json, "aspect", settings->width / settings->height);
}

/* What the path says over HTTP. */
static bool take_object_name(Request *request) {
    const char *name = cJSON_GetStringValue(json_get(request->json, "object"));
    if (!name)
        return error_invalid_at(&request->error, "object", "a fill needs the name of its object");
    if (!text_check_name(name, "object", &request->error))
        return error_within(&request->error, "object");

    text_copy(request->name, NAME_SIZE, name);
    cJSON_DeleteItemFromObjectCaseSensitive(request->json, "object");
    return true;
}

static bool read_message(Request *request, Socket *socket, Verb verb) {
    if (verb == VERB_WATCH)
        return read_settings(request, socket);
    if (verb == VERB_FILL)
        return take_object_name(request);
    if (verb == VERB_TOUCH)
        default_aspect(request, &socket->settings);
    return true;
}

static bool admit(Request *request, Socket *socket, Verb verb) {
    if (!scope_check_route(request))
        return false;
    if (!read_message(request, socket, verb))
        return false;
    return scope_check_query(request);
}

static void start_message(Socket *socket, Envelope *envelope) {
    Request *request = create_errand(socket, route_of(envelope->verb));
    if (!request)
        return;
    request->json = envelope->body;
    envelope->body = NULL;

    admit(request, socket, envelope->verb);
    request_dispatch_apart(request);
}

static void start_parsing(Socket *socket, Incoming *message) {
    Request *request = create_errand(socket, &parse_route);
    if (!request)
        return;
    request->body = message->text;
    message->text = (Buffer){0};

    request_dispatch_apart(request);
}

static void start_resizing(Socket *socket, int halvings) {
    Request *request = create_errand(socket, &watch_route);
    if (!request)
        return;
    request->query = socket->settings;
    socket->errand_resizes = true;
    socket->next_halvings = halvings;

    request_dispatch_apart(request);
}

static void start_first(Socket *socket, double now) {
    Incoming *message = socket->first;
    if (!message->opened) {
        start_parsing(socket, message);
    } else if (message->error.kind != ERROR_NONE) {
        socket_send_problem(socket, "error", message->envelope.id, &message->error);
        inbox_remove_first(socket);
    } else if (message->envelope.verb == VERB_ACK) {
        inbox_acknowledge(socket, &message->envelope, now);
        inbox_remove_first(socket);
    } else {
        start_message(socket, &message->envelope);
    }
}

void errands_start(Socket *socket, double now) {
    if (socket->errand)
        return;

    int halvings;
    if (feeds_want_resize(socket, &halvings))
        start_resizing(socket, halvings);
    else if (socket->first)
        start_first(socket, now);
}

static void finish_resizing(Socket *socket, const Request *request, double now) {
    if (request->error.kind == ERROR_BUSY)
        feeds_put_off_resize(socket, now);
    else if (request_failed(request))
        socket_end(socket, &request->error);
}

static void finish_parsing(Incoming *message, Request *request) {
    message->error = request->error;
    if (request_failed(request)) {
        inbox_open_message(message, NULL);
        return;
    }

    inbox_open_message(message, request->json);
    request->json = NULL;
}

/* The request's text is one line of JSON. */
static void send_answer(Socket *socket, const cJSON *id, const Request *request) {
    assert(request->text.size > 0);
    Buffer text = {0};
    buffer_text(&text, "{\"type\":\"answer\",\"id\":");
    json_print(id, &text);
    buffer_text(&text, ",\"result\":");
    buffer_append(&text, request->text.data, request->text.size - strlen("\n"));
    buffer_text(&text, "}");
    outbox_add(&socket->outbox, WSLAY_TEXT_FRAME, text, NULL, (Piece){0});
}

static void finish_message(Socket *socket, Request *request) {
    const Envelope *envelope = &socket->first->envelope;

    /* For the log. */
    char path[sizeof(SCENE_PATH "/socket#commands") + NAME_SIZE];
    snprintf(path, sizeof path, "/v1/scenes/%s/socket#%s", request->scene_name, verb_names[envelope->verb]);
    request->path = path;
    reply_record(request);
    request->path = NULL;

    if (request_failed(request)) {
        if (*request->error.pointer)
            error_prefix_key(&request->error, verb_names[envelope->verb]);
        socket_send_problem(socket, "error", envelope->id, &request->error);
    } else if (envelope->id) {
        send_answer(socket, envelope->id, request);
    }
    inbox_remove_first(socket);
}

void errands_finish(Socket *socket, double now) {
    Request *request = socket->errand;
    socket->errand = NULL;
    reply_settle(request);

    if (socket->has_next_feeds)
        socket->settings = socket_settings_of(&request->query);
    feeds_commit(socket);

    if (socket->errand_resizes)
        finish_resizing(socket, request, now);
    else if (request->route == &parse_route)
        finish_parsing(socket->first, request);
    else
        finish_message(socket, request);
    request_destroy(request);
}
