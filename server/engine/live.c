#include "engine/live.h"

#include <stdlib.h>
#include <string.h>

#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"

struct Registry {
    pthread_mutex_t mutex;
    LiveList slots; /* sorted by name */
    _Atomic uint64_t revision;
    atomic_bool clocks_run;
    void (*on_earlier)(void *context);
    void *context;
};

Registry *registry_create(void (*on_earlier)(void *context), void *context, Error *error) {
    char start[17]; /* random, so that an ETag from before a restart matches nothing */
    if (!system_random_hex(start, sizeof start, error))
        return NULL;
    Registry *registry = calloc(1, sizeof *registry);
    if (!registry) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&registry->mutex, NULL);
    registry->revision = strtoull(start, NULL, 16);
    registry->on_earlier = on_earlier;
    registry->context = context;
    return registry;
}

static void destroy_slot(Live *live) {
    scene_destroy(live->scene);
    pthread_mutex_destroy(&live->mutex);
    free(live->splashes);
    free(live);
}

void registry_destroy(Registry *registry) {
    if (!registry)
        return;
    for (size_t i = 0; i < registry->slots.count; i++)
        destroy_slot(registry->slots.items[i]);
    free(registry->slots.items);
    free(registry);
}

static size_t first_not_before(const LiveList *slots, const char *name) {
    size_t low = 0, high = slots->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (strcmp(slots->items[middle]->name, name) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static bool insert(LiveList *list, size_t at, Live *live) {
    if (list->count == list->capacity) {
        Live **items = realloc(list->items, (2 * list->capacity + 16) * sizeof(Live *));
        if (!items)
            return false;
        list->items = items;
        list->capacity = 2 * list->capacity + 16;
    }
    memmove(list->items + at + 1, list->items + at, (list->count++ - at) * sizeof(Live *));
    list->items[at] = live;
    return true;
}

static Live *add_slot(Registry *registry, size_t at, const char *name) {
    Live *live = calloc(1, sizeof *live);
    if (!live || !insert(&registry->slots, at, live)) {
        free(live);
        return NULL;
    }
    text_copy(live->name, sizeof live->name, name);
    live->registry = registry;
    live->due = INFINITY;
    pthread_mutex_init(&live->mutex, NULL);
    return live;
}

Live *registry_find(Registry *registry, const char *name, bool add) {
    pthread_mutex_lock(&registry->mutex);
    size_t at = first_not_before(&registry->slots, name);
    bool found = at < registry->slots.count && strcmp(registry->slots.items[at]->name, name) == 0;
    Live *live = found ? registry->slots.items[at] : add ? add_slot(registry, at, name) : NULL;
    if (live)
        live->references++;
    pthread_mutex_unlock(&registry->mutex);
    return live;
}

Live *live_retain(Live *live) {
    pthread_mutex_lock(&live->registry->mutex);
    live->references++;
    pthread_mutex_unlock(&live->registry->mutex);
    return live;
}

void live_release(Live *live) {
    if (!live)
        return;
    Registry *registry = live->registry;
    pthread_mutex_lock(&registry->mutex);
    bool unused = --live->references == 0 && !live->exists;
    if (unused) {
        LiveList *slots = &registry->slots;
        size_t at = first_not_before(slots, live->name);
        memmove(slots->items + at, slots->items + at + 1, (--slots->count - at) * sizeof(Live *));
    }
    pthread_mutex_unlock(&registry->mutex);
    if (unused)
        destroy_slot(live);
}

void registry_collect(Registry *registry, const char *after, size_t most, bool (*wanted)(Live *, void *),
                      void *context, LiveList *list) {
    pthread_mutex_lock(&registry->mutex);
    const LiveList *slots = &registry->slots;
    size_t at = first_not_before(slots, after);
    at += at < slots->count && strcmp(slots->items[at]->name, after) == 0;
    for (; at < slots->count && list->count < most; at++) {
        Live *live = slots->items[at];
        if (live->exists && (!wanted || wanted(live, context)) && insert(list, list->count, live))
            live->references++;
    }
    pthread_mutex_unlock(&registry->mutex);
}

void live_list_clear(LiveList *list) {
    while (list->count > 0)
        live_release(list->items[--list->count]);
}

int64_t live_ticks_owed(const Live *live, double now) {
    return (int64_t)(now * live->rate) - live->beat;
}

static void pass_idle_ticks(Live *live) {
    uint64_t idle = live->rate > 0 ? scene_idle_ticks(live->scene) : 0;
    int64_t owed = idle > 0 ? live_ticks_owed(live, system_now()) : 0;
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
    if (!mutex_lock_within(&live->mutex, seconds))
        return false;
    pass_idle_ticks(live);
    return true;
}

void live_unlock(Live *live) {
    uint64_t idle = live->rate > 0 ? scene_idle_ticks(live->scene) : UINT64_MAX;
    /* A microsecond over, so that rounding cannot make the ticker come just before the beat. */
    double due = idle == UINT64_MAX ? INFINITY : ((double)live->beat + (double)idle + 1) / live->rate + 1e-6;
    if (atomic_exchange(&live->due, due) > due)
        live->registry->on_earlier(live->registry->context);
    pthread_mutex_unlock(&live->mutex);
}

void live_touch(Live *live) {
    live->revision = ++live->registry->revision;
}

static void set_clock(Live *live) {
    const Scene *scene = live->scene;
    bool runs = scene && scene->config.clock == CLOCK_IS_REALTIME && live->registry->clocks_run;
    double rate = runs ? scene->config.tick_rate * scene->config.time_scale : 0;
    if (rate != live->rate || (runs && scene->tick == 0))
        live->beat = (int64_t)(system_now() * rate);
    live->rate = rate;
}

void live_set_scene(Live *live, Scene *scene) {
    metric_add(METRIC_SCENES, (scene != NULL) - (live->scene != NULL));
    scene_destroy(live->scene);
    live->scene = scene;
    live->exists = scene != NULL;
    live->deletions += !scene;
    live_touch(live);
    set_clock(live);
    if (scene)
        scene->splashes = live->splashes;
}

void registry_start_clocks(Registry *registry) {
    LiveList all = {0};
    registry->clocks_run = true;
    registry_collect(registry, "", SIZE_MAX, NULL, NULL, &all);
    for (size_t i = 0; i < all.count; i++) {
        live_lock(all.items[i]);
        set_clock(all.items[i]);
        live_unlock(all.items[i]);
    }
    live_list_clear(&all);
    free(all.items);
}

bool live_listen(Live *live) {
    if (!live->splashes && !(live->splashes = calloc(1, sizeof *live->splashes)))
        return false;
    live->listeners++;
    live->scene->splashes = live->splashes;
    return true;
}

void live_stop_listening(Live *live) {
    if (--live->listeners > 0)
        return;
    free(live->splashes);
    live->splashes = NULL;
    if (live->scene)
        live->scene->splashes = NULL;
}
