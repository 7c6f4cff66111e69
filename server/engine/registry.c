/* Finding live scenes by name, and counting references to them. */
#include "engine/registry.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/system.h"

Registry *registry_create(void (*on_earlier)(void *context), void *context, Error *error) {
    /* Revisions start at random, so that an ETag from before a restart matches nothing. */
    char first_revision[2 * sizeof(uint64_t) + 1];
    if (!system_random_hex(first_revision, sizeof first_revision, error))
        return NULL;

    Registry *registry = calloc(1, sizeof *registry);
    if (!registry) {
        error_no_memory(error);
        return NULL;
    }

    pthread_mutex_init(&registry->mutex, NULL);
    registry->revision = strtoull(first_revision, NULL, 16);
    registry->on_earlier = on_earlier;
    registry->context = context;
    return registry;
}

static void destroy_slot(Live *live) {
    assert(live->references == 0);
    scene_destroy(live->scene);
    pthread_mutex_destroy(&live->mutex);
    free(live->aside_cause);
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

/* Where the name is, or would go. */
static size_t position_of(const LiveList *slots, const char *name) {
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

static bool has_name_at(const LiveList *slots, size_t at, const char *name) {
    return at < slots->count && strcmp(slots->items[at]->name, name) == 0;
}

static bool list_insert(LiveList *list, size_t at, Live *live) {
    assert(at <= list->count);
    if (list->count == list->capacity) {
        size_t capacity = 2 * list->capacity + 16;
        Live **items = realloc(list->items, capacity * sizeof(Live *));
        if (!items)
            return false;
        list->items = items;
        list->capacity = capacity;
    }

    memmove(list->items + at + 1, list->items + at, (list->count - at) * sizeof(Live *));
    list->items[at] = live;
    list->count++;
    return true;
}

static void list_remove(LiveList *list, size_t at) {
    assert(at < list->count);
    list->count--;
    memmove(list->items + at, list->items + at + 1, (list->count - at) * sizeof(Live *));
}

static Live *add_slot(Registry *registry, size_t at, const char *name) {
    Live *live = calloc(1, sizeof *live);
    if (!live)
        return NULL;
    if (!list_insert(&registry->slots, at, live)) {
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
    size_t at = position_of(&registry->slots, name);
    Live *live = NULL;
    if (has_name_at(&registry->slots, at, name))
        live = registry->slots.items[at];
    else if (add)
        live = add_slot(registry, at, name);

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
    assert(live->references > 0);
    live->references--;
    bool unused = live->references == 0 && !live->exists;
    if (unused)
        list_remove(&registry->slots, position_of(&registry->slots, live->name));
    pthread_mutex_unlock(&registry->mutex);

    if (unused)
        destroy_slot(live);
}

void registry_collect(Registry *registry, const char *after, size_t most, bool (*wanted)(Live *, void *),
                      void *context, LiveList *list) {
    pthread_mutex_lock(&registry->mutex);
    const LiveList *slots = &registry->slots;
    size_t first = position_of(slots, after);
    if (has_name_at(slots, first, after))
        first++;

    for (size_t at = first; at < slots->count && list->count < most; at++) {
        Live *live = slots->items[at];
        if (!live->exists)
            continue;
        if (wanted && !wanted(live, context))
            continue;
        if (list_insert(list, list->count, live))
            live->references++;
    }
    pthread_mutex_unlock(&registry->mutex);
}

LiveList registry_all(Registry *registry) {
    LiveList all = {0};
    registry_collect(registry, "", SIZE_MAX, NULL, NULL, &all);
    return all;
}

void live_list_clear(LiveList *list) {
    for (size_t i = 0; i < list->count; i++)
        live_release(list->items[i]);
    list->count = 0;
}

void live_list_free(LiveList *list) {
    live_list_clear(list);
    free(list->items);
    *list = (LiveList){0};
}
