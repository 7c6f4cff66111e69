/* WebP: a still, or an animation that loops for ever. */
#include <math.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "base/deadline.h"
#include "media/format.h"

enum { LOSSLESS_QUALITY = 100 };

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
    config->lossless = quality == LOSSLESS_QUALITY;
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

static bool begin_clip(Clip *clip, Buffer *out, Error *error) {
    WebPAnimEncoderOptions options;
    if (!WebPAnimEncoderOptionsInit(&options))
        return wrong_version(error);

    clip->state = WebPAnimEncoderNew(clip->width, clip->height, &options);
    if (!clip->state)
        return error_no_memory(error);
    return true;
}

/* A NULL picture ends the animation, which gives the last frame its length. */
static bool add_picture(Clip *clip, WebPPicture *picture, Error *error) {
    WebPConfig config;
    if (!configure(&config, clip->quality))
        return wrong_version(error);

    int milliseconds = (int)lround((double)clip->frames_added * 1000.0 / clip->fps);
    if (WebPAnimEncoderAdd(clip->state, picture, milliseconds, &config))
        return true;

    if (!deadline_check(error))
        return false;
    return error_set(error, ERROR_INTERNAL, "cannot encode WebP: %s", WebPAnimEncoderGetError(clip->state));
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    WebPPicture picture;
    if (!import_picture(frame, true, &picture))
        return error_no_memory(error);

    bool added = add_picture(clip, &picture, error);
    WebPPictureFree(&picture);
    return added;
}

static bool finish_clip(Clip *clip, Buffer *out, Error *error) {
    if (!add_picture(clip, NULL, error))
        return false;

    WebPData file = {0};
    bool assembled = WebPAnimEncoderAssemble(clip->state, &file);

    /* It holds a copy of the whole file. */
    WebPAnimEncoderDelete(clip->state);
    clip->state = NULL;

    buffer_append(out, file.bytes, file.size);
    WebPDataClear(&file);

    if (!assembled)
        return error_no_memory(error);
    return true;
}

static void free_animation(void *animation) {
    WebPAnimEncoderDelete(animation);
}

static const ClipHooks clip_hooks = {
    .begin = begin_clip,
    .add = add_frame,
    .finish = finish_clip,
    .free_state = free_animation,
};

const OutputFormat webp_format = {
    .name = "webp",
    .media_type = "image/webp",
    .lossy = true,
    .encode = encode,
    .clip = &clip_hooks,
};
