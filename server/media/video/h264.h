/* H.264 through OpenH264. Each picture gives one frame at once, of one slice, which depends only on frames
 * before it. An encoder serves one thread at a time, and starts none. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

enum {
    H264_LEAST_SIDE = 16,
    H264_CODEC_SIZE = sizeof "avc1.PPCCLL",
};

typedef struct H264Encoder H264Encoder;

typedef struct {
    int width, height; /* before they are made even */
    int quality;       /* 1..100 */
    double fps;
    bool is_kept; /* a file, which gets a finer picture than a stream of the same quality */
} H264Settings;

typedef enum {
    H264_DELTA,
    H264_KEY, /* decoding can start here. An encoder's first frame must be one */
} H264FrameKind;

/* One NAL unit, without its start code. Borrowed. */
typedef struct {
    const uint8_t *data;
    size_t size;
} H264Unit;

/* The units of one frame. Only a key frame has the two parameter sets. */
typedef struct {
    H264Unit sequence_set, picture_set, slice;
} H264Frame;

static inline bool h264_is_key(const H264Frame *frame) {
    return frame->sequence_set.data != NULL;
}

/* False, with an error of that kind, for a size that H.264 cannot hold. */
bool h264_check_size(int width, int height, ErrorKind kind, Error *error);
/* About what an encoder allocates. */
size_t h264_memory_bytes(int width, int height);

H264Encoder *h264_create(const H264Settings *settings, Error *error);
/* Takes NULL. */
void h264_destroy(H264Encoder *encoder);
/* `planes` are as yuv_convert makes them. The frame's units last until the encoder is next used. A
 * picture too noisy for its quality gives a coarser key frame, whatever `kind` is. */
bool h264_encode(H264Encoder *encoder, const uint8_t *planes, H264FrameKind kind, H264Frame *frame,
                 Error *error);

/* Appends a frame in the form of Annex B: each unit after a start code of four bytes. */
void h264_write_annex_b(const H264Frame *frame, Buffer *out);
/* A key frame's profile and level, as browsers name them: "avc1.42c01f". */
void h264_name_codec(const H264Frame *key, char codec[H264_CODEC_SIZE]);
