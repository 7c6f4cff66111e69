#include "media/video/h264.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <wels/codec_api.h>

#include "base/deadline.h"
#include "media/video/yuv.h"

enum {
    BLOCK_SIDE = 16,
    /* Of level 5.2, the highest that OpenH264 has: 4096 by 2304 pixels, and sqrt(8 x 36864) to a side. */
    MOST_BLOCKS = 36864,
    MOST_BLOCKS_A_SIDE = 543,

    /* Measured: its tables; and its pictures, with their borders, the blocks' records and the output. */
    FIXED_BYTES = 7 << 20,
    BYTES_A_BLOCK = 3200,
    BORDER_BLOCKS = 4,

    UNIT_TYPE_MASK = 0x1f,
    UNIT_SEQUENCE_SET = 7,
    UNIT_PICTURE_SET = 8,
};

/* The quantiser's step doubles with every 6. Key frames get a finer one, since what stands still is copied
 * from them for as long as it does. */
enum { COARSEST_QUANTISER = 48, DOUBLING = 6, KEY_FRAMES_FINER_BY = 6, FILES_FINER_BY = 6 };

/* OpenH264 clamps rates to these. They only choose the level, since there is no rate control. */
#define LEAST_FPS 1.0
#define MOST_FPS 60.0

static const uint8_t start_code[] = {0, 0, 0, 1};

struct H264Encoder {
    H264Settings settings;
    int quantiser;  /* of delta frames */
    int coarsening; /* added to it since the last key frame that was asked for, because of noise */

    ISVCEncoder *codec; /* NULL until a frame needs it */
    SEncParamExt parameters;
    SFrameBSInfo output;
};

static int blocks_along(int side) {
    return (side + BLOCK_SIDE - 1) / BLOCK_SIDE;
}

bool h264_check_size(int width, int height, ErrorKind kind, Error *error) {
    if (width < H264_LEAST_SIDE || height < H264_LEAST_SIDE)
        return error_set(error, kind, "H.264 video needs a width and a height of %d or more, not %dx%d",
                         H264_LEAST_SIDE, width, height);

    int across = blocks_along(width);
    int down = blocks_along(height);
    if (across > MOST_BLOCKS_A_SIDE || down > MOST_BLOCKS_A_SIDE)
        return error_set(error, kind, "H.264 video has at most %d pixels on a side, not %dx%d",
                         MOST_BLOCKS_A_SIDE * BLOCK_SIDE, width, height);
    if (across * down > MOST_BLOCKS)
        return error_set(error, kind, "H.264 video has at most the area of 4096x2304, and %dx%d is larger",
                         width, height);
    return true;
}

size_t h264_memory_bytes(int width, int height) {
    int blocks = (blocks_along(width) + BORDER_BLOCKS) * (blocks_along(height) + BORDER_BLOCKS);
    return FIXED_BYTES + (size_t)blocks * BYTES_A_BLOCK;
}

/* Two straight lines, which meet at the default quality. As with JPEG, the last few points cost the most. */
static int quantiser_for(int quality) {
    enum { USUAL_QUALITY = 85, USUAL_QUANTISER = 32, FINEST_QUANTISER = 18 };

    if (quality >= USUAL_QUALITY) {
        double share = (quality - USUAL_QUALITY) / (100.0 - USUAL_QUALITY);
        return (int)lround(USUAL_QUANTISER + share * (FINEST_QUANTISER - USUAL_QUANTISER));
    }

    double share = (USUAL_QUALITY - quality) / (USUAL_QUALITY - 1.0);
    return (int)lround(USUAL_QUANTISER + share * (COARSEST_QUANTISER - USUAL_QUANTISER));
}

static void describe_layer(const SEncParamExt *parameters, SSpatialLayerConfig *layer) {
    layer->iVideoWidth = parameters->iPicWidth;
    layer->iVideoHeight = parameters->iPicHeight;
    layer->fFrameRate = parameters->fMaxFrameRate;
    layer->uiProfileIdc = PRO_BASELINE;
    layer->sSliceArgument.uiSliceMode = SM_SINGLE_SLICE;

    layer->bVideoSignalTypePresent = true;
    layer->uiVideoFormat = VF_UNDEF;
    layer->bFullRange = false;
    layer->bColorDescriptionPresent = true;
    layer->uiColorPrimaries = YUV_PRIMARIES;
    layer->uiTransferCharacteristics = YUV_TRANSFER;
    layer->uiColorMatrix = YUV_MATRIX;

    layer->bAspectRatioPresent = true;
    layer->eAspectRatio = ASP_1x1;
}

/* Quality is constant, and the encoder takes no decision that is the caller's: it skips no picture, and makes
 * no key frame unasked. */
static void choose_parameters(const H264Settings *settings, SEncParamExt *parameters) {
    parameters->iUsageType = CAMERA_VIDEO_REAL_TIME;
    parameters->iPicWidth = yuv_side(settings->width);
    parameters->iPicHeight = yuv_side(settings->height);
    parameters->fMaxFrameRate = (float)fmin(fmax(settings->fps, LEAST_FPS), MOST_FPS);
    parameters->iMultipleThreadIdc = 1;

    parameters->iRCMode = RC_OFF_MODE;
    parameters->bEnableFrameSkip = false;
    parameters->bEnableAdaptiveQuant = false;
    parameters->bEnableBackgroundDetection = false;
    parameters->bEnableSceneChangeDetect = false;
    parameters->uiIntraPeriod = 0;

    /* CABAC would save a tenth of the bytes, but in OpenH264 2.3 it overruns its buffer on a noisy picture.
     */
    parameters->iEntropyCodingModeFlag = 0;

    parameters->iComplexityMode = settings->is_kept ? HIGH_COMPLEXITY : LOW_COMPLEXITY;
    parameters->iNumRefFrame = 1;
    parameters->eSpsPpsIdStrategy = CONSTANT_ID; /* an MP4 states the parameter sets once */

    describe_layer(parameters, &parameters->sSpatialLayers[0]);
}

static void stop_codec(H264Encoder *encoder) {
    if (encoder->codec)
        WelsDestroySVCEncoder(encoder->codec);
    encoder->codec = NULL;
}

static bool start_codec(H264Encoder *encoder) {
    if (WelsCreateSVCEncoder(&encoder->codec) != 0)
        return false;
    ISVCEncoder *codec = encoder->codec;

    int log_level = WELS_LOG_QUIET;
    (*codec)->SetOption(codec, ENCODER_OPTION_TRACE_LEVEL, &log_level);

    (*codec)->GetDefaultParams(codec, &encoder->parameters);
    choose_parameters(&encoder->settings, &encoder->parameters);
    return (*codec)->InitializeExt(codec, &encoder->parameters) == cmResultSuccess;
}

H264Encoder *h264_create(const H264Settings *settings, Error *error) {
    if (!h264_check_size(settings->width, settings->height, ERROR_INVALID, error))
        return NULL;

    H264Encoder *encoder = calloc(1, sizeof *encoder);
    if (!encoder) {
        error_no_memory(error);
        return NULL;
    }

    encoder->settings = *settings;
    encoder->quantiser = quantiser_for(settings->quality);
    if (settings->is_kept)
        encoder->quantiser -= FILES_FINER_BY;
    return encoder;
}

void h264_destroy(H264Encoder *encoder) {
    if (!encoder)
        return;

    stop_codec(encoder);
    free(encoder);
}

static bool set_quantiser(H264Encoder *encoder, int quantiser) {
    SSpatialLayerConfig *layer = &encoder->parameters.sSpatialLayers[0];
    if (layer->iDLayerQp == quantiser)
        return true;

    layer->iDLayerQp = quantiser;
    ISVCEncoder *codec = encoder->codec;
    int result = (*codec)->SetOption(codec, ENCODER_OPTION_SVC_ENCODE_PARAM_EXT, &encoder->parameters);
    return result == cmResultSuccess;
}

static SSourcePicture describe_picture(const H264Encoder *encoder, const uint8_t *planes) {
    int width = encoder->parameters.iPicWidth;
    int height = encoder->parameters.iPicHeight;
    size_t luma_bytes = (size_t)width * (size_t)height;
    uint8_t *luma = (uint8_t *)planes; /* it is only read */

    return (SSourcePicture){
        .iColorFormat = videoFormatI420,
        .iStride = {width, width / 2, width / 2},
        .pData = {luma, luma + luma_bytes, luma + luma_bytes + luma_bytes / 4},
        .iPicWidth = width,
        .iPicHeight = height,
    };
}

/* `bytes` begin with a start code. */
static void take_unit(const uint8_t *bytes, size_t size, H264Frame *frame) {
    assert(size > sizeof start_code && bytes[sizeof start_code - 1] == 1);
    H264Unit unit = {bytes + sizeof start_code, size - sizeof start_code};

    int type = unit.data[0] & UNIT_TYPE_MASK;
    if (type == UNIT_SEQUENCE_SET) {
        frame->sequence_set = unit;
    } else if (type == UNIT_PICTURE_SET) {
        frame->picture_set = unit;
    } else {
        assert(!frame->slice.data);
        frame->slice = unit;
    }
}

static H264Frame find_units(const SFrameBSInfo *output) {
    H264Frame frame = {0};
    for (int i = 0; i < output->iLayerNum; i++) {
        const SLayerBSInfo *layer = &output->sLayerInfo[i];
        const uint8_t *bytes = layer->pBsBuf;
        for (int unit = 0; unit < layer->iNalCount; unit++) {
            size_t size = (size_t)layer->pNalLengthInByte[unit];
            take_unit(bytes, size, &frame);
            bytes += size;
        }
    }
    return frame;
}

static bool try_to_encode(H264Encoder *encoder, const uint8_t *planes, H264FrameKind kind, H264Frame *frame) {
    if (!encoder->codec && !start_codec(encoder))
        return false;
    ISVCEncoder *codec = encoder->codec;

    int quantiser = encoder->quantiser + encoder->coarsening;
    if (kind == H264_KEY)
        quantiser -= KEY_FRAMES_FINER_BY;
    if (!set_quantiser(encoder, quantiser))
        return false;
    if (kind == H264_KEY)
        (*codec)->ForceIntraFrame(codec, true);

    SSourcePicture picture = describe_picture(encoder, planes);
    if ((*codec)->EncodeFrame(codec, &picture, &encoder->output) != cmResultSuccess)
        return false;

    *frame = find_units(&encoder->output);
    return frame->slice.data != NULL;
}

/* OpenH264 gives up, and must be started anew, when a frame takes two thirds of its picture's bytes. */
bool h264_encode(H264Encoder *encoder, const uint8_t *planes, H264FrameKind kind, H264Frame *frame,
                 Error *error) {
    assert(kind == H264_KEY || encoder->codec);
    if (kind == H264_KEY)
        encoder->coarsening = 0;

    while (!try_to_encode(encoder, planes, kind, frame)) {
        stop_codec(encoder);
        kind = H264_KEY;
        encoder->coarsening += DOUBLING;

        if (!deadline_check(error))
            return false;
        if (encoder->quantiser + encoder->coarsening > COARSEST_QUANTISER)
            return error_set(error, ERROR_UNAVAILABLE, "OpenH264 cannot encode a %dx%d frame: out of memory",
                             encoder->settings.width, encoder->settings.height);
    }
    return true;
}

static void write_unit(H264Unit unit, Buffer *out) {
    if (!unit.data)
        return;
    buffer_append(out, start_code, sizeof start_code);
    buffer_append(out, unit.data, unit.size);
}

void h264_write_annex_b(const H264Frame *frame, Buffer *out) {
    write_unit(frame->sequence_set, out);
    write_unit(frame->picture_set, out);
    write_unit(frame->slice, out);
}

void h264_name_codec(const H264Frame *key, char codec[H264_CODEC_SIZE]) {
    /* After the unit's header come the profile, its constraints and the level. */
    const uint8_t *set = key->sequence_set.data;
    snprintf(codec, H264_CODEC_SIZE, "avc1.%02x%02x%02x", set[1], set[2], set[3]);
}
