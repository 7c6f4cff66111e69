/* Where `slosh render` puts the frames of one scene. */
#pragma once

#include "cli/out_file.h"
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
    OutFile file; /* opened with the first frame, unless they are numbered */
    Clip clip;
    Buffer clip_bytes;
} Output;

/* Touches no file yet. */
void output_init(Output *output, const Plan *plan, const char *source);
bool output_add(Output *output, const Frame *frame, Error *error);
/* After the last frame. */
bool output_finish(Output *output, Error *error);
/* Names the files that were written, on standard error, unless the user named them. */
void output_announce(const Output *output, const Plan *plan);
/* Always call it. Of an output that was not finished, only numbered files stay, each of them whole. */
void output_free(Output *output);
