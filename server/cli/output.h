/* Where `slosh render` puts the frames of one scene. */
#pragma once

#include "cli/height_sheet.h"
#include "cli/out_file.h"
#include "cli/plan.h"

typedef enum {
    OUTPUT_PICTURES, /* a still, or whole pictures one after another on standard output */
    OUTPUT_NUMBERED, /* a file for each frame */
    OUTPUT_CLIP,     /* one file, written by the format's ClipHooks */
    OUTPUT_HEIGHT_SHEET,
} OutputKind;

typedef struct {
    OutputKind kind;
    FrameSpec spec; /* of the frames that output_add wants */
    char path[PATH_MAX];

    long frames_written;
    OutFile file; /* opened with the first frame, unless they are numbered */
    Clip clip;
    Buffer clip_bytes;

    bool has_atlas;
    SheetLayout layout;
    char atlas_path[PATH_MAX];
    HeightSheet heights;
    const Map *map;
} Output;

/* Writes no file yet. It borrows the map, to say what a sheet of heights holds. */
bool output_init(Output *output, const Plan *plan, const Map *map, const char *source, long frame_count,
                 Error *error);
bool output_add(Output *output, const Frame *frame, Error *error);
/* After the last frame. */
bool output_finish(Output *output, Error *error);
/* Names the files that were written, on standard error, unless the user named them. */
void output_announce(const Output *output, const Plan *plan);
/* Always call it. Of an output that was not finished, only numbered files stay, each of them whole. */
void output_free(Output *output);
