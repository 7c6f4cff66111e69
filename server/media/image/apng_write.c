/* APNG: an animation that loops for ever, with every colour and all of its alpha. A frame after the first
 * replaces only the patch that has changed. */
#include <stdlib.h>
#include <string.h>

#include "media/format.h"
#include "media/image/bytes.h"
#include "media/image/changes.h"
#include "media/image/png_parts.h"

enum {
    COMPRESSION_LEVEL = 4,
    TICKS_A_SECOND = 1000, /* browsers round to these, so finer ones would not add up */
    LONGEST_DELAY = 65535, /* in ticks */
    FOR_EVER = 0,
};

typedef struct {
    struct libdeflate_compressor *compressor;
    uint8_t *last_frame;
    uint32_t sequence; /* the number of the next chunk that has one */
} Apng;

static void free_apng(void *state) {
    Apng *apng = state;
    libdeflate_free_compressor(apng->compressor);
    free(apng->last_frame);
    free(apng);
}

static bool begin_file(Clip *clip, Buffer *out, Error *error) {
    Apng *apng = calloc(1, sizeof *apng);
    if (!apng)
        return error_no_memory(error);

    clip->state = apng;
    apng->compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL);
    apng->last_frame = malloc((size_t)clip->width * (size_t)clip->height * 4);
    if (!apng->compressor || !apng->last_frame)
        return error_no_memory(error);

    png_begin_file(out, clip->width, clip->height, 8, PNG_RGBA);
    size_t chunk = png_begin_chunk(out, "acTL");
    png_append_32(out, (uint32_t)clip->frame_count);
    png_append_32(out, FOR_EVER);
    png_end_chunk(out, chunk);
    return true;
}

static size_t begin_numbered_chunk(Apng *apng, const char *type, Buffer *out) {
    size_t chunk = png_begin_chunk(out, type);
    png_append_32(out, apng->sequence);
    apng->sequence++;
    return chunk;
}

static void write_control(const Clip *clip, Patch patch, Buffer *out) {
    int ticks_a_second = TICKS_A_SECOND;
    while (ticks_a_second / clip->fps >= LONGEST_DELAY)
        ticks_a_second /= 10;

    uint8_t timing[6] = {0}; /* the last two say that the patch replaces what was there, and stays */
    put_big_endian_16(timing, (uint32_t)clip_frame_ticks(clip->fps, clip->frames_added, ticks_a_second));
    put_big_endian_16(timing + 2, (uint32_t)ticks_a_second);

    size_t chunk = begin_numbered_chunk(clip->state, "fcTL", out);
    png_append_32(out, (uint32_t)(patch.right - patch.left));
    png_append_32(out, (uint32_t)(patch.bottom - patch.top));
    png_append_32(out, (uint32_t)patch.left);
    png_append_32(out, (uint32_t)patch.top);
    buffer_append(out, timing, sizeof timing);
    png_end_chunk(out, chunk);
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    Apng *apng = clip->state;
    bool is_first = clip->frames_added == 0;
    Patch patch = {0, 0, frame->width, frame->height};
    if (!is_first)
        patch = patch_of_changes(apng->last_frame, frame->pixels, frame->width, frame->height, 4);
    if (patch_is_empty(patch))
        patch = (Patch){0, 0, 1, 1};
    memcpy(apng->last_frame, frame->pixels, image_bytes(frame));

    size_t stride = 4 * (size_t)frame->width;
    PngRows rows = {
        .pixels = frame->pixels + (size_t)patch.top * stride + 4 * (size_t)patch.left,
        .width = patch.right - patch.left,
        .height = patch.bottom - patch.top,
        .stride = stride,
    };
    if (!png_filter(apng->compressor, &rows, PNG_RGBA, &clip->scratch))
        return error_no_memory(error);

    /* The first frame is also the picture that a reader of plain PNG sees. */
    write_control(clip, patch, out);
    size_t chunk = is_first ? png_begin_chunk(out, "IDAT") : begin_numbered_chunk(apng, "fdAT", out);
    png_compress(apng->compressor, &clip->scratch, out);
    png_end_chunk(out, chunk);
    return true;
}

static bool finish_file(Clip *clip, Buffer *out, Error *error) {
    png_end_file(out);
    return true;
}

static const ClipHooks clip_hooks = {
    .begin = begin_file,
    .add = add_frame,
    .finish = finish_file,
    .free_state = free_apng,
};

/* Browsers show a frame of 10 ms or less for 100. */
const OutputFormat apng_format = {
    .name = "apng",
    .media_type = "image/apng",
    .moves = true,
    .most_fps = 90,
    .clip = &clip_hooks,
};
