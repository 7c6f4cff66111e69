/* WebP: a still, or an animation that loops for ever. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "base/deadline.h"
#include "media/format.h"
#include "media/image/webp_parts.h"

/* The least in a part of a clip. Each further part costs one more frame's time. */
enum { PART_FRAMES = 40 };

/* Without loss, libwebp's quality is how hard it tries. */
#define LOSSLESS_STILL_EFFORT 70.0f

static int may_go_on(int percent, const WebPPicture *picture) {
    Error ignored;
    return deadline_check(&ignored);
}

static bool configure(WebPConfig *config, int quality) {
    if (!WebPConfigInit(config))
        return false;

    config->quality = (float)quality;
    config->lossless = quality == WEBP_LOSSLESS_QUALITY;
    return true;
}

/* Without `as_argb`, it is converted to YUV at once. On success the caller frees the picture. */
static bool import_picture(const Image *image, bool as_argb, WebPPicture *picture) {
    if (!WebPPictureInit(picture))
        return false;

    picture->use_argb = as_argb;
    picture->width = image->width;
    picture->height = image->height;
    picture->progress_hook = may_go_on;
    return WebPPictureImportRGBA(picture, image->pixels, image->width * 4);
}

static int append_bytes(const uint8_t *data, size_t size, const WebPPicture *picture) {
    Buffer *out = picture->custom_ptr;
    buffer_append(out, data, size);
    return !out->failed;
}

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    WebPConfig config;
    if (!configure(&config, quality))
        return false;
    if (config.lossless)
        config.quality = LOSSLESS_STILL_EFFORT;

    WebPPicture picture;
    if (!import_picture(image, config.lossless, &picture))
        return false;

    picture.writer = append_bytes;
    picture.custom_ptr = out;
    bool encoded = WebPEncode(&config, &picture);
    WebPPictureFree(&picture);
    return encoded;
}

static bool wrong_version(Error *error) {
    return error_set(error, ERROR_INTERNAL, "libwebp is not the version this was built with");
}

typedef struct {
    WebPAnimEncoder *part;
    long part_frames; /* repeats apart */
    Buffer file;      /* of the parts that have ended */
} WebpClip;

static bool begin_part(Clip *clip, Error *error) {
    WebPAnimEncoderOptions options;
    if (!WebPAnimEncoderOptionsInit(&options))
        return wrong_version(error);

    WebpClip *webp = clip->state;
    webp->part = WebPAnimEncoderNew(clip->width, clip->height, &options);
    webp->part_frames = 0;
    if (!webp->part)
        return error_no_memory(error);
    return true;
}

static bool begin_clip(Clip *clip, Buffer *out, Error *error) {
    WebpClip *webp = calloc(1, sizeof *webp);
    clip->state = webp;
    if (!webp)
        return error_no_memory(error);

    webp->file = buffer_for_file();
    return begin_part(clip, error);
}

/* A NULL picture ends the part, which gives its last frame a length. */
static bool add_picture(Clip *clip, WebPPicture *picture, long index, Error *error) {
    WebPConfig config;
    if (!configure(&config, clip->quality))
        return wrong_version(error);

    WebpClip *webp = clip->state;
    int milliseconds = (int)lround((double)index * 1000.0 / clip->fps);
    if (WebPAnimEncoderAdd(webp->part, picture, milliseconds, &config))
        return true;

    if (!deadline_check(error))
        return false;
    return error_set(error, ERROR_INTERNAL, "cannot encode WebP: %s", WebPAnimEncoderGetError(webp->part));
}

static bool add_image(Clip *clip, const Image *image, long index, Error *error) {
    WebPPicture picture;
    if (!import_picture(image, true, &picture))
        return error_no_memory(error);

    bool added = add_picture(clip, &picture, index, error);
    WebPPictureFree(&picture);
    return added;
}

static bool end_part(Clip *clip, Error *error) {
    if (!add_picture(clip, NULL, clip->frames_added, error))
        return false;

    WebpClip *webp = clip->state;
    WebPData part = {0};
    bool assembled = WebPAnimEncoderAssemble(webp->part, &part);

    /* It holds a copy of the whole part. */
    WebPAnimEncoderDelete(webp->part);
    webp->part = NULL;

    bool joined = assembled ? webp_join(&webp->file, part.bytes, part.size, error) : error_no_memory(error);
    WebPDataClear(&part);
    clip->held_bytes = webp->file.size;
    return joined;
}

static bool begin_next_part(Clip *clip, const Image *kept, Error *error) {
    if (!end_part(clip, error))
        return false;
    if (!begin_part(clip, error))
        return false;
    return add_image(clip, kept, clip->frames_added - 1, error);
}

/* The clip's scratch holds the last frame that libwebp kept. */
static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    WebpClip *webp = clip->state;
    Image kept = {.pixels = clip->scratch.data, .width = clip->width, .height = clip->height};
    WebpChange change = clip->frames_added > 0 ? webp_change(&kept, frame, clip->quality) : WEBP_LAID_OVER;

    if (change == WEBP_LAID_OVER && webp->part_frames >= PART_FRAMES) {
        if (!begin_next_part(clip, &kept, error))
            return false;
    }

    if (change != WEBP_REPEATS) {
        uint8_t *copy = buffer_reuse(&clip->scratch, image_bytes(frame));
        if (!copy)
            return error_no_memory(error);

        memcpy(copy, frame->pixels, image_bytes(frame));
        webp->part_frames++;
    }
    return add_image(clip, frame, clip->frames_added, error);
}

static bool finish_clip(Clip *clip, Buffer *out, Error *error) {
    if (!end_part(clip, error))
        return false;

    WebpClip *webp = clip->state;
    buffer_move(out, &webp->file);
    clip->held_bytes = 0;
    return true;
}

static void free_clip(void *state) {
    WebpClip *webp = state;
    WebPAnimEncoderDelete(webp->part);
    buffer_free(&webp->file);
    free(webp);
}

static const ClipHooks clip_hooks = {
    .begin = begin_clip,
    .add = add_frame,
    .finish = finish_clip,
    .free_state = free_clip,
};

const OutputFormat webp_format = {
    .name = "webp",
    .media_type = "image/webp",
    .lossy = true,
    .encode = encode,
    .clip = &clip_hooks,
};
