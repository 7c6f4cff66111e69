#include "media/format.h"

#include <assert.h>
#include <math.h>
#include <strings.h>

#include "base/deadline.h"
#include "base/text.h"

enum { USUAL_FPS = 30, MOST_STUDIED_FRAMES = 8 };

const OutputFormat *const output_formats[] = {
    &png_format,  &jpeg_format, &webp_format, &rgba_format, &gif_format,
    &apng_format, &y4m_format,  &mp4_format,  NULL,
};

_Static_assert(COUNT_OF(output_formats) - 1 <= MOST_FORMATS, "an ImageEncoder has a slot for each format");

const OutputFormat *format_named(const char *ending) {
    for (size_t row = 0; output_formats[row]; row++) {
        const OutputFormat *format = output_formats[row];
        if (strcasecmp(ending, format->name) == 0)
            return format;
        if (format->other_name && strcasecmp(ending, format->other_name) == 0)
            return format;
    }
    return NULL;
}

double format_usual_fps(const OutputFormat *format) {
    return format->usual_fps > 0 ? format->usual_fps : USUAL_FPS;
}

bool format_check_fps(const OutputFormat *format, double fps, Error *error) {
    if (format->most_fps > 0 && fps > format->most_fps)
        return error_invalid(error, "fps must be at most %g for %s, not %g: players would slow it down",
                             format->most_fps, format->name, fps);
    return true;
}

static bool passes(const OutputFormat *format, FormatFilter filter) {
    switch (filter) {
    case FORMATS_LOSSY:
        return format->lossy;
    case FORMATS_WITH_CLIPS:
        return format->clip != NULL;
    case FORMATS_WITHOUT_CLIPS:
        return format->clip == NULL;
    default:
        return true;
    }
}

void format_list(FormatFilter filter, Buffer *out) {
    const char *names[MOST_FORMATS];
    size_t count = 0;
    for (size_t row = 0; output_formats[row]; row++) {
        if (passes(output_formats[row], filter)) {
            names[count] = output_formats[row]->name;
            count++;
        }
    }

    text_append_choices(out, names, count);
}

bool image_encode(ImageEncoder *encoder, const Image *image, const OutputFormat *format, int quality,
                  Buffer *out, Error *error) {
    assert(format->encode);

    bool encoded = format->encode(encoder, image, quality, out);
    if (encoded && !out->failed)
        return true;

    if (!deadline_check(error))
        return false;
    return error_set(error, ERROR_UNAVAILABLE,
                     "cannot encode a %dx%d %s: out of memory, or too large for the format", image->width,
                     image->height, format->media_type);
}

void **image_encoder_compressor(ImageEncoder *encoder, const OutputFormat *format) {
    size_t row = 0;
    while (output_formats[row] != format) {
        assert(output_formats[row]);
        row++;
    }
    return &encoder->compressors[row];
}

void image_encoder_free(ImageEncoder *encoder) {
    for (size_t row = 0; output_formats[row]; row++) {
        if (encoder->compressors[row])
            output_formats[row]->free_compressor(encoder->compressors[row]);
    }
    buffer_free(&encoder->scratch);
    *encoder = (ImageEncoder){0};
}

long clip_frame_ticks(double fps, long index, int ticks_a_second) {
    double start = (double)index * ticks_a_second / fps;
    double end = (double)(index + 1) * ticks_a_second / fps;
    return lround(end) - lround(start);
}

long clip_study_count(const Clip *clip) {
    if (!clip->format->clip->study || clip->frame_count == 1)
        return 0;
    return clip->frame_count < MOST_STUDIED_FRAMES ? clip->frame_count : MOST_STUDIED_FRAMES;
}

long clip_study_index(const Clip *clip, long nth) {
    long count = clip_study_count(clip);
    assert(nth >= 0 && nth < count);

    /* The first, the last, and even steps between. */
    return nth * (clip->frame_count - 1) / (count - 1);
}

bool clip_study(Clip *clip, const Image *frame, Error *error) {
    assert(frame->width == clip->width && frame->height == clip->height);
    assert(clip->frames_added == 0);

    if (!deadline_check(error))
        return false;
    return clip->format->clip->study(clip, frame, error);
}

bool clip_add(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    const ClipHooks *hooks = clip->format->clip;
    assert(frame->width == clip->width && frame->height == clip->height);
    assert(clip->frames_added < clip->frame_count);

    if (!deadline_check(error))
        return false;
    if (clip->frames_added == 0 && hooks->begin) {
        if (!hooks->begin(clip, out, error))
            return false;
    }

    if (!hooks->add(clip, frame, out, error))
        return false;
    if (out->failed)
        return error_no_memory(error);

    clip->frames_added++;
    return true;
}

bool clip_finish(Clip *clip, Buffer *out, Error *error) {
    const ClipHooks *hooks = clip->format->clip;
    assert(clip->frames_added > 0 && clip->frames_added == clip->frame_count);

    if (!hooks->finish)
        return true;
    if (!hooks->finish(clip, out, error))
        return false;
    if (out->failed)
        return error_no_memory(error);
    return true;
}

void clip_free(Clip *clip) {
    if (clip->state)
        clip->format->clip->free_state(clip->state);
    clip->state = NULL;
    buffer_free(&clip->scratch);
}
