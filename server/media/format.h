/* The formats that pictures and clips are written in. Routes, the API's description, and the command line's
 * endings, help and messages all follow from `output_formats`. A new format is one file that defines its
 * OutputFormat, and a row in format.c.
 *
 * Thread-safe, except that an ImageEncoder or a Clip serves one thread at a time. */
#pragma once

#include "media/image/image.h"

enum { MOST_FORMATS = 16 };

/* Keeps compressors and scratch memory from one picture to the next. Start from {0}. */
typedef struct {
    void *compressors[MOST_FORMATS]; /* by row; see image_encoder_compressor */
    Buffer scratch;
} ImageEncoder;

/* Lets two threads encode one large picture at once. */
typedef struct {
    /* False, leaving `halves` alone, if the picture is better encoded whole. The halves borrow its pixels. */
    bool (*split)(const Image *image, int quality, Image halves[2]);
    /* The part of joining that needs only the top's file, and so need not wait for the bottom's. May be NULL.
     */
    void (*prepare_top)(Buffer *top);
    /* `top` and `bottom` are the halves' files. `top` becomes the whole picture's. */
    bool (*join)(Buffer *top, const Buffer *bottom, Error *error);
} HalvesHooks;

typedef struct Clip Clip;

/* Writes many frames into one file. Each hook appends to `out` the bytes that are ready, if any. Only `add`
 * is needed. */
typedef struct {
    /* Is shown some of the frames before the first is added: see clip_study. */
    bool (*study)(Clip *clip, const Image *frame, Error *error);
    bool (*begin)(Clip *clip, Buffer *out, Error *error);
    bool (*add)(Clip *clip, const Image *frame, Buffer *out, Error *error);
    bool (*finish)(Clip *clip, Buffer *out, Error *error);
    /* Frees a `state` that is not NULL, whether or not the clip was finished. */
    void (*free_state)(void *state);
} ClipHooks;

typedef struct {
    const char *name;       /* its usual file ending, without the dot */
    const char *other_name; /* a second ending, or NULL */
    const char *media_type;
    bool lossy; /* `quality` changes its bytes */
    bool moves; /* asking for it asks for a clip, even with no duration */
    /* Frames a second: when none is asked for, and the most that it can keep time at. 0 for no wish. */
    double usual_fps, most_fps;
    /* Appends one picture, or gives up at the thread's deadline. NULL for a format that holds only clips. */
    bool (*encode)(ImageEncoder *encoder, const Image *image, int quality, Buffer *out);
    /* Frees what `encode` left in image_encoder_compressor. NULL if it leaves nothing. */
    void (*free_compressor)(void *compressor);
    const HalvesHooks *halves; /* NULL if pictures are always encoded whole */
    const ClipHooks *clip;     /* NULL for a format that holds only one picture */
} OutputFormat;

/* Ends with NULL. */
extern const OutputFormat *const output_formats[];
/* Those that code asks for by name, as a default. */
extern const OutputFormat png_format, jpeg_format, webp_format, rgba_format, gif_format, apng_format,
    y4m_format, mp4_format;

/* By a file's ending, without the dot, in either case. NULL if there is none. */
const OutputFormat *format_named(const char *ending);

/* The frames a second of a clip that asks for no number. */
double format_usual_fps(const OutputFormat *format);
/* Refuses more than its `most_fps`. */
bool format_check_fps(const OutputFormat *format, double fps, Error *error);

typedef enum { FORMATS_ALL, FORMATS_LOSSY, FORMATS_WITH_CLIPS, FORMATS_WITHOUT_CLIPS } FormatFilter;

/* Appends their names, for a person: "png, jpg or webp". */
void format_list(FormatFilter filter, Buffer *out);

/* Appends the file to `out`. The format must have an `encode`. `quality` is 1..100, for lossy formats; WebP
 * at 100 is lossless. A format without alpha lays a picture that is not opaque over black. Stops at the
 * thread's deadline. */
bool image_encode(ImageEncoder *encoder, const Image *image, const OutputFormat *format, int quality,
                  Buffer *out, Error *error);
/* Where a format's `encode` may keep a compressor. It holds NULL at first. */
void **image_encoder_compressor(ImageEncoder *encoder, const OutputFormat *format);
/* Leaves it as {0}, ready for use. */
void image_encoder_free(ImageEncoder *encoder);

/* A clip that is being written. Fill in the first group and leave the rest zero. */
struct Clip {
    const OutputFormat *format; /* one that has `clip` */
    int width, height;          /* of every frame */
    int quality;
    double fps;
    long frame_count; /* how many will be added */

    long frames_added;
    size_t held_bytes; /* of the file, which the format cannot give out until it is finished */
    void *state;       /* the format's own */
    Buffer scratch;    /* for the format's use */
};

/* How long a frame lasts, in whole ticks of a file's clock. The lengths add up to that of the clip. */
long clip_frame_ticks(double fps, long index, int ticks_a_second);

/* A format may want to see a few frames from all over the clip before it writes any, as GIF does to choose
 * its palette. This is how many: 0 for most formats, and never more than a fixed number. */
long clip_study_count(const Clip *clip);
/* Which frame of the clip is the `nth` of those. They rise, from 0. */
long clip_study_index(const Clip *clip, long nth);
/* Before the first clip_add. A clip that has studied no frame makes do with its first. */
bool clip_study(Clip *clip, const Image *frame, Error *error);

/* Both append the next bytes of the file to `out`, which the caller may empty between calls. */
bool clip_add(Clip *clip, const Image *frame, Buffer *out, Error *error);
bool clip_finish(Clip *clip, Buffer *out, Error *error);
/* Always call it, also after a failure. */
void clip_free(Clip *clip);
