#include "engine/metrics.h"

#include <assert.h>
#include <stdatomic.h>
#include <string.h>

#include "base/limits.h"
#include "base/system.h"
#include "base/text.h"

/* One without help is another series of the one before it. */
typedef struct {
    const char *name;
    const char *label;
    const char *help;
} Series;

static const Series metric_series[METRIC_COUNT] = {
    [METRIC_TICKS] = {"ticks_total", "", "Ticks simulated by real-time clocks."},
    [METRIC_DROPPED_TICKS] = {"dropped_ticks_total", "", "Ticks given up after a stall."},
    [METRIC_FRAMES_DRAWN] = {"frames_drawn_total", "", "Frames drawn and encoded."},
    [METRIC_FRAMES_SHARED] = {"frames_shared_total", "",
                              "Frames asked for that were already made or under way."},
    [METRIC_VIDEO_FRAMES] = {"video_frames_total", "", "H.264 frames encoded for streams."},
    [METRIC_VIDEO_KEY_FRAMES] = {"video_key_frames_total", "", "Key frames among those."},
    [METRIC_STORE_FAILURES] = {"store_failures_total", "", "Commits to the data directory that failed."},
    [METRIC_ANSWERED_2XX] = {"requests_total", "status=\"2xx\"", "Requests answered."},
    [METRIC_ANSWERED_3XX] = {"requests_total", "status=\"3xx\"", NULL},
    [METRIC_ANSWERED_4XX] = {"requests_total", "status=\"4xx\"", NULL},
    [METRIC_ANSWERED_5XX] = {"requests_total", "status=\"5xx\"", NULL},
    [METRIC_SOCKET_MESSAGES] = {"socket_messages_total", "", "Messages received on WebSockets."},
    [METRIC_SOCKET_PICTURES] = {"socket_pictures_total", "", "Pictures sent on WebSockets."},
    [METRIC_SOCKET_SHRINKS] = {"socket_shrinks_total", "",
                               "Times that a slow link's pictures were made smaller."},
    [METRIC_SOCKET_BYTES] = {"socket_sent_bytes_total", "", "Bytes of messages sent on WebSockets."},
    [METRIC_SCENES] = {"scenes", "", "Live scenes."},
    [METRIC_SCENES_SET_ASIDE] = {"scenes_set_aside", "", "Stored scenes that cannot be opened."},
    [METRIC_VIEWERS] = {"viewers", "", "Open frame and event streams."},
    [METRIC_CONNECTIONS] = {"connections", "", "Open connections."},
    [METRIC_SOCKETS] = {"sockets", "", "Open WebSockets."},
    [METRIC_LONG_JOBS] = {"long_jobs", "", "Running jobs that have proved long."},
    [METRIC_EXPORTS] = {"exports", "", "Clips, and pictures by URL, that are being made or wait to be."},
    [METRIC_WORK_QUEUE] = {"queue_length", "queue=\"work\"", "Jobs waiting."},
    [METRIC_RENDER_QUEUE] = {"queue_length", "queue=\"render\"", NULL},
    [METRIC_JOURNAL_QUEUE] = {"queue_length", "queue=\"journal\"", NULL},
    [METRIC_FRAME_BYTES] = {"memory_bytes", "use=\"frames\"",
                            "Memory: encoded frames, the scenes' budget, and the whole process."},
    [METRIC_SCENE_BYTES] = {"memory_bytes", "use=\"scenes\"", NULL},
    [METRIC_RESIDENT_BYTES] = {"memory_bytes", "use=\"resident\"", NULL},
};

static const Series timing_series[TIMING_COUNT] = {
    [TIMING_TICK_LATENESS] = {"tick_lateness_seconds", "", "How long after its deadline each tick began."},
    [TIMING_TICK] = {"stage_seconds", "stage=\"tick\"", "Time spent in each stage."},
    [TIMING_VIEW] = {"stage_seconds", "stage=\"view\"", NULL},
    [TIMING_DRAW] = {"stage_seconds", "stage=\"draw\"", NULL},
    [TIMING_ENCODE] = {"stage_seconds", "stage=\"encode\"", NULL},
    [TIMING_VIDEO] = {"stage_seconds", "stage=\"video\"", NULL},
    [TIMING_COMMIT] = {"stage_seconds", "stage=\"commit\"", NULL},
    [TIMING_REQUEST] = {"stage_seconds", "stage=\"request\"", NULL},
};

/* The upper bound of each bucket of a histogram, in seconds. One more bucket takes the rest. */
static const double bounds[] = {0.0001, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.1, 0.25, 1, 5};

typedef struct {
    _Atomic int64_t buckets[COUNT_OF(bounds) + 1];
    _Atomic int64_t nanoseconds; /* the sum of all that was recorded */
} Histogram;

static _Atomic int64_t values[METRIC_COUNT];
static Histogram histograms[TIMING_COUNT];

int64_t metric_add(Metric metric, int64_t amount) {
    assert(metric < METRIC_COUNT);
    int64_t before = atomic_fetch_add_explicit(&values[metric], amount, memory_order_relaxed);
    return before + amount;
}

void metric_set(Metric metric, int64_t value) {
    assert(metric < METRIC_COUNT);
    atomic_store_explicit(&values[metric], value, memory_order_relaxed);
}

int64_t metric_value(Metric metric) {
    assert(metric < METRIC_COUNT);
    return atomic_load_explicit(&values[metric], memory_order_relaxed);
}

void timing_record(Timing timing, double seconds) {
    assert(timing < TIMING_COUNT);
    size_t bucket = 0;
    while (bucket < COUNT_OF(bounds) && seconds > bounds[bucket])
        bucket++;

    Histogram *histogram = &histograms[timing];
    atomic_fetch_add_explicit(&histogram->buckets[bucket], 1, memory_order_relaxed);
    atomic_fetch_add_explicit(&histogram->nanoseconds, (int64_t)(seconds * 1e9), memory_order_relaxed);
}

static void print_heading(const Series *series, const char *type, Buffer *out) {
    if (!series->help)
        return;
    buffer_printf(out, "# HELP slosh_%s %s\n", series->name, series->help);
    buffer_printf(out, "# TYPE slosh_%s %s\n", series->name, type);
}

static void print_sample(const Series *series, const char *suffix, double value, Buffer *out) {
    buffer_printf(out, "slosh_%s%s", series->name, suffix);
    if (*series->label)
        buffer_printf(out, "{%s}", series->label);
    buffer_printf(out, " %.15g\n", value);
}

static void print_bucket(const Series *series, size_t bucket, int64_t count, Buffer *out) {
    char bound[NUMBER_TEXT_SIZE] = "+Inf";
    if (bucket < COUNT_OF(bounds))
        text_from_double(bound, bounds[bucket]);

    buffer_printf(out, "slosh_%s_bucket{", series->name);
    if (*series->label)
        buffer_printf(out, "%s,", series->label);
    buffer_printf(out, "le=\"%s\"} %lld\n", bound, (long long)count);
}

static void print_histogram(const Series *series, const Histogram *histogram, Buffer *out) {
    print_heading(series, "histogram", out);

    /* In this format, a bucket also counts all those below it. */
    int64_t count = 0;
    for (size_t bucket = 0; bucket < COUNT_OF(histogram->buckets); bucket++) {
        count += histogram->buckets[bucket];
        print_bucket(series, bucket, count, out);
    }

    print_sample(series, "_sum", (double)histogram->nanoseconds * 1e-9, out);
    print_sample(series, "_count", (double)count, out);
}

void metrics_print(Buffer *out) {
    metric_set(METRIC_SCENE_BYTES, (int64_t)budget_used());
    metric_set(METRIC_RESIDENT_BYTES, (int64_t)system_resident_bytes());

    for (Metric metric = 0; metric < METRIC_COUNT; metric++) {
        const Series *series = &metric_series[metric];
        const char *type = strstr(series->name, "_total") ? "counter" : "gauge";
        print_heading(series, type, out);
        print_sample(series, "", (double)metric_value(metric), out);
    }

    for (Timing timing = 0; timing < TIMING_COUNT; timing++)
        print_histogram(&timing_series[timing], &histograms[timing], out);
}
