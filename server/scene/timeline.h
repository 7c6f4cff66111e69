/* A scene's timeline: commands that play by themselves at set ticks. Guarded by whatever guards the scene. */
#pragma once

#include "base/json.h"
#include "scene/assets/asset.h"

typedef struct Scene Scene;
typedef struct Operation Operation;

#define TICK_NEVER UINT64_MAX
#define LATEST_COMMAND 1e9 /* seconds */

/* One command of a timeline. */
typedef struct {
    const cJSON *json; /* borrowed from the timeline's `commands`, as `object` is */
    const char *object;
    const Operation *operation;
    uint64_t tick;  /* when it first plays */
    uint64_t phase; /* the same within a round of the loop */

    /* What its last rehearsal showed. Work is in the units of LIMIT_WORK. */
    bool fits;         /* its object takes it */
    double play_work;  /* of playing it once */
    double tick_work;  /* of each tick of the object that it makes; 0 if it makes none */
    double life_ticks; /* how long that object lasts; may be INFINITY */
} Cue;

/* The cues for one object's name, in the order in which they first play. No other cue bears on them. */
typedef struct {
    Cue **cues;
    size_t count;
    uint64_t rehearsed_from; /* a digest of the object that they were last tried on */
} Track;

typedef struct {
    cJSON *commands; /* as given; never NULL in a finished scene */
    Cue *cues;       /* in the order listed */
    size_t count;
    Cue **sorted;  /* the tracks' lists, end to end */
    Track *tracks; /* in order of name */
    size_t track_count;

    uint64_t period;    /* in ticks; 0 plays once */
    uint64_t next_tick; /* of the next command, or TICK_NEVER */
    bool wakes_others;  /* some object that it makes may */
    bool reported_loss; /* the log has said that a command found no memory */

    /* Meshes that its commands build, kept so that they are not built again each time. */
    Asset **meshes;
    size_t mesh_count, mesh_bytes;

    size_t charged; /* bytes, to the memory budget; the meshes are charged as assets */
} Timeline;

/* Checks each command against its object as the commands that play before it leave it. With `forgiving`, one
 * that does not fit passes, and does nothing unless it fits when its time comes. `json` may be NULL. */
bool timeline_parse(Scene *scene, const cJSON *json, bool forgiving, Error *error);
void timeline_free(Timeline *timeline);
/* Only the commands that fit the objects as they are now, so that the result can be read back with them. */
cJSON *timeline_print(Scene *scene);
/* NULL if no command names that object. */
const Track *timeline_track(const Timeline *timeline, const char *name);

/* The first tick, from `tick` on, at which the cue plays, or TICK_NEVER. */
uint64_t timeline_next_playing(const Timeline *timeline, const Cue *cue, uint64_t tick);
/* Whether a put or a patch plays after the scene's present tick, and by tick `end`. */
bool timeline_makes_objects(const Scene *scene, uint64_t end);
/* Applies the commands of the scene's present tick, in the order listed. One that does not fit does nothing.
 * False if one was cut off, by the thread's deadline or for want of memory. */
bool timeline_play(Scene *scene, Error *error);
/* Finds the next command after the present tick. */
void timeline_seek(Scene *scene);

/* In rehearsal.c. The thread's deadline can stop these. */

/* The check that timeline_parse makes. */
bool timeline_rehearse(Scene *scene, bool forgiving, Error *error);
/* Finds out again which commands fit, where their objects have changed. It changes nothing that a client can
 * see: timeline_print does the same, but cannot report a stop. */
bool timeline_review(Scene *scene, Error *error);
