/* Counters, gauges and timings for Prometheus. Lock-free, for any thread. */
#pragma once

#include "base/buffer.h"

typedef enum {
    METRIC_TICKS,
    METRIC_DROPPED_TICKS,
    METRIC_FRAMES_DRAWN,
    METRIC_FRAMES_SHARED,
    METRIC_VIDEO_FRAMES,
    METRIC_VIDEO_KEY_FRAMES,
    METRIC_STORE_FAILURES,
    METRIC_ANSWERED_2XX,
    METRIC_ANSWERED_3XX,
    METRIC_ANSWERED_4XX,
    METRIC_ANSWERED_5XX,
    METRIC_SOCKET_MESSAGES,
    METRIC_SOCKET_PICTURES,
    METRIC_SOCKET_SHRINKS,
    METRIC_SOCKET_BYTES,
    METRIC_SCENES,
    METRIC_SCENES_SET_ASIDE,
    METRIC_VIEWERS,
    METRIC_CONNECTIONS,
    METRIC_SOCKETS,
    METRIC_LONG_JOBS,
    METRIC_EXPORTS,
    METRIC_WORK_QUEUE,
    METRIC_RENDER_QUEUE,
    METRIC_JOURNAL_QUEUE,
    METRIC_FRAME_BYTES,
    METRIC_SCENE_BYTES,
    METRIC_RESIDENT_BYTES,
    METRIC_COUNT,
} Metric;

typedef enum {
    TIMING_TICK_LATENESS,
    TIMING_TICK,
    TIMING_VIEW,
    TIMING_DRAW,
    TIMING_ENCODE,
    TIMING_VIDEO,
    TIMING_COMMIT,
    TIMING_REQUEST,
    TIMING_COUNT,
} Timing;

/* Returns the new value. */
int64_t metric_add(Metric metric, int64_t amount);
void metric_set(Metric metric, int64_t value);
int64_t metric_value(Metric metric);
void timing_record(Timing timing, double seconds);

/* In the text exposition format. */
void metrics_print(Buffer *out);
