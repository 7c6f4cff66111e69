/* An export: one file, a picture or a clip, made from a scene that is not live. exports.h runs them. */
#pragma once

#include "engine/render_queue.h"
#include "scene/reel.h"

typedef struct {
    FrameSpec frame; /* its format is the file's */
    bool is_clip;
    ReelSpec reel; /* of a picture, only `start` counts */
} ExportSpec;

typedef struct {
    Frame *file;     /* a reference; its tick is that of the first frame */
    uint64_t digest; /* of its bytes */
    long frame_count;
    LoopReport loop;
} Export;

/* Refuses a clip that is plainly too much to draw, without moving the scene on. */
bool export_check(Scene *scene, const ExportSpec *spec, Error *error);

/* Moves the scene on, and waits for its frames, which take their turns with all others. `deadline` is the
 * thread's. Memory beyond the file's own does not depend on how many frames there are. */
bool export_make(RenderQueue *queue, Scene *scene, const ExportSpec *spec, const Deadline *deadline,
                 Export *export, Error *error);
