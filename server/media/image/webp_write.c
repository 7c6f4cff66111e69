/* WebP: a still, or an animation that loops for ever. */
#include <math.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "media/format.h"

enum { LOSSLESS_QUALITY = 100 };

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    uint8_t *file = NULL;
    size_t size;
    int stride = image->width * 4;
    if (quality == LOSSLESS_QUALITY)
        size = WebPEncodeLosslessRGBA(image->pixels, image->width, image->height, stride, &file);
    else
        size = WebPEncodeRGBA(image->pixels, image->width, image->height, stride, (float)quality, &file);

    buffer_append(out, file, size);
    WebPFree(file);
    return size > 0;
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
    if (!WebPConfigInit(&config))
        return wrong_version(error);
    config.quality = (float)clip->quality;
    config.lossless = clip->quality == LOSSLESS_QUALITY;

    int milliseconds = (int)lround((double)clip->frames_added * 1000.0 / clip->fps);
    if (!WebPAnimEncoderAdd(clip->state, picture, milliseconds, &config))
        return error_set(error, ERROR_INTERNAL, "cannot encode WebP: %s",
                         WebPAnimEncoderGetError(clip->state));
    return true;
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    WebPPicture picture;
    if (!WebPPictureInit(&picture))
        return wrong_version(error);

    picture.use_argb = true;
    picture.width = frame->width;
    picture.height = frame->height;
    if (!WebPPictureImportRGBA(&picture, frame->pixels, frame->width * 4))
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
