/* Live scenes: a scene with a name, a lock and a clock. Lock order: a scene's lock, then any other. */
#pragma once

#include <pthread.h>
#include <stdatomic.h>

#include "scene/scene.h"

typedef struct Registry Registry;

typedef enum {
    TICKED_BY_NONE,
    TICKED_IN_TURN, /* by the thread that scenes share, at this moment */
    TICKED_APART,   /* by a thread of its own, because it is slow */
} TickedBy;

/* A name's slot. It outlives its scene for as long as anyone holds a reference, so that everything that
 * happens under one name, deleting and creating included, is ordered by one lock. */
typedef struct {
    char name[NAME_SIZE];
    Registry *registry;
    size_t references;          /* guarded by the registry */
    atomic_bool exists;         /* it has a scene, or is set aside */
    atomic_bool set_aside;      /* a scene is stored under this name, but cannot be opened */
    char *aside_cause;          /* guarded by the registry */
    _Atomic uint64_t deletions; /* tells a scene from an earlier one of the same name */
    _Atomic double due;         /* when the ticker should next come; infinite if never */
    _Atomic TickedBy ticked_by;
    atomic_bool wanted; /* someone has found it locked */

    pthread_mutex_t mutex; /* guards the rest */
    Scene *scene;          /* NULL before it is created, after it is deleted, and while it is set aside */
    uint64_t revision;     /* changes with every change other than a tick, and is unlike any other scene's */

    /* The clock counts beats of 1/rate seconds on the system's clock, so scenes of one rate tick together. */
    double rate;  /* 0 while the clock stands */
    int64_t beat; /* the last that was ticked */

    SplashLog *splashes;
    int listeners;

    struct {
        uint64_t tick; /* the latest that the journal has */
        double checkpoint_due;
        int entries;           /* since the last checkpoint */
        double replay_seconds; /* about what a restart would spend on those, and on the ticks since */
    } journal;
} Live;

/* `on_earlier` is called, under a scene's lock, when that scene has become due sooner. */
Registry *registry_create(void (*on_earlier)(void *context), void *context, Error *error);
/* No references may be left. */
void registry_destroy(Registry *registry);

/* Until this, no scene's clock runs, so the time that starting up takes is not owed to any. */
void registry_start_clocks(Registry *registry);

/* A new reference, or NULL: if the name has no slot and `add` is false, or memory is out. */
Live *registry_find(Registry *registry, const char *name, bool add);
Live *live_retain(Live *live);
void live_release(Live *live);

typedef struct {
    Live **items;
    size_t count, capacity;
} LiveList;

/* Appends references to up to `most` existing scenes that come after `after` by name, and that `wanted`,
 * which may be NULL, accepts. `wanted` runs without the scene's lock. */
void registry_collect(Registry *registry, const char *after, size_t most, bool (*wanted)(Live *, void *),
                      void *context, LiveList *list);
/* References to every existing scene, by name. */
LiveList registry_all(Registry *registry);
/* Both release them all. The first keeps the list's memory, for another use. */
void live_list_clear(LiveList *list);
void live_list_free(LiveList *list);

/* Both bring a resting scene's tick up to date, since the ticker passes it by. */
void live_lock(Live *live);
bool live_lock_within(Live *live, double seconds);
void live_unlock(Live *live);

/* These need no lock. */
/* A slow scene is locked most of the time, so threads that serve other scenes too should not wait for it.
 * After a failed live_lock_within, the lock stays free for a moment when the tick ends. */
static inline bool live_is_slow(const Live *live) {
    return live->ticked_by == TICKED_APART;
}
/* False, with ERROR_CONFLICT and the cause, if the scene is set aside. */
bool live_check_openable(Live *live, Error *error);

/* These need the lock. */
int64_t live_ticks_owed(const Live *live, double now);
void live_touch(Live *live);
/* Takes `scene`, which may be NULL, and destroys the old one. */
void live_set_scene(Live *live, Scene *scene);
/* Destroys the scene, if there is one, and keeps its name taken until live_set_scene. */
void live_set_aside(Live *live, const Error *cause);
/* Keeps splashes for as long as there are listeners. */
bool live_listen(Live *live);
void live_stop_listening(Live *live);
