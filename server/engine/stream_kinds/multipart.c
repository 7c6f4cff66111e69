/* Whole pictures, one to a part of a multipart response: Motion JPEG, and the same in PNG. */
#include <stdio.h>

#include "engine/stream_kinds/kind.h"

#define BOUNDARY "slosh-frame"

static void on_frame(FrameWaiter *waiter, Frame *frame, const Error *error) {
    delivery_finish(DELIVERY_OF(waiter, waiter), frame, error);
}

static bool order_frame(Delivery *delivery, Error *error) {
    StreamSource *source = delivery->source;
    delivery->waiter.done = on_frame;
    return render_queue_order(source->render_queue, source->live, &source->spec.frame, &delivery->waiter,
                              error);
}

/* Each part ends with the next boundary, which tells a reader at once that the picture is whole. */
static void wrap_part(const StreamKind *kind, const Frame *frame, ViewerNews news, Packet *packet) {
    snprintf(packet->scratch, sizeof packet->scratch,
             "\r\nContent-Type: %s\r\nContent-Length: %zu\r\nSlosh-Tick: %llu\r\n\r\n",
             kind->format->media_type, frame->bytes.size, (unsigned long long)frame->tick);

    packet->pieces[0] = piece_of_text(packet->scratch);
    packet->pieces[1] = piece_of_frame(frame);
    packet->pieces[2] = piece_of_text("\r\n--" BOUNDARY);
}

/* Makes the boundary that was sent last into the closing one. The cause comes after it, where a player that
 * expects only pictures does not look. */
static void wrap_end(const Frame *cause, Packet *packet) {
    packet->pieces[0] = piece_of_text("--\r\n");
    if (cause) {
        packet->pieces[1] = piece_of_frame(cause);
        packet->pieces[2] = piece_of_text("\r\n");
    }
}

const StreamKind mjpeg_stream = {
    .name = "stream.mjpeg",
    .title = "frames",
    .summary = "JPEG frames as they come, each with a Slosh-Tick.",
    .media_type = "multipart/x-mixed-replace; boundary=" BOUNDARY,
    .format = &jpeg_format,
    .most_under_way = 2, /* so that drawing one overlaps encoding the other */
    .order = order_frame,
    .opening = "--" BOUNDARY,
    .wrap = wrap_part,
    .wrap_end = wrap_end,
};

const StreamKind mpng_stream = {
    .name = "stream.mpng",
    .title = "transparentFrames",
    .summary = "PNG frames as they come, with alpha, each with a Slosh-Tick.",
    .media_type = "multipart/x-mixed-replace; boundary=" BOUNDARY,
    .format = &png_format,
    .most_under_way = 2,
    .order = order_frame,
    .opening = "--" BOUNDARY,
    .wrap = wrap_part,
    .wrap_end = wrap_end,
};
