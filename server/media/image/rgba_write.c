/* An Image's bytes, with no header. A clip is one frame after another. */
#include "media/format.h"

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    buffer_append(out, image->pixels, image_bytes(image));
    return true;
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    buffer_append(out, frame->pixels, image_bytes(frame));
    return true;
}

const OutputFormat rgba_format = {
    .name = "rgba",
    .media_type = "application/octet-stream",
    .encode = encode,
    .clip = &(const ClipHooks){.add = add_frame},
};
