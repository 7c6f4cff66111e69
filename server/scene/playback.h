/* Views of a scene at any time, for the frames of a clip, which mostly fall between ticks. One thread may use
 * a playback, and its scene, at a time. */
#pragma once

#include "scene/view.h"

/* Start from {.scene = scene}. */
typedef struct {
    Scene *scene; /* borrowed */
    View *from;   /* the start of the last tick that a frame fell within, or NULL */
    View *to;     /* its end */
} Playback;

/* Moves the scene on, and gives its view at exactly `time` seconds, or NULL. On a tick, that is the view that
 * view_at_time gives, and `budgeted` is as there. Times must not decrease. */
View *playback_view(Playback *playback, double time, bool budgeted, Error *error);
/* Leaves the scene. */
void playback_free(Playback *playback);
