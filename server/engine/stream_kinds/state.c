/* A scene's state and splashes without its buffers, for the WebSocket. */
#include "engine/stream_kinds/draft.h"

static bool print_state(Draft *draft, Frame *message, Error *error) {
    for (size_t i = 0; i < draft->buffers->item_count; i++) {
        const ViewItem *item = &draft->buffers->items[i];
        if (item->type->describe_view)
            item->type->describe_view(item, draft_state_of(draft, item));
    }

    Buffer *out = &message->bytes;
    buffer_text(out, "{\"splashes\":");
    json_print(draft->splashes, out);

    /* The state's opening brace becomes the comma between the two. */
    size_t brace = out->size;
    json_print(draft->state, out);
    if (!out->failed)
        out->data[brace] = ',';
    message->news_bytes = brace + 1;
    return true;
}

static const DraftPrinter printer = {.print = print_state};

static bool order_message(Delivery *delivery, Error *error) {
    return draft_order(delivery, &printer, error);
}

const StreamKind state_stream = {
    .name = "state",
    .most_under_way = 1, /* so that splashes arrive in order */
    .open = draft_open_channel,
    .close = draft_close_channel,
    .order = order_message,
};
