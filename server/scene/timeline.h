/* A scene's timeline: commands that play by themselves at set ticks. */
#pragma once

#include "base/json.h"

typedef struct Scene Scene;

#define TICK_NEVER UINT64_MAX
#define LATEST_COMMAND 1e9 /* seconds */

typedef struct {
    cJSON *commands;    /* as given; never NULL in a finished scene */
    uint64_t *ticks;    /* when each first plays */
    uint64_t period;    /* in ticks; 0 plays once */
    uint64_t next_tick; /* of the next command, or TICK_NEVER */
    double put_work;    /* what the objects it adds may cost a tick */
    double round_work;  /* what playing every command once may cost */
    size_t count, charged;
} Timeline;

/* Checks each command against the scene's objects and those that the timeline puts. With `forgiving`, one
 * that no longer fits them passes, and does nothing when its time comes. `json` may be NULL. */
bool timeline_parse(Scene *scene, const cJSON *json, bool forgiving, Error *error);
void timeline_free(Timeline *timeline);
/* Without the commands for objects that are gone, so that the result can be read back. */
cJSON *timeline_print(const Scene *scene);

/* Applies the commands of the scene's present tick, in the order listed. */
void timeline_play(Scene *scene);
/* Finds the next command after the present tick. */
void timeline_seek(Scene *scene);
double timeline_work(const Scene *scene, double ticks);
