/* The boxes of an MP4 file that holds one H.264 track (ISO/IEC 14496-12 and -15). Thread-safe. */
#pragma once

#include "media/video/h264.h"

enum {
    MP4_UNIT_LENGTH_BYTES = 4, /* a sample is its slice's length, then the slice */
    MP4_FRAGMENT_HEAD_BYTES = 112,
    MP4_NOTE_HEAD_BYTES = 8,
};

typedef struct {
    int width, height;    /* even */
    uint32_t clock;       /* units of time in a second */
    const H264Frame *key; /* for its parameter sets */
} Mp4Track;

/* All the samples of a whole file, which are equally long. */
typedef struct {
    uint32_t count;
    uint32_t duration;     /* of each, on the track's clock */
    const uint32_t *sizes; /* with their lengths. */

    uint32_t key_count;
    const uint32_t *keys; /* the numbers of the key frames, from 1 */
} Mp4Samples;

/* Appends all that comes before the samples of a whole file, so that it can play while it loads. */
void mp4_write_head(const Mp4Track *track, const Mp4Samples *samples, Buffer *out);

/* One sample of a live stream. */
typedef struct {
    uint32_t number; /* from 1 */
    uint64_t start;  /* on the track's clock */
    uint32_t duration;
    bool key;
    size_t slice_bytes;
} Mp4Fragment;

/* Appends what a live stream begins with: its initialisation segment. */
void mp4_write_opening(const Mp4Track *track, Buffer *out);
/* Writes all of a fragment that comes before its slice. */
void mp4_write_fragment_head(const Mp4Fragment *fragment, uint8_t head[MP4_FRAGMENT_HEAD_BYTES]);

/* Writes the header of a box that players pass over, for contents of this size. */
void mp4_write_note_head(size_t bytes, uint8_t head[MP4_NOTE_HEAD_BYTES]);

/* Appends a slice as a sample. */
void mp4_write_sample(H264Unit slice, Buffer *out);
