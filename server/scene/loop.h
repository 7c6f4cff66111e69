/* Turning a stretch of any scene into a loop. One thread may use the scene meanwhile, and its deadline can
 * stop these. After a failure the scene is fit only to be destroyed. */
#pragma once

#include "scene/scene.h"

typedef struct {
    size_t commands_left_out; /* of the timeline, since the loop is too short to hold them */
    double run_in;            /* in seconds */

    /* The object that was furthest from repeating in the last round of the run-in. Empty if all had settled.
     */
    char restless[NAME_SIZE];
    double seam; /* how far it was from where it had been a round before, in metres */
} LoopReport;

/* Makes the scene seamless from its present tick on, with a period of the whole ticks nearest to `seconds`.
 */
bool loop_fit(Scene *scene, double seconds, LoopReport *report, Error *error);
/* Runs a seamless scene for whole periods, until one is like the last, or more would not help or would be
 * more than `most_work`, in the units of LIMIT_WORK. */
bool loop_run_in(Scene *scene, double most_work, LoopReport *report, Error *error);
