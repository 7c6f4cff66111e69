#include "engine/render_queue.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"
#include "media/image/jpeg_halves.h"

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

struct RenderQueue {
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

static Order *find_in_stage(const RenderQueue *render_queue, OrderStage stage) {
    Order *order = render_queue->orders;
    while (order && order->stage != stage)
        order = order->next;
    return order;
}

static void keep(RenderQueue *render_queue, uint64_t key, Frame *frame) {
    size_t newest = render_queue->kept_next++ % KEPT_FRAMES, bytes = frame->bytes.size;
    frame_release(render_queue->kept[newest].frame);
    render_queue->kept[newest].key = key;
    render_queue->kept[newest].frame = frame_retain(frame);
    for (size_t age = 1; age < KEPT_FRAMES; age++) {
        Frame **older = &render_queue->kept[(newest + KEPT_FRAMES - age) % KEPT_FRAMES].frame;
        if (*older && (bytes += (*older)->bytes.size) > KEPT_BYTES) {
            frame_release(*older);
            *older = NULL;
        }
    }
}

/* Called without the mutex. `error` is NULL on success. */
static void complete(RenderQueue *render_queue, Order *order, const Error *error) {
    pthread_mutex_lock(&render_queue->mutex);
    Order **link = &render_queue->orders;
    while (*link != order)
        link = &(*link)->next;
    *link = order->next;
    render_queue->canvases[render_queue->spare_canvases++] = order->canvas;
    if (!error && order->key && order->frame->bytes.size <= LARGEST_KEPT)
        keep(render_queue, order->key, order->frame);
    if (render_queue->waiting > 0 || render_queue->stopping)
        pthread_cond_signal(&render_queue->can_draw);
    pthread_mutex_unlock(&render_queue->mutex);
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
        order->spec.format == &jpeg_format && jpeg_split(&order->image, order->spec.quality, order->parts)
            ? 2
            : 1;
    return ok;
}

/* Called with the mutex. Returns true once, when `*rest_at` has passed. */
static bool wait_or_rest(RenderQueue *render_queue, pthread_cond_t *condition, double *rest_at) {
    bool rest = system_now() >= *rest_at;
    if (rest)
        *rest_at = INFINITY;
    else
        condition_wait_until(condition, &render_queue->mutex, *rest_at);
    return rest;
}

static void rest_painter(RenderQueue *render_queue, Renderer *renderer) {
    for (int i = 0; i < render_queue->spare_canvases; i++)
        buffer_free(&render_queue->canvases[i]);
    pthread_mutex_unlock(&render_queue->mutex);
    if (renderer)
        renderer_rest(renderer);
    pthread_mutex_lock(&render_queue->mutex);
}

static void paint(void *context) {
    RenderQueue *render_queue = context;
    Error error;
    Renderer *renderer = renderer_create(render_queue->device, &render_queue->info, &render_queue->egl_error);
    pthread_mutex_lock(&render_queue->mutex);
    render_queue->egl = renderer ? EGL_READY : EGL_FAILED;
    pthread_cond_broadcast(&render_queue->started);
    for (double rest_at = INFINITY; render_queue->orders || !render_queue->stopping;) {
        Order *order = render_queue->spare_canvases > 0 ? find_in_stage(render_queue, ORDER_WAITING) : NULL;
        if (!order) {
            if (wait_or_rest(render_queue, &render_queue->can_draw, &rest_at))
                rest_painter(render_queue, renderer);
            continue;
        }
        order->stage = ORDER_DRAWING;
        order->canvas = render_queue->canvases[--render_queue->spare_canvases];
        render_queue->waiting_bytes -= order->view->bytes;
        metric_set(METRIC_RENDER_QUEUE, --render_queue->waiting);
        pthread_mutex_unlock(&render_queue->mutex);
        bool ok = renderer && draw(renderer, order, &error);
        view_destroy(order->view);
        rest_at = system_now() + REST_AFTER;
        if (!ok)
            complete(render_queue, order, renderer ? &error : &render_queue->egl_error);
        pthread_mutex_lock(&render_queue->mutex);
        if (ok) {
            order->stage = ORDER_DRAWN;
            for (int i = 0; i < order->part_count; i++)
                pthread_cond_signal(&render_queue->can_encode);
        }
    }
    pthread_cond_broadcast(&render_queue->can_encode);
    pthread_mutex_unlock(&render_queue->mutex);
    renderer_destroy(renderer);
}

static void finish_encoding(RenderQueue *render_queue, Order *order) {
    bool ok = order->error.kind == ERROR_NONE &&
              (order->part_count == 1 || jpeg_join(&order->frame->bytes, &order->second_file, &order->error));
    order->frame->opaque = order->image.opaque;
    frame_finish(order->frame);
    timing_record(TIMING_ENCODE, system_now() - order->encoding_since);
    complete(render_queue, order, ok ? NULL : &order->error);
}

static void encode(void *context) {
    RenderQueue *render_queue = context;
    ImageEncoder encoder = {0};
    pthread_mutex_lock(&render_queue->mutex);
    for (double rest_at = INFINITY; render_queue->orders || !render_queue->stopping;) {
        Order *order = find_in_stage(render_queue, ORDER_DRAWN);
        if (!order) {
            if (wait_or_rest(render_queue, &render_queue->can_encode, &rest_at))
                image_encoder_free(&encoder);
            continue;
        }
        int part = order->parts_begun++;
        order->stage = order->parts_begun == order->part_count ? ORDER_ENCODING : ORDER_DRAWN;
        order->encoding_since = part == 0 ? system_now() : order->encoding_since;
        pthread_mutex_unlock(&render_queue->mutex);
        Error error;
        bool ok = image_encode(&encoder, &order->parts[part], order->spec.format, order->spec.quality,
                               part == 0 ? &order->frame->bytes : &order->second_file, &error);
        rest_at = system_now() + REST_AFTER;
        pthread_mutex_lock(&render_queue->mutex);
        if (!ok)
            order->error = error;
        if (++order->parts_ended < order->part_count)
            continue;
        pthread_mutex_unlock(&render_queue->mutex);
        finish_encoding(render_queue, order);
        pthread_mutex_lock(&render_queue->mutex);
    }
    pthread_mutex_unlock(&render_queue->mutex);
    image_encoder_free(&encoder);
}

RenderQueue *render_queue_create(const char *device, Error *error) {
    /* llvmpipe counts processors, but knows nothing of a container's quota. */
    int processors = system_processors(CGROUP_ROOT);
    char count[16];
    snprintf(count, sizeof count, "%d", processors);
    setenv("LP_NUM_THREADS", count, false);

    RenderQueue *render_queue = calloc(1, sizeof *render_queue);
    if (!render_queue) {
        error_no_memory(error);
        return NULL;
    }
    render_queue->device = device;
    render_queue->encoder_count = (int)clamp(processors, 2, MOST_ENCODERS);
    render_queue->spare_canvases = render_queue->encoder_count + 1;
    pthread_mutex_init(&render_queue->mutex, NULL);
    condition_init(&render_queue->can_draw);
    condition_init(&render_queue->can_encode);
    condition_init(&render_queue->started);
    bool ok = thread_start(&render_queue->painter, "painter", PRIORITY_LOW, paint, render_queue, error);
    for (int i = 0; ok && i < render_queue->encoder_count; i++)
        ok = thread_start(&render_queue->encoders[i], "encoder", PRIORITY_LOW, encode, render_queue, error);
    if (ok)
        return render_queue;
    render_queue_destroy(render_queue);
    return NULL;
}

void render_queue_destroy(RenderQueue *render_queue) {
    if (!render_queue)
        return;
    pthread_mutex_lock(&render_queue->mutex);
    render_queue->stopping = true;
    pthread_cond_signal(&render_queue->can_draw);
    pthread_mutex_unlock(&render_queue->mutex);
    thread_join(&render_queue->painter);
    for (int i = 0; i < render_queue->encoder_count; i++)
        thread_join(&render_queue->encoders[i]);
    for (int i = 0; i < render_queue->spare_canvases; i++)
        buffer_free(&render_queue->canvases[i]);
    for (size_t i = 0; i < KEPT_FRAMES; i++)
        frame_release(render_queue->kept[i].frame);
    free(render_queue);
}

bool render_queue_ready(RenderQueue *render_queue, RendererInfo *info, Error *error) {
    pthread_mutex_lock(&render_queue->mutex);
    while (render_queue->egl == EGL_STARTING)
        pthread_cond_wait(&render_queue->started, &render_queue->mutex);
    bool ready = render_queue->egl == EGL_READY;
    pthread_mutex_unlock(&render_queue->mutex);
    if (!ready)
        *error = render_queue->egl_error;
    else if (info)
        *info = render_queue->info;
    return ready;
}

uint64_t render_queue_key(const Live *live, const FrameSpec *spec) {
    const char *format = spec->format ? spec->format->name : "";
    bool lossy = spec->format && spec->format->lossy;
    int64_t parts[] = {(int64_t)live->scene->tick,
                       spec->width,
                       spec->height,
                       spec->samples,
                       (int64_t)XXH3_64bits(format, strlen(format)),
                       lossy ? spec->quality : 0};
    return XXH3_64bits_withSeed(parts, sizeof parts, live->revision) | 1;
}

static bool enqueue(RenderQueue *render_queue, uint64_t key, View *view, const FrameSpec *spec,
                    FrameWaiter *waiter, Error *error) {
    if (!renderer_check_work(view, spec->width, spec->height, error)) {
        view_destroy(view);
        return false;
    }
    Order *order = malloc(sizeof *order);
    Frame *frame = frame_create(view->tick);
    pthread_mutex_lock(&render_queue->mutex);
    bool ok = ((order && frame) || error_no_memory(error)) &&
              limit_check(LIMIT_QUEUE, render_queue->waiting + 1, ERROR_BUSY, error) &&
              limit_check(LIMIT_PENDING_BYTES, (double)render_queue->waiting_bytes, ERROR_BUSY, error);
    if (ok) {
        waiter->next = NULL;
        *order = (Order){.key = key, .spec = *spec, .view = view, .frame = frame, .waiters = waiter};
        Order **link = &render_queue->orders;
        while (*link)
            link = &(*link)->next;
        *link = order;
        render_queue->waiting_bytes += view->bytes;
        metric_set(METRIC_RENDER_QUEUE, ++render_queue->waiting);
        pthread_cond_signal(&render_queue->can_draw);
    }
    pthread_mutex_unlock(&render_queue->mutex);
    if (!ok) {
        free(order);
        frame_release(frame);
        view_destroy(view);
    }
    return ok;
}

static bool share(RenderQueue *render_queue, uint64_t key, FrameWaiter *waiter) {
    Frame *frame = NULL;
    pthread_mutex_lock(&render_queue->mutex);
    for (size_t i = 0; i < KEPT_FRAMES && !frame; i++)
        frame = render_queue->kept[i].frame && render_queue->kept[i].key == key
                    ? frame_retain(render_queue->kept[i].frame)
                    : NULL;
    Order *order = frame ? NULL : render_queue->orders;
    while (order && order->key != key)
        order = order->next;
    if (order) {
        waiter->next = order->waiters;
        order->waiters = waiter;
    }
    pthread_mutex_unlock(&render_queue->mutex);
    if (frame)
        waiter->done(waiter, frame, NULL);
    metric_add(METRIC_FRAMES_SHARED, frame || order);
    return frame || order;
}

bool render_queue_order(RenderQueue *render_queue, Live *live, const FrameSpec *spec, FrameWaiter *waiter,
                        Error *error) {
    uint64_t key = render_queue_key(live, spec);
    if (share(render_queue, key, waiter))
        return true;
    double start = system_now();
    View *view = view_of_scene(live->scene, error);
    timing_record(TIMING_VIEW, system_now() - start);
    return view && enqueue(render_queue, key, view, spec, waiter, error);
}

bool render_queue_order_view(RenderQueue *render_queue, View *view, const FrameSpec *spec,
                             FrameWaiter *waiter, Error *error) {
    return enqueue(render_queue, 0, view, spec, waiter, error);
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
