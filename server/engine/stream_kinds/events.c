/* Server-Sent Events. A message is a `splash` event for each splash since the last, then a `state` event. */
#include <stdlib.h>

#include "engine/displacement.h"
#include "engine/stream_kinds/draft.h"

/* A float as JSON, such as -0.0123456, and its comma. */
enum { BYTES_PER_VALUE = 11 };

static bool add_displacement(Draft *draft, const ViewItem *item, Error *error) {
    Displacement displacement;
    if (!draft_displacement(draft, item, &displacement, error))
        return false;

    cJSON *state = draft_state_of(draft, item);
    bool printed = displacement_print(&displacement, cJSON_AddObjectToObject(state, "displacement"));
    free(displacement.values);
    if (item->type->describe_view)
        item->type->describe_view(item, state);

    if (!deadline_check(error))
        return false;
    if (!printed)
        return error_no_memory(error);
    return true;
}

static void print_event(const char *name, const cJSON *data, Buffer *out) {
    buffer_printf(out, "event: %s\ndata: ", name);
    json_print(data, out);
    buffer_text(out, "\n\n");
}

static bool print_events(Draft *draft, Frame *message, Error *error) {
    for (size_t i = 0; i < draft->buffers->item_count; i++) {
        if (!add_displacement(draft, &draft->buffers->items[i], error))
            return false;
    }

    for (const cJSON *splash = draft->splashes->child; splash; splash = splash->next)
        print_event("splash", splash, &message->bytes);
    message->news_bytes = message->bytes.size;
    print_event("state", draft->state, &message->bytes);
    return true;
}

static const DraftPrinter printer = {.bytes_per_value = BYTES_PER_VALUE, .print = print_events};

static bool check_scene(Scene *scene, const StreamSpec *spec, Error *error) {
    return draft_check(scene, &printer, error);
}

static bool order_message(Delivery *delivery, Error *error) {
    return draft_order(delivery, &printer, error);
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
    .open = draft_open_channel,
    .close = draft_close_channel,
    .order = order_message,
    .opening = "retry: 1000\n\n",
    .wrap = wrap_message,
    .wrap_end = wrap_end,
};
