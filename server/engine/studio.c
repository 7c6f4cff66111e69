#include "engine/studio.h"

#include <stdio.h>
#include <stdlib.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"
#include "media/jpeg_halves.h"

enum { MOST_ENCODERS = 4, KEPT_FRAMES = 32, KEPT_BYTES = 4 << 20, LARGEST_KEPT = 16 << 20 };

#define REST_AFTER 3.0 /* seconds without a frame, after which a thread gives back its scratch memory */

typedef enum { ORDER_WAITING, ORDER_DRAWING, ORDER_DRAWN, ORDER_ENCODING } OrderStage;

typedef struct Order {
    OrderStage stage;
    uint64_t key; /* 0 if the frame is not shared */
    FrameSpec spec;
    View *view;
    Buffer canvas;
    Image image;
    /* A large JPEG is encoded in two parts at once; anything else is one part. */
    Image parts[2];
    Buffer second_file;
    int part_count, parts_begun, parts_ended;
    Error error; /* of a part that failed */
    double encoding_since;
    Frame *frame;
    FrameWaiter *waiters;
    struct Order *next;
} Order;

struct Studio {
    const char *device;
    Thread painter, encoders[MOST_ENCODERS];
    int encoder_count;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t can_draw, can_encode, started;
    enum { EGL_STARTING, EGL_READY, EGL_FAILED } egl;
    RendererInfo info;
    Error egl_error;
    Order *orders; /* oldest first */
    int waiting;
    size_t waiting_bytes; /* of their views */
    /* Pixels travel from the painter to an encoder in these. With none spare, the painter waits. */
    Buffer canvases[MOST_ENCODERS + 1];
    int spare_canvases;
    struct {
        uint64_t key;
        Frame *frame;
    } kept[KEPT_FRAMES]; /* a ring, which ends before `kept_next` */
    size_t kept_next;
    bool stopping;
};

static Order *find_in_stage(const Studio *studio, OrderStage stage) {
    Order *order = studio->orders;
    while (order && order->stage != stage)
        order = order->next;
    return order;
}

static void keep(Studio *studio, uint64_t key, Frame *frame) {
    size_t newest = studio->kept_next++ % KEPT_FRAMES, bytes = frame->bytes.size;
    frame_release(studio->kept[newest].frame);
    studio->kept[newest].key = key;
    studio->kept[newest].frame = frame_retain(frame);
    for (size_t age = 1; age < KEPT_FRAMES; age++) {
        Frame **older = &studio->kept[(newest + KEPT_FRAMES - age) % KEPT_FRAMES].frame;
        if (*older && (bytes += (*older)->bytes.size) > KEPT_BYTES) {
            frame_release(*older);
            *older = NULL;
        }
    }
}

/* Called without the mutex. `error` is NULL on success. */
static void complete(Studio *studio, Order *order, const Error *error) {
    pthread_mutex_lock(&studio->mutex);
    Order **link = &studio->orders;
    while (*link != order)
        link = &(*link)->next;
    *link = order->next;
    studio->canvases[studio->spare_canvases++] = order->canvas;
    if (!error && order->key && order->frame->bytes.size <= LARGEST_KEPT)
        keep(studio, order->key, order->frame);
    if (studio->waiting > 0 || studio->stopping)
        pthread_cond_signal(&studio->can_draw);
    pthread_mutex_unlock(&studio->mutex);
    for (FrameWaiter *waiter = order->waiters, *next; waiter; waiter = next) {
        next = waiter->next;
        waiter->done(waiter, error ? NULL : frame_retain(order->frame), error);
    }
    frame_release(order->frame);
    buffer_free(&order->second_file);
    free(order);
}

static bool draw(Renderer *renderer, Order *order, Error *error) {
    /* Clients that ask and never read must not fill the memory. */
    if (!limit_check(LIMIT_PENDING_BYTES, (double)metric_value(METRIC_FRAME_BYTES), ERROR_BUSY, error))
        return false;
    double start = system_now();
    order->image = (Image){.width = order->spec.width, .height = order->spec.height};
    if (!(order->image.pixels = buffer_reuse(&order->canvas, image_bytes(&order->image))))
        return error_no_memory(error);
    bool ok = renderer_draw(renderer, order->view, order->spec.samples, &order->image, error);
    timing_record(TIMING_DRAW, system_now() - start);
    metric_add(METRIC_FRAMES_DRAWN, 1);
    order->parts[0] = order->image;
    order->part_count =
        order->spec.format == FORMAT_JPEG && jpeg_split(&order->image, order->spec.quality, order->parts) ? 2
                                                                                                          : 1;
    return ok;
}

/* Called with the mutex. Returns true once, when `*rest_at` has passed. */
static bool wait_or_rest(Studio *studio, pthread_cond_t *condition, double *rest_at) {
    bool rest = system_now() >= *rest_at;
    if (rest)
        *rest_at = INFINITY;
    else
        condition_wait_until(condition, &studio->mutex, *rest_at);
    return rest;
}

static void rest_painter(Studio *studio, Renderer *renderer) {
    for (int i = 0; i < studio->spare_canvases; i++)
        buffer_free(&studio->canvases[i]);
    pthread_mutex_unlock(&studio->mutex);
    if (renderer)
        renderer_rest(renderer);
    pthread_mutex_lock(&studio->mutex);
}

static void paint(void *context) {
    Studio *studio = context;
    Error error;
    Renderer *renderer = renderer_create(studio->device, &studio->info, &studio->egl_error);
    pthread_mutex_lock(&studio->mutex);
    studio->egl = renderer ? EGL_READY : EGL_FAILED;
    pthread_cond_broadcast(&studio->started);
    for (double rest_at = INFINITY; studio->orders || !studio->stopping;) {
        Order *order = studio->spare_canvases > 0 ? find_in_stage(studio, ORDER_WAITING) : NULL;
        if (!order) {
            if (wait_or_rest(studio, &studio->can_draw, &rest_at))
                rest_painter(studio, renderer);
            continue;
        }
        order->stage = ORDER_DRAWING;
        order->canvas = studio->canvases[--studio->spare_canvases];
        studio->waiting_bytes -= order->view->bytes;
        metric_set(METRIC_RENDER_QUEUE, --studio->waiting);
        pthread_mutex_unlock(&studio->mutex);
        bool ok = renderer && draw(renderer, order, &error);
        view_destroy(order->view);
        rest_at = system_now() + REST_AFTER;
        if (!ok)
            complete(studio, order, renderer ? &error : &studio->egl_error);
        pthread_mutex_lock(&studio->mutex);
        if (ok) {
            order->stage = ORDER_DRAWN;
            for (int i = 0; i < order->part_count; i++)
                pthread_cond_signal(&studio->can_encode);
        }
    }
    pthread_cond_broadcast(&studio->can_encode);
    pthread_mutex_unlock(&studio->mutex);
    renderer_destroy(renderer);
}

static void finish_encoding(Studio *studio, Order *order) {
    bool ok = order->error.kind == ERROR_NONE &&
              (order->part_count == 1 || jpeg_join(&order->frame->bytes, &order->second_file, &order->error));
    order->frame->opaque = order->image.opaque;
    frame_finish(order->frame);
    timing_record(TIMING_ENCODE, system_now() - order->encoding_since);
    complete(studio, order, ok ? NULL : &order->error);
}

static void encode(void *context) {
    Studio *studio = context;
    ImageEncoder encoder = {0};
    pthread_mutex_lock(&studio->mutex);
    for (double rest_at = INFINITY; studio->orders || !studio->stopping;) {
        Order *order = find_in_stage(studio, ORDER_DRAWN);
        if (!order) {
            if (wait_or_rest(studio, &studio->can_encode, &rest_at))
                image_encoder_free(&encoder);
            continue;
        }
        int part = order->parts_begun++;
        order->stage = order->parts_begun == order->part_count ? ORDER_ENCODING : ORDER_DRAWN;
        order->encoding_since = part == 0 ? system_now() : order->encoding_since;
        pthread_mutex_unlock(&studio->mutex);
        Error error;
        bool ok = image_encode(&encoder, &order->parts[part], order->spec.format, order->spec.quality,
                               part == 0 ? &order->frame->bytes : &order->second_file, &error);
        rest_at = system_now() + REST_AFTER;
        pthread_mutex_lock(&studio->mutex);
        if (!ok)
            order->error = error;
        if (++order->parts_ended < order->part_count)
            continue;
        pthread_mutex_unlock(&studio->mutex);
        finish_encoding(studio, order);
        pthread_mutex_lock(&studio->mutex);
    }
    pthread_mutex_unlock(&studio->mutex);
    image_encoder_free(&encoder);
}

Studio *studio_create(const char *device, Error *error) {
    /* llvmpipe counts processors, but knows nothing of a container's quota. */
    int processors = system_processors(CGROUP_ROOT);
    char count[16];
    snprintf(count, sizeof count, "%d", processors);
    setenv("LP_NUM_THREADS", count, false);

    Studio *studio = calloc(1, sizeof *studio);
    if (!studio) {
        error_no_memory(error);
        return NULL;
    }
    studio->device = device;
    studio->encoder_count = (int)clamp(processors, 2, MOST_ENCODERS);
    studio->spare_canvases = studio->encoder_count + 1;
    pthread_mutex_init(&studio->mutex, NULL);
    condition_init(&studio->can_draw);
    condition_init(&studio->can_encode);
    condition_init(&studio->started);
    bool ok = thread_start(&studio->painter, "painter", PRIORITY_LOW, paint, studio, error);
    for (int i = 0; ok && i < studio->encoder_count; i++)
        ok = thread_start(&studio->encoders[i], "encoder", PRIORITY_LOW, encode, studio, error);
    if (ok)
        return studio;
    studio_destroy(studio);
    return NULL;
}

void studio_destroy(Studio *studio) {
    if (!studio)
        return;
    pthread_mutex_lock(&studio->mutex);
    studio->stopping = true;
    pthread_cond_signal(&studio->can_draw);
    pthread_mutex_unlock(&studio->mutex);
    thread_join(&studio->painter);
    for (int i = 0; i < studio->encoder_count; i++)
        thread_join(&studio->encoders[i]);
    for (int i = 0; i < studio->spare_canvases; i++)
        buffer_free(&studio->canvases[i]);
    for (size_t i = 0; i < KEPT_FRAMES; i++)
        frame_release(studio->kept[i].frame);
    free(studio);
}

bool studio_ready(Studio *studio, RendererInfo *info, Error *error) {
    pthread_mutex_lock(&studio->mutex);
    while (studio->egl == EGL_STARTING)
        pthread_cond_wait(&studio->started, &studio->mutex);
    bool ready = studio->egl == EGL_READY;
    pthread_mutex_unlock(&studio->mutex);
    if (!ready)
        *error = studio->egl_error;
    else if (info)
        *info = studio->info;
    return ready;
}

uint64_t studio_key(const Live *live, const FrameSpec *spec) {
    bool lossy = spec->format == FORMAT_JPEG || spec->format == FORMAT_WEBP;
    int64_t parts[] = {(int64_t)live->scene->tick, spec->width, spec->height, spec->samples, spec->format,
                       lossy ? spec->quality : 0};
    return XXH3_64bits_withSeed(parts, sizeof parts, live->revision) | 1;
}

static bool enqueue(Studio *studio, uint64_t key, View *view, const FrameSpec *spec, FrameWaiter *waiter,
                    Error *error) {
    if (!renderer_check_work(view, spec->width, spec->height, error)) {
        view_destroy(view);
        return false;
    }
    Order *order = malloc(sizeof *order);
    Frame *frame = frame_create(view->tick);
    pthread_mutex_lock(&studio->mutex);
    bool ok = ((order && frame) || error_no_memory(error)) &&
              limit_check(LIMIT_QUEUE, studio->waiting + 1, ERROR_BUSY, error) &&
              limit_check(LIMIT_PENDING_BYTES, (double)studio->waiting_bytes, ERROR_BUSY, error);
    if (ok) {
        waiter->next = NULL;
        *order = (Order){.key = key, .spec = *spec, .view = view, .frame = frame, .waiters = waiter};
        Order **link = &studio->orders;
        while (*link)
            link = &(*link)->next;
        *link = order;
        studio->waiting_bytes += view->bytes;
        metric_set(METRIC_RENDER_QUEUE, ++studio->waiting);
        pthread_cond_signal(&studio->can_draw);
    }
    pthread_mutex_unlock(&studio->mutex);
    if (!ok) {
        free(order);
        frame_release(frame);
        view_destroy(view);
    }
    return ok;
}

static bool share(Studio *studio, uint64_t key, FrameWaiter *waiter) {
    Frame *frame = NULL;
    pthread_mutex_lock(&studio->mutex);
    for (size_t i = 0; i < KEPT_FRAMES && !frame; i++)
        frame =
            studio->kept[i].frame && studio->kept[i].key == key ? frame_retain(studio->kept[i].frame) : NULL;
    Order *order = frame ? NULL : studio->orders;
    while (order && order->key != key)
        order = order->next;
    if (order) {
        waiter->next = order->waiters;
        order->waiters = waiter;
    }
    pthread_mutex_unlock(&studio->mutex);
    if (frame)
        waiter->done(waiter, frame, NULL);
    metric_add(METRIC_FRAMES_SHARED, frame || order);
    return frame || order;
}

bool studio_order(Studio *studio, Live *live, const FrameSpec *spec, FrameWaiter *waiter, Error *error) {
    uint64_t key = studio_key(live, spec);
    if (share(studio, key, waiter))
        return true;
    double start = system_now();
    View *view = view_of_scene(live->scene, error);
    timing_record(TIMING_VIEW, system_now() - start);
    return view && enqueue(studio, key, view, spec, waiter, error);
}

bool studio_order_view(Studio *studio, View *view, const FrameSpec *spec, FrameWaiter *waiter, Error *error) {
    return enqueue(studio, 0, view, spec, waiter, error);
}

static void fulfil(FrameWaiter *waiter, Frame *frame, const Error *error) {
    FrameFuture *future = (FrameFuture *)waiter;
    pthread_mutex_lock(&future->mutex);
    future->frame = frame;
    if (error)
        future->error = *error;
    future->done = true;
    pthread_cond_signal(&future->changed);
    pthread_mutex_unlock(&future->mutex);
}

void future_init(FrameFuture *future) {
    *future = (FrameFuture){
        .waiter.done = fulfil, .mutex = PTHREAD_MUTEX_INITIALIZER, .changed = PTHREAD_COND_INITIALIZER};
}

Frame *future_wait(FrameFuture *future, Error *error) {
    pthread_mutex_lock(&future->mutex);
    while (!future->done)
        pthread_cond_wait(&future->changed, &future->mutex);
    pthread_mutex_unlock(&future->mutex);
    if (!future->frame)
        *error = future->error;
    return future->frame;
}
