#include "media/video/movie.h"

#include <math.h>
#include <stdlib.h>
#include <webp/encode.h>
#include <webp/mux.h>

#include "media/image/srgb.h"

struct WebpMovie {
    WebPAnimEncoder *encoder;
    WebPConfig config;
    double fps;
    int frames;
};

WebpMovie *webp_movie_create(int width, int height, double fps, int quality) {
    WebpMovie *movie = calloc(1, sizeof *movie);
    WebPAnimEncoderOptions options;
    if (!movie || !WebPAnimEncoderOptionsInit(&options) || !WebPConfigInit(&movie->config) ||
        !(movie->encoder = WebPAnimEncoderNew(width, height, &options))) {
        free(movie);
        return NULL;
    }
    movie->config.quality = (float)quality;
    movie->config.lossless = quality == 100;
    movie->fps = fps;
    return movie;
}

static bool add_picture(WebpMovie *movie, WebPPicture *picture, Error *error) {
    int milliseconds = (int)lround(movie->frames++ * 1000.0 / movie->fps);
    return WebPAnimEncoderAdd(movie->encoder, picture, milliseconds, &movie->config) ||
           error_set(error, ERROR_INTERNAL, "cannot encode WebP: %s",
                     WebPAnimEncoderGetError(movie->encoder));
}

bool webp_movie_add(WebpMovie *movie, const Image *frame, Error *error) {
    WebPPicture picture;
    if (!WebPPictureInit(&picture))
        return error_set(error, ERROR_INTERNAL, "libwebp is not the version this was built with");
    picture.use_argb = true;
    picture.width = frame->width;
    picture.height = frame->height;
    bool ok = WebPPictureImportRGBA(&picture, frame->pixels, frame->width * 4)
                  ? add_picture(movie, &picture, error)
                  : error_no_memory(error);
    WebPPictureFree(&picture);
    return ok;
}

bool webp_movie_finish(WebpMovie *movie, Buffer *out, Error *error) {
    WebPData file = {0};
    if (!add_picture(movie, NULL, error)) /* gives the last frame its length */
        return false;
    bool ok = WebPAnimEncoderAssemble(movie->encoder, &file);
    buffer_append(out, file.bytes, file.size);
    WebPDataClear(&file);
    return (ok && !out->failed) || error_no_memory(error);
}

void webp_movie_destroy(WebpMovie *movie) {
    if (movie)
        WebPAnimEncoderDelete(movie->encoder);
    free(movie);
}

void y4m_write_header(int width, int height, double fps, Buffer *out) {
    long scale = fps == floor(fps) ? 1 : 1000;
    buffer_printf(out, "YUV4MPEG2 W%d H%d F%ld:%ld Ip A1:1 C420jpeg XCOLORRANGE=LIMITED\n", width, height,
                  lround(fps * (double)scale), scale);
}

void y4m_write_frame(Image *frame, Buffer *out) {
    size_t width = (size_t)frame->width, height = (size_t)frame->height;
    size_t chroma_size = (width + 1) / 2 * ((height + 1) / 2);
    buffer_text(out, "FRAME\n");
    uint8_t *luma = buffer_extend(out, width * height + 2 * chroma_size);
    if (!luma)
        return;
    if (!frame->opaque)
        srgb_premultiply(frame->pixels, frame->pixels, width * height);
    for (size_t i = 0; i < width * height; i++) {
        const uint8_t *p = frame->pixels + 4 * i;
        luma[i] = (uint8_t)(16 + ((16829 * p[0] + 33039 * p[1] + 6416 * p[2] + 32768) >> 16));
    }
    uint8_t *blue = luma + width * height, *red = blue + chroma_size;
    for (size_t y = 0; y < height; y += 2) {
        for (size_t x = 0; x < width; x += 2) {
            const uint8_t *p = frame->pixels + 4 * (y * width + x);
            size_t right = x + 1 < width ? 4 : 0, below = y + 1 < height ? 4 * width : 0;
            int sum[3];
            for (size_t c = 0; c < 3; c++)
                sum[c] = p[c] + p[c + right] + p[c + below] + p[c + below + right];
            *blue++ = (uint8_t)((-9714 * sum[0] - 19070 * sum[1] + 28784 * sum[2] + (257 << 17)) >> 18);
            *red++ = (uint8_t)((28784 * sum[0] - 24103 * sum[1] - 4681 * sum[2] + (257 << 17)) >> 18);
        }
    }
}
