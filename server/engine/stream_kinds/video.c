/* H.264, in fragmented MP4. A channel has one encoder. The render queue draws its pictures and converts them,
 * and workers encode them in turn, so the next is drawn meanwhile. A message is one frame in the form of
 * Annex B, and each viewer gets it in a fragment with that viewer's own times. */
#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/stream_kinds/fragments.h"
#include "media/video/mp4.h"
#include "media/video/yuv.h"

/* Players show a frame only when some more have come, and study 40 before they start. So a picture that stops
 * changing is repeated at the full rate at first, and after that at this interval, in seconds. A repeat takes
 * a few dozen bytes. */
enum { QUICK_REPEATS = 45 };
#define REPEAT_EVERY 0.2

/* Counted in pictures that differ. Without key frames, a recording could not be cut, nor a buffer emptied. */
enum { MOST_PICTURES_A_KEY = 300 };

/* Viewers must not be able to leave scenes without memory. */
#define SHARE_OF_BUDGET 0.5
static atomic_size_t charged_by_all;

/* A channel's state. It belongs to the delivery whose turn it is. */
typedef struct {
    size_t charged; /* bytes, to the memory budget */
    H264Encoder *encoder;
    char codec[H264_CODEC_SIZE];

    /* The newest picture. */
    Buffer planes;
    uint64_t tick;
    bool opaque;

    int repeats; /* since it changed, or since a key frame; up to QUICK_REPEATS */
    int pictures_since_key;
    double first_time, last_time; /* of its frames, on the clock of system_now */
} VideoChannel;

/* A delivery's data. */
typedef struct {
    Frame *picture; /* NULL if the scene has not changed */
    Frame *message; /* NULL if none is needed */
    Error error;
} VideoDraft;

static bool check_size(Scene *scene, const StreamSpec *spec, Error *error) {
    return h264_check_size(spec->frame.width, spec->frame.height, ERROR_MALFORMED, error);
}

/* Called under the streams' mutex, so two charges never race. */
static bool charge(size_t bytes, Error *error) {
    double needed_budget = (double)(charged_by_all + bytes) / SHARE_OF_BUDGET;
    if (!limit_check(LIMIT_MEMORY_BYTES, needed_budget, ERROR_UNAVAILABLE, error))
        return error_set(error, ERROR_UNAVAILABLE, "video encoders may take only half of the memory: %s",
                         error->detail);
    if (!budget_charge(bytes, error))
        return false;

    charged_by_all += bytes;
    return true;
}

static bool open_channel(StreamSource *source, Error *error) {
    VideoChannel *video = calloc(1, sizeof *video);
    if (!video)
        return error_no_memory(error);

    const FrameSpec *frame = &source->spec.frame;
    video->charged = h264_memory_bytes(frame->width, frame->height) + yuv_bytes(frame->width, frame->height);
    if (!charge(video->charged, error)) {
        free(video);
        return false;
    }

    source->state = video;
    return true;
}

static void close_channel(StreamSource *source) {
    VideoChannel *video = source->state;
    h264_destroy(video->encoder);
    buffer_free(&video->planes);

    budget_refund(video->charged);
    charged_by_all -= video->charged;
    free(video);
}

/* Returns whether it differs from the one before. A running scene may well look the same. */
static bool keep_picture(VideoChannel *video, const Frame *picture) {
    const Buffer *planes = &picture->bytes;
    video->tick = picture->tick;

    bool is_alike = video->planes.size == planes->size && video->opaque == picture->opaque;
    if (is_alike && memcmp(video->planes.data, planes->data, planes->size) == 0)
        return false;

    buffer_truncate(&video->planes, 0);
    buffer_append(&video->planes, planes->data, planes->size);
    video->opaque = picture->opaque;
    return true;
}

static bool repeat_is_due(const VideoChannel *video, const Delivery *delivery) {
    double half_a_beat = 0.5 / delivery->source->spec.fps;
    return video->repeats < QUICK_REPEATS || delivery->time + half_a_beat >= video->last_time + REPEAT_EVERY;
}

static bool start_encoder(VideoChannel *video, const Delivery *delivery, Error *error) {
    const StreamSpec *spec = &delivery->source->spec;
    H264Settings settings = {spec->frame.width, spec->frame.height, spec->frame.quality, spec->fps};
    video->encoder = h264_create(&settings, error);
    video->first_time = delivery->time;
    return video->encoder != NULL;
}

static VideoFacts describe_frame(const VideoChannel *video, const Delivery *delivery,
                                 const H264Frame *frame) {
    const StreamSpec *spec = &delivery->source->spec;
    VideoFacts facts = {
        .key = h264_is_key(frame),
        .time = (uint64_t)llround((delivery->time - video->first_time) * VIDEO_CLOCK),
        .duration = (uint32_t)lround(VIDEO_CLOCK / spec->fps),
        .width = yuv_side(spec->frame.width),
        .height = yuv_side(spec->frame.height),
        .slice_bytes = frame->slice.size,
    };
    memcpy(facts.codec, video->codec, sizeof facts.codec);
    return facts;
}

static Frame *write_message(const VideoChannel *video, const Delivery *delivery, const H264Frame *frame,
                            Error *error) {
    Frame *message = frame_create(video->tick);
    if (!message) {
        error_no_memory(error);
        return NULL;
    }

    VideoFacts *facts = &message->video;
    *facts = describe_frame(video, delivery, frame);
    message->opaque = video->opaque;
    h264_write_annex_b(frame, &message->bytes);
    if (facts->key)
        mp4_write_opening(&(Mp4Track){facts->width, facts->height, VIDEO_CLOCK, frame}, &facts->opening);

    if (message->bytes.failed || facts->opening.failed) {
        frame_release(message);
        error_no_memory(error);
        return NULL;
    }
    frame_finish(message);
    return message;
}

static Frame *encode(VideoChannel *video, const Delivery *delivery, H264FrameKind kind, Error *error) {
    if (!video->encoder && !start_encoder(video, delivery, error))
        return NULL;

    H264Frame frame;
    double start = system_now();
    if (!h264_encode(video->encoder, video->planes.data, kind, &frame, error))
        return NULL;
    timing_record(TIMING_VIDEO, system_now() - start);
    metric_add(METRIC_VIDEO_FRAMES, 1);

    video->last_time = delivery->time;
    if (h264_is_key(&frame)) {
        metric_add(METRIC_VIDEO_KEY_FRAMES, 1);
        h264_name_codec(&frame, video->codec);
        video->pictures_since_key = 0;
    }
    return write_message(video, delivery, &frame, error);
}

/* Leaves the draft with a message, with an error, or with neither. */
static void make_message(VideoChannel *video, const Delivery *delivery, VideoDraft *draft) {
    bool has_changed = false;
    if (draft->picture)
        has_changed = keep_picture(video, draft->picture);
    if (video->planes.failed) {
        error_no_memory(&draft->error);
        return;
    }
    if (video->planes.size == 0) /* the first picture was lost, and is being drawn again */
        return;

    if (has_changed)
        video->pictures_since_key++;
    bool is_key = !video->encoder || delivery->wants_key || video->pictures_since_key >= MOST_PICTURES_A_KEY;

    if (has_changed || is_key)
        video->repeats = 0;
    else if (!repeat_is_due(video, delivery))
        return;
    else if (video->repeats < QUICK_REPEATS)
        video->repeats++;

    /* Small changes are lost between key frames, and a picture that has come to rest would keep those errors.
     */
    bool has_settled = video->repeats == QUICK_REPEATS && video->pictures_since_key > 0;
    draft->message = encode(video, delivery, is_key || has_settled ? H264_KEY : H264_DELTA, &draft->error);
}

static bool encode_on_worker(Job *job) {
    Delivery *delivery = DELIVERY_OF(job, job);
    VideoDraft *draft = delivery->data;
    if (deadline_check(&draft->error))
        make_message(delivery->source->state, delivery, draft);
    return true;
}

static void deliver(Job *job) {
    Delivery *delivery = DELIVERY_OF(job, job);
    VideoDraft *draft = delivery->data;
    frame_release(draft->picture);

    bool has_failed = draft->error.kind != ERROR_NONE;
    delivery_finish(delivery, draft->message, has_failed ? &draft->error : NULL);
    free(draft);
}

static void on_picture(FrameWaiter *waiter, Frame *picture, const Error *error) {
    Delivery *delivery = DELIVERY_OF(waiter, waiter);
    VideoDraft *draft = delivery->data;
    if (!picture) {
        draft->error = *error;
        deliver(&delivery->job);
        return;
    }

    draft->picture = picture;
    delivery_run_in_turn(delivery);
}

static bool order_frame(Delivery *delivery, Error *error) {
    VideoDraft *draft = calloc(1, sizeof *draft);
    if (!draft)
        return error_no_memory(error);

    delivery->data = draft;
    delivery->job.run = encode_on_worker;
    delivery->job.done = deliver;
    if (!delivery->scene_has_changed) {
        delivery_run_in_turn(delivery);
        return true;
    }

    StreamSource *source = delivery->source;
    delivery->waiter.done = on_picture;
    if (!render_queue_order(source->render_queue, source->live, &source->spec.frame, &delivery->waiter,
                            error)) {
        free(draft);
        return false;
    }
    return true;
}

const StreamKind mp4_stream = {
    .name = "stream.mp4",
    .title = "video",
    .summary = "Live H.264 in fragmented MP4, with timestamps and colour tags.",
    .media_type = "video/mp4",
    .format = &yuv_format,
    .most_under_way = 2, /* so that drawing one overlaps encoding the other */
    .chained = true,
    .check = check_size,
    .open = open_channel,
    .close = close_channel,
    .order = order_frame,
    .opening = "",
    .wrap = fragments_wrap,
    .wrap_end = fragments_wrap_end,
};
