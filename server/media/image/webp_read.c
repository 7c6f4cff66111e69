/* WebP: a still, or the first frame of an animation, on a clear canvas. */
#include <stdlib.h>
#include <string.h>
#include <webp/decode.h>
#include <webp/demux.h>

#include "base/deadline.h"
#include "media/image/bytes.h"
#include "media/image/reader.h"
#include "media/image/riff.h"

/* The decoder is given this much more of the file between looks at the deadline. */
enum { SLICE_BYTES = 16 << 10 };

static bool recognises(const uint8_t *data, size_t size) {
    return size >= RIFF_FIRST_CHUNK_AT && memcmp(data, "RIFF", RIFF_NAME_BYTES) == 0 &&
           memcmp(data + RIFF_CONTENT_AT, "WEBP", RIFF_NAME_BYTES) == 0;
}

static bool measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    if (little_endian_32(data + RIFF_SIZE_AT) > size - RIFF_CONTENT_AT)
        return image_damaged(&webp_reader, "it is shorter than its header says", error);
    if (!WebPGetInfo(data, size, &image->width, &image->height))
        return image_damaged(&webp_reader, "its header cannot be read", error);
    return true;
}

static bool feed(WebPIDecoder *decoder, const WebPData *frame, Error *error) {
    VP8StatusCode status = VP8_STATUS_SUSPENDED;
    size_t given = 0;
    while (status == VP8_STATUS_SUSPENDED && given < frame->size) {
        if (!deadline_check(error))
            return false;

        given += SLICE_BYTES;
        if (given > frame->size)
            given = frame->size;
        status = WebPIUpdate(decoder, frame->bytes, given);
    }

    if (status == VP8_STATUS_OUT_OF_MEMORY)
        return error_no_memory(error);
    if (status != VP8_STATUS_OK)
        return image_damaged(&webp_reader, "its pixels cannot be decoded", error);
    return true;
}

static bool decode_frame(const WebPIterator *frame, Image *image, Error *error) {
    if (frame->x_offset + frame->width > image->width || frame->y_offset + frame->height > image->height)
        return image_damaged(&webp_reader, "its first frame lies outside it", error);

    image->pixels = calloc(image_bytes(image), 1);
    if (!image->pixels)
        return error_no_memory(error);

    int stride = 4 * image->width;
    size_t corner = (size_t)frame->y_offset * (size_t)stride + 4 * (size_t)frame->x_offset;
    WebPIDecoder *decoder =
        WebPINewRGB(MODE_RGBA, image->pixels + corner, image_bytes(image) - corner, stride);
    if (!decoder)
        return error_no_memory(error);

    bool decoded = feed(decoder, &frame->fragment, error);
    WebPIDelete(decoder);
    return decoded;
}

static bool decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    WebPDemuxer *chunks = WebPDemux(&(WebPData){data, size});
    if (!chunks)
        return image_damaged(&webp_reader, "its chunks do not fit together", error);

    WebPIterator frame;
    bool decoded = false;
    if (WebPDemuxGetFrame(chunks, 1, &frame))
        decoded = decode_frame(&frame, image, error);
    else
        image_damaged(&webp_reader, "it has no frame", error);
    WebPDemuxReleaseIterator(&frame);
    WebPDemuxDelete(chunks);

    if (decoded)
        image_find_opacity(image);
    return decoded;
}

const ImageReader webp_reader = {
    .title = "WebP",
    .media_type = "image/webp",
    .recognises = recognises,
    .measure = measure,
    .decode = decode,
};
