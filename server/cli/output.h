/* Where `slosh render` puts the frames of one scene: a still, a numbered sequence, or a movie. */
#pragma once

#include <limits.h>
#include <stdio.h>

#include "engine/frame.h"
#include "media/video/movie.h"

typedef enum { OUTPUT_STILL, OUTPUT_SEQUENCE, OUTPUT_WEBP_MOVIE, OUTPUT_Y4M, OUTPUT_RAW_MOVIE } OutputKind;

typedef struct {
    OutputKind kind;
    FrameSpec spec; /* its format is that of the frames to order */
    double fps;
    char path[PATH_MAX];

    long written;
    FILE *file;
    WebpMovie *movie;
} Output;

/* Sets the kind and the frames' format from an ending such as "png". False if there is no such format. */
bool output_choose(Output *output, const char *ending, bool animated);
bool output_add(Output *output, const Frame *frame, Error *error);
/* Always call it. With `complete` false it only cleans up. */
bool output_close(Output *output, bool complete, Error *error);
