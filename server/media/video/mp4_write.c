/* A clip as H.264 in a plain MP4, with its index first: it plays from a pipe, and while it loads. The index
 * gives every frame's size, so the file is held until it is finished. Alpha is laid over black. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "media/video/mp4.h"
#include "media/video/yuv.h"

#define SECONDS_BETWEEN_KEYS 2.0 /* the most that a player decodes to reach a frame */

enum {
    FRAME_DURATION = 1000, /* on a clock of 1000 x fps, which is exact for a rate such as 29.97 */
    MOST_SET_BYTES = 64,
};

typedef struct {
    H264Encoder *encoder;
    Buffer planes;

    uint8_t sequence_set[MOST_SET_BYTES], picture_set[MOST_SET_BYTES];
    H264Frame sets; /* points to those */
    Buffer sizes;   /* a uint32_t for each frame */
    Buffer keys;    /* and one for each key frame */
    Buffer file;    /* as yet without its head */
} Mp4Clip;

static bool begin_clip(Clip *clip, Buffer *out, Error *error) {
    Mp4Clip *mp4 = calloc(1, sizeof *mp4);
    clip->state = mp4;
    if (!mp4)
        return error_no_memory(error);

    mp4->file = buffer_for_file();
    H264Settings settings = {clip->width, clip->height, clip->quality, clip->fps, .is_kept = true};
    mp4->encoder = h264_create(&settings, error);
    return mp4->encoder != NULL;
}

static H264Unit copy_set(H264Unit set, uint8_t copy[MOST_SET_BYTES]) {
    assert(set.size <= MOST_SET_BYTES);
    memcpy(copy, set.data, set.size);
    return (H264Unit){copy, set.size};
}

static void write_head(const Clip *clip, Buffer *out) {
    const Mp4Clip *mp4 = clip->state;
    Mp4Track track = {
        .width = yuv_side(clip->width),
        .height = yuv_side(clip->height),
        .clock = (uint32_t)lround(clip->fps * FRAME_DURATION),
        .key = &mp4->sets,
    };
    Mp4Samples samples = {
        .count = (uint32_t)clip->frame_count,
        .duration = FRAME_DURATION,
        .sizes = (const uint32_t *)mp4->sizes.data,
        .key_count = (uint32_t)(mp4->keys.size / sizeof(uint32_t)),
        .keys = (const uint32_t *)mp4->keys.data,
    };
    mp4_write_head(&track, &samples, out);
}

static bool add_frame(Clip *clip, const Image *image, Buffer *out, Error *error) {
    Mp4Clip *mp4 = clip->state;
    uint8_t *planes = buffer_reuse(&mp4->planes, yuv_bytes(image->width, image->height));
    if (!planes)
        return error_no_memory(error);
    if (!yuv_convert(image, &clip->scratch, planes))
        return error_no_memory(error);

    H264Frame frame;
    long key_interval = (long)ceil(SECONDS_BETWEEN_KEYS * clip->fps);
    bool is_key = clip->frames_added % key_interval == 0;
    if (!h264_encode(mp4->encoder, planes, is_key ? H264_KEY : H264_DELTA, &frame, error))
        return false;

    if (clip->frames_added == 0) {
        mp4->sets.sequence_set = copy_set(frame.sequence_set, mp4->sequence_set);
        mp4->sets.picture_set = copy_set(frame.picture_set, mp4->picture_set);
    }

    uint32_t number = (uint32_t)clip->frames_added + 1;
    if (h264_is_key(&frame))
        buffer_append(&mp4->keys, &number, sizeof number);

    uint32_t size = (uint32_t)(MP4_UNIT_LENGTH_BYTES + frame.slice.size);
    buffer_append(&mp4->sizes, &size, sizeof size);
    mp4_write_sample(frame.slice, &mp4->file);
    if (mp4->sizes.failed || mp4->keys.failed || mp4->file.failed)
        return error_no_memory(error);

    clip->held_bytes = mp4->file.size;
    return true;
}

static bool prepend(Buffer *file, const Buffer *head) {
    size_t size = file->size;
    if (head->failed || !buffer_extend(file, head->size))
        return false;

    memmove(file->data + head->size, file->data, size);
    memcpy(file->data, head->data, head->size);
    return true;
}

static bool finish_clip(Clip *clip, Buffer *out, Error *error) {
    Mp4Clip *mp4 = clip->state;
    Buffer head = {0};
    write_head(clip, &head);
    bool is_whole = prepend(&mp4->file, &head);
    buffer_free(&head);
    if (!is_whole)
        return error_no_memory(error);

    buffer_move(out, &mp4->file);
    clip->held_bytes = 0;
    return true;
}

static void free_clip(void *state) {
    Mp4Clip *mp4 = state;
    h264_destroy(mp4->encoder);
    buffer_free(&mp4->planes);
    buffer_free(&mp4->sizes);
    buffer_free(&mp4->keys);
    buffer_free(&mp4->file);
    free(mp4);
}

const OutputFormat mp4_format = {
    .name = "mp4",
    .media_type = "video/mp4",
    .lossy = true,
    .moves = true,
    .clip =
        &(const ClipHooks){
            .begin = begin_clip, .add = add_frame, .finish = finish_clip, .free_state = free_clip},
};
