/* A scene's displacement buffers as float32, for the WebSocket. */
#include <stdlib.h>

#include "engine/displacement.h"
#include "engine/stream_kinds/draft.h"

static void print_header(const Draft *draft, const ViewItem *item, const Displacement *displacement,
                         Buffer *out) {
    cJSON *header = cJSON_CreateObject();
    cJSON_AddNumberToObject(header, "bytes", (double)(displacement->count * sizeof(float)));
    cJSON_AddNumberToObject(header, "tick", (double)draft->buffers->tick);
    cJSON_AddStringToObject(header, "object", item->name);
    displacement_describe(displacement, header);

    Buffer text = {0};
    json_print(header, &text);
    cJSON_Delete(header);

    buffer_block(out, text.data, text.size);
    if (text.failed)
        out->failed = true;
    buffer_free(&text);
}

static bool print_buffers(Draft *draft, Frame *message, Error *error) {
    for (size_t i = 0; i < draft->buffers->item_count; i++) {
        if (!deadline_check(error))
            return false;

        const ViewItem *item = &draft->buffers->items[i];
        Displacement displacement;
        if (!draft_displacement(draft, item, &displacement, error))
            return false;

        print_header(draft, item, &displacement, &message->bytes);
        buffer_u32(&message->bytes, (uint32_t)(displacement.count * sizeof(float)));
        displacement_write_f32(&displacement, &message->bytes);
        free(displacement.values);
    }
    return true;
}

static const DraftPrinter printer = {.bytes_per_value = sizeof(float), .print = print_buffers};

static bool check_scene(Scene *scene, const StreamSpec *spec, Error *error) {
    return draft_check(scene, &printer, error);
}

static bool order_message(Delivery *delivery, Error *error) {
    return draft_order(delivery, &printer, error);
}

const StreamKind buffer_stream = {
    .name = "buffers",
    .most_under_way = 1,
    .check = check_scene,
    .open = draft_open_channel,
    .close = draft_close_channel,
    .order = order_message,
};
