/* The views of a clip's frames, one after another, for the command line and the server alike. One thread may
 * use a reel, and its scene, at a time. The thread's deadline can stop all of this. */
#pragma once

#include "scene/loop.h"
#include "scene/playback.h"

/* How long a clip is, in seconds, if neither its spec nor its scene's `loop` says. */
#define USUAL_CLIP_SECONDS 4.0

typedef struct {
    double start;    /* in seconds; a scene that is past it starts where it is */
    double duration; /* in seconds; 0 for the scene's `loop`, or else USUAL_CLIP_SECONDS */
    double fps;
    bool loop;     /* the last frame leads on to the first */
    bool budgeted; /* more work than LIMIT_WORK is refused */
} ReelSpec;

typedef struct {
    long frame_count;
    LoopReport loop; /* all zero unless the spec asks for one */

    Playback playback;
    bool owns_scene;
    double start;
    double scene_fps; /* frames in a second of scene time, which in a loop is a little off the spec's */
} Reel;

/* How many frames reel_open would give. It is quick, and changes nothing. */
long reel_count_frames(const Scene *scene, const ReelSpec *spec);

/* Moves the scene to the first frame. For a loop, it changes the scene and runs it in, which can take long.
 * The reel borrows the scene, which after a failure is fit only to be destroyed. Call reel_close in any case.
 */
bool reel_open(Reel *reel, Scene *scene, const ReelSpec *spec, Error *error);
/* A view that the caller owns, or NULL. Indices must not decrease. At `frame_count` it is the frame that
 * would follow the last, which in a closed loop is the first again. */
View *reel_view(Reel *reel, long index, Error *error);
/* Before the first reel_view: a second reel of the same frames, on a copy of the scene that it owns. Call
 * reel_close in any case. */
bool reel_branch(const Reel *reel, Reel *branch, Error *error);
/* Leaves a borrowed scene. Takes a reel that is all zero. */
void reel_close(Reel *reel);
