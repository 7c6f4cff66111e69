#include "engine/exports.h"

#include <assert.h>
#include <stdlib.h>

#include "base/limits.h"
#include "engine/metrics.h"
#include "engine/threads.h"

/* Clips leave some threads free, so that a picture need not wait for one to end. */
enum { THREAD_COUNT = 12, MOST_CLIPS_AT_ONCE = 8 };

/* The mutex guards the first group. Once it is begun, the scene is its thread's. */
typedef struct Order {
    ExportWaiter *waiters; /* with none, it is being stopped */
    bool is_begun;
    struct Order *next;

    bool has_key;
    ExportKey key;
    ExportSpec spec;
    Deadline deadline;
    Scene *scene;
} Order;

struct Exports {
    RenderQueue *render_queue;
    Thread threads[THREAD_COUNT];

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t has_work;
    bool stopping;
    Order *orders; /* oldest first */
    int waiting;   /* orders that are not begun */
    int clips_begun;
    ExportCache cache;
};

/* What points at `order`; for NULL, the end of the list. */
static Order **link_to(Exports *exports, const Order *order) {
    Order **link = &exports->orders;
    while (*link != order) {
        assert(*link);
        link = &(*link)->next;
    }
    return link;
}

/* NULL if none may begin. One that no one waits for has only to be cleared away. */
static Order *begin_next(Exports *exports) {
    for (Order *order = exports->orders; order; order = order->next) {
        bool has_room = !order->spec.is_clip || !order->waiters || exports->clips_begun < MOST_CLIPS_AT_ONCE;
        if (order->is_begun || !has_room)
            continue;

        order->is_begun = true;
        exports->waiting--;
        exports->clips_begun += order->spec.is_clip;
        return order;
    }
    return NULL;
}

/* `export` is NULL for a failure. Call it without the mutex. */
static void finish(Exports *exports, Order *order, const Export *export, const Error *error) {
    pthread_mutex_lock(&exports->mutex);
    *link_to(exports, order) = order->next;
    metric_add(METRIC_EXPORTS, -1);
    exports->clips_begun -= order->spec.is_clip;
    if (export && order->has_key)
        export_cache_add(&exports->cache, order->key, export);
    pthread_mutex_unlock(&exports->mutex);

    while (order->waiters) {
        ExportWaiter *waiter = order->waiters;
        order->waiters = waiter->next; /* `done` may free it */
        if (export)
            frame_retain(export->file);
        waiter->done(waiter, export, export ? NULL : error);
    }
    free(order);
}

static void carry_out(Exports *exports, Order *order) {
    Export export = {0};
    Error error;
    deadline_adopt(&order->deadline);
    bool made = deadline_check(&error);
    if (made)
        made =
            export_make(exports->render_queue, order->scene, &order->spec, &order->deadline, &export, &error);
    deadline_adopt(NULL);

    scene_destroy(order->scene);
    finish(exports, order, made ? &export : NULL, &error);
    frame_release(export.file);
}

static void run(void *context) {
    Exports *exports = context;

    pthread_mutex_lock(&exports->mutex);
    for (;;) {
        Order *order = begin_next(exports);
        if (order) {
            pthread_mutex_unlock(&exports->mutex);
            carry_out(exports, order);
            pthread_mutex_lock(&exports->mutex);
        } else if (exports->stopping) {
            break;
        } else {
            pthread_cond_wait(&exports->has_work, &exports->mutex);
        }
    }
    pthread_mutex_unlock(&exports->mutex);
}

Exports *exports_create(RenderQueue *render_queue, Error *error) {
    Exports *exports = calloc(1, sizeof *exports);
    if (!exports) {
        error_no_memory(error);
        return NULL;
    }

    exports->render_queue = render_queue;
    pthread_mutex_init(&exports->mutex, NULL);
    condition_init(&exports->has_work);
    for (int i = 0; i < THREAD_COUNT; i++) {
        if (!thread_start(&exports->threads[i], "export", PRIORITY_LOW, run, exports, error)) {
            exports_destroy(exports);
            return NULL;
        }
    }
    return exports;
}

void exports_destroy(Exports *exports) {
    if (!exports)
        return;

    pthread_mutex_lock(&exports->mutex);
    exports->stopping = true;
    pthread_cond_broadcast(&exports->has_work);
    pthread_mutex_unlock(&exports->mutex);

    for (int i = 0; i < THREAD_COUNT; i++)
        thread_join(&exports->threads[i]);
    assert(!exports->orders);
    export_cache_clear(&exports->cache);
    free(exports);
}

/* Either gives a kept export, or adds the waiter to an order. False if it does neither. Needs the mutex. */
static bool find_or_join(Exports *exports, ExportKey key, ExportWaiter *waiter, Export *kept) {
    if (export_cache_find(&exports->cache, key, kept))
        return true;

    for (Order *order = exports->orders; order; order = order->next) {
        if (order->has_key && order->waiters && export_key_equal(order->key, key)) {
            waiter->next = order->waiters;
            order->waiters = waiter;
            return true;
        }
    }
    return false;
}

static void finish_sharing(ExportWaiter *waiter, const Export *kept) {
    metric_add(METRIC_FRAMES_SHARED, 1);
    if (kept->file)
        waiter->done(waiter, kept, NULL);
}

bool exports_share(Exports *exports, ExportKey key, ExportWaiter *waiter) {
    Export kept = {0};
    pthread_mutex_lock(&exports->mutex);
    bool shared = find_or_join(exports, key, waiter, &kept);
    pthread_mutex_unlock(&exports->mutex);

    if (shared)
        finish_sharing(waiter, &kept);
    return shared;
}

/* Needs the mutex. */
static bool enqueue(Exports *exports, const Order *wanted, Error *error) {
    if (!limit_check(LIMIT_QUEUE, exports->waiting + 1, ERROR_BUSY, error))
        return false;
    if (!limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, error))
        return false;

    Order *order = malloc(sizeof *order);
    if (!order)
        return error_no_memory(error);

    *order = *wanted;
    order->waiters->next = NULL;
    deadline_start(&order->deadline);
    *link_to(exports, NULL) = order;
    exports->waiting++;
    metric_add(METRIC_EXPORTS, 1);
    pthread_cond_signal(&exports->has_work);
    return true;
}

bool exports_order(Exports *exports, const ExportKey *key, Scene *scene, const ExportSpec *spec,
                   ExportWaiter *waiter, Error *error) {
    Order order = {.waiters = waiter, .has_key = key != NULL, .spec = *spec, .scene = scene};
    if (key)
        order.key = *key;

    /* Another may have ordered it while this scene was being read. */
    Export kept = {0};
    pthread_mutex_lock(&exports->mutex);
    bool shared = key ? find_or_join(exports, *key, waiter, &kept) : false;
    bool queued = shared ? false : enqueue(exports, &order, error);
    pthread_mutex_unlock(&exports->mutex);

    if (!queued)
        scene_destroy(scene);
    if (shared)
        finish_sharing(waiter, &kept);
    return shared || queued;
}

/* Moves them to the front of `*gone`. Needs the mutex. */
static void take_those_who_gave_up(Order *order, ExportWaiter **gone) {
    ExportWaiter **link = &order->waiters;
    while (*link) {
        ExportWaiter *waiter = *link;
        Error ignored;
        if (deadline_holds(waiter->deadline, &ignored)) {
            link = &waiter->next;
            continue;
        }

        *link = waiter->next;
        waiter->next = *gone;
        *gone = waiter;
    }
}

void exports_sweep(Exports *exports) {
    ExportWaiter *gone = NULL;
    pthread_mutex_lock(&exports->mutex);
    for (Order *order = exports->orders; order; order = order->next) {
        take_those_who_gave_up(order, &gone);
        if (!order->waiters) {
            deadline_cancel(&order->deadline, "no one waits for it");
            pthread_cond_signal(&exports->has_work);
        }
    }
    pthread_mutex_unlock(&exports->mutex);

    while (gone) {
        ExportWaiter *waiter = gone;
        gone = waiter->next;

        Error error;
        deadline_holds(waiter->deadline, &error);
        waiter->done(waiter, NULL, &error);
    }
}
