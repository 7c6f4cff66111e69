/* One live scene: its lock, its clock and its listeners. */
#include "engine/live.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "engine/registry.h"
#include "engine/threads.h"

/* In seconds. Without it, rounding could make the ticker come just before a beat. */
#define PAST_THE_BEAT 1e-6

int64_t live_ticks_owed(const Live *live, double now) {
    return (int64_t)(now * live->rate) - live->beat;
}

static void pass_idle_ticks(Live *live) {
    if (live->rate <= 0)
        return;
    uint64_t idle = scene_idle_ticks(live->scene);
    if (idle == 0)
        return;
    int64_t owed = live_ticks_owed(live, system_now());
    if (owed <= 0)
        return;

    uint64_t ticks = (uint64_t)owed < idle ? (uint64_t)owed : idle;
    scene_advance(live->scene, ticks);
    live->beat += (int64_t)ticks;
}

void live_lock(Live *live) {
    pthread_mutex_lock(&live->mutex);
    pass_idle_ticks(live);
}

bool live_lock_within(Live *live, double seconds) {
    if (!mutex_lock_within(&live->mutex, seconds)) {
        live->wanted = true;
        return false;
    }

    pass_idle_ticks(live);
    return true;
}

/* The time of the next tick that has anything to do. Beat n falls at n / rate. */
static double next_busy_time(const Live *live) {
    if (live->rate <= 0)
        return INFINITY;
    uint64_t idle = scene_idle_ticks(live->scene);
    if (idle == UINT64_MAX)
        return INFINITY;

    double busy_beat = (double)live->beat + (double)idle + 1;
    return busy_beat / live->rate + PAST_THE_BEAT;
}

void live_unlock(Live *live) {
    double due = next_busy_time(live);
    double was_due = atomic_exchange(&live->due, due);
    if (due < was_due)
        live->registry->on_earlier(live->registry->context);

    pthread_mutex_unlock(&live->mutex);
}

void live_touch(Live *live) {
    live->revision = atomic_fetch_add(&live->registry->revision, 1) + 1;
}

static void set_clock(Live *live) {
    const Scene *scene = live->scene;
    bool runs = scene && scene->config.clock == CLOCK_IS_REALTIME && live->registry->clocks_run;
    double rate = 0;
    if (runs)
        rate = scene->config.tick_rate * scene->config.time_scale;

    /* A scene that only changed keeps its beat, and with it the ticks that it is owed. */
    bool starts_afresh = runs && scene->tick == 0;
    if (rate != live->rate || starts_afresh)
        live->beat = (int64_t)(system_now() * rate);
    live->rate = rate;
}

/* `cause` is NULL if it is not set aside. */
static void mark_aside(Live *live, const Error *cause) {
    bool set_aside = cause != NULL;
    if (set_aside != live->set_aside)
        metric_add(METRIC_SCENES_SET_ASIDE, set_aside ? 1 : -1);

    pthread_mutex_lock(&live->registry->mutex);
    free(live->aside_cause);
    live->aside_cause = NULL;
    if (cause)
        live->aside_cause = strdup(cause->detail);
    live->set_aside = set_aside;
    pthread_mutex_unlock(&live->registry->mutex);
}

static void replace_scene(Live *live, Scene *scene) {
    if (scene && !live->scene)
        metric_add(METRIC_SCENES, 1);
    if (!scene && live->scene)
        metric_add(METRIC_SCENES, -1);

    scene_destroy(live->scene);
    live->scene = scene;
    if (scene)
        scene->splashes = live->splashes;
    else
        live->deletions++;

    live_touch(live);
    set_clock(live);
}

void live_set_scene(Live *live, Scene *scene) {
    replace_scene(live, scene);
    live->exists = scene != NULL;
    if (live->set_aside)
        mark_aside(live, NULL);
}

void live_set_aside(Live *live, const Error *cause) {
    replace_scene(live, NULL);
    mark_aside(live, cause);
    live->exists = true;
}

bool live_check_openable(Live *live, Error *error) {
    if (!live->set_aside)
        return true;

    pthread_mutex_lock(&live->registry->mutex);
    error_format(
        error, ERROR_CONFLICT,
        "scene \"%s\" is set aside: %.400s. It stays in the data directory until a PUT replaces it or a "
        "DELETE removes it",
        live->name, live->aside_cause ? live->aside_cause : "it cannot be opened");
    pthread_mutex_unlock(&live->registry->mutex);
    return false;
}

void registry_start_clocks(Registry *registry) {
    registry->clocks_run = true;

    LiveList all = registry_all(registry);
    for (size_t i = 0; i < all.count; i++) {
        live_lock(all.items[i]);
        set_clock(all.items[i]);
        live_unlock(all.items[i]);
    }
    live_list_free(&all);
}

bool live_listen(Live *live) {
    if (!live->splashes)
        live->splashes = calloc(1, sizeof *live->splashes);
    if (!live->splashes)
        return false;

    live->listeners++;
    live->scene->splashes = live->splashes;
    return true;
}

void live_stop_listening(Live *live) {
    assert(live->listeners > 0);
    live->listeners--;
    if (live->listeners > 0)
        return;

    free(live->splashes);
    live->splashes = NULL;
    if (live->scene)
        live->scene->splashes = NULL;
}
