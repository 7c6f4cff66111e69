/* Where `slosh render` puts the frames of one scene. */
#pragma once

#include <stdio.h>

#include "cli/plan.h"

typedef enum {
    OUTPUT_PICTURES, /* a still, or whole pictures one after another on standard output */
    OUTPUT_NUMBERED, /* a file for each frame */
    OUTPUT_CLIP,     /* one file, written by the format's ClipHooks */
} OutputKind;

typedef struct {
    OutputKind kind;
    FrameSpec spec; /* of the frames that output_add wants */
    char path[PATH_MAX];

    long frames_written;
    FILE *file; /* opened with the first bytes */
    Clip clip;
    Buffer clip_bytes;
} Output;

/* Touches no file yet. */
void output_init(Output *output, const Plan *plan, const char *source);
bool output_add(Output *output, const Frame *frame, Error *error);
/* After the last frame. */
bool output_finish(Output *output, Error *error);
/* Always call it. */
void output_free(Output *output);
