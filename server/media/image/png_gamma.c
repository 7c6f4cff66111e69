#include "media/image/png_gamma.h"

#include <lcms2.h>
#include <libdeflate.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/image/bytes.h"
#include "media/image/srgb.h"

/* Browsers leave a picture alone if its exponent is within 5% of the usual one. */
#define USUAL_EXPONENT 2.2f
#define USUAL_TOLERANCE 0.05f

#define GAMA_UNIT 100000.0f

enum { LARGEST_PROFILE = 4 << 20 };

/* From a sample to linear light, both 0..1: a profile's curves if there is one, else a power. */
typedef struct {
    cmsHPROFILE profile;
    const cmsToneCurve *of_channel[3]; /* the profile's own */
    float exponent;
} Curve;

static float to_linear(const Curve *curve, int channel, float sample) {
    if (curve->profile)
        return cmsEvalToneCurveFloat(curve->of_channel[channel], sample);
    return powf(sample, curve->exponent);
}

/* The chunk is a name, a NUL, a byte for the method, and the profile as zlib. NULL if it cannot be read. */
static cmsHPROFILE open_profile(Reader chunk) {
    const uint8_t *name_end = memchr(chunk.data, 0, chunk.left);
    if (!name_end)
        return NULL;
    reader_take(&chunk, (size_t)(name_end - chunk.data) + 2);
    if (chunk.failed)
        return NULL;

    struct libdeflate_decompressor *inflater = libdeflate_alloc_decompressor();
    uint8_t *bytes = malloc(LARGEST_PROFILE);
    cmsHPROFILE profile = NULL;
    if (inflater && bytes) {
        size_t size;
        enum libdeflate_result result =
            libdeflate_zlib_decompress(inflater, chunk.data, chunk.left, bytes, LARGEST_PROFILE, &size);
        if (result == LIBDEFLATE_SUCCESS)
            profile = cmsOpenProfileFromMem(bytes, (cmsUInt32Number)size);
    }

    libdeflate_free_decompressor(inflater);
    free(bytes);
    return profile;
}

/* False if there is no profile that can be read. One that is all tables, with no curves, counts as sRGB. */
static bool read_profile(Reader chunk, Curve *curve) {
    static const cmsTagSignature tags[3] = {cmsSigRedTRCTag, cmsSigGreenTRCTag, cmsSigBlueTRCTag};
    if (!chunk.data)
        return false;
    cmsHPROFILE profile = open_profile(chunk);
    if (!profile)
        return false;

    bool grey = cmsGetColorSpace(profile) == cmsSigGrayData;
    for (int c = 0; c < 3; c++) {
        curve->of_channel[c] = cmsReadTag(profile, grey ? cmsSigGrayTRCTag : tags[c]);
        if (!curve->of_channel[c]) {
            cmsCloseProfile(profile);
            return true;
        }
    }

    curve->profile = profile;
    return true;
}

static Curve choose_curve(const PngColorChunks *chunks) {
    enum { CICP_BYTES = 4, CICP_TRANSFER = 1, TRANSFER_LINEAR = 8, GAMA_BYTES = 4 };
    Curve curve = {.exponent = USUAL_EXPONENT};

    if (chunks->cicp.left == CICP_BYTES) {
        if (chunks->cicp.data[CICP_TRANSFER] == TRANSFER_LINEAR)
            curve.exponent = 1;
        return curve;
    }
    if (read_profile(chunks->iccp, &curve))
        return curve;
    if (chunks->srgb.data || chunks->gama.left != GAMA_BYTES)
        return curve;

    /* The chunk says that sample = light ^ gamma. */
    uint32_t gamma = big_endian_32(chunks->gama.data);
    if (gamma > 0)
        curve.exponent = GAMA_UNIT / (float)gamma;
    return curve;
}

/* A curve that takes 1/2 to `light` acts there as the exponent -log2(light). sRGB's own is 2.22. */
static bool is_usual(const Curve *curve) {
    for (int c = 0; c < 3; c++) {
        float exponent = -log2f(to_linear(curve, c, 0.5f));
        if (fabsf(exponent / USUAL_EXPONENT - 1) > USUAL_TOLERANCE)
            return false;
    }
    return true;
}

/* The sRGB byte for each of `levels` samples, for one channel after another. */
static uint8_t *tabulate(const Curve *curve, size_t levels) {
    uint8_t *table = malloc(3 * levels);
    if (!table)
        return NULL;

    for (int c = 0; c < 3; c++) {
        for (size_t level = 0; level < levels; level++) {
            float light = to_linear(curve, c, (float)level / (float)(levels - 1));
            float encoded = srgb_from_linear(fminf(fmaxf(light, 0), 1));
            table[c * levels + level] = (uint8_t)lrintf(255 * encoded);
        }
    }
    return table;
}

static bool look_up_rows(const uint8_t *table, size_t levels, const uint16_t *deep, Image *image,
                         Error *error) {
    size_t row_samples = 4 * (size_t)image->width;
    for (size_t row = 0; row < image_bytes(image); row += row_samples) {
        if (!deadline_check(error))
            return false;

        for (size_t at = row; at < row + row_samples; at += 4) {
            for (size_t c = 0; c < 3; c++) {
                size_t level = deep ? deep[at + c] : image->raw[at + c];
                image->pixels[at + c] = table[c * levels + level];
            }
            image->pixels[at + 3] = image->raw[at + 3];
        }
    }
    return true;
}

/* 16-bit samples are converted before they are rounded, or the shadows of a linear picture would band. */
static bool convert(const Curve *curve, const uint16_t *deep, Image *image, Error *error) {
    image->raw = image->pixels;
    image->pixels = malloc(image_bytes(image));
    if (!image->pixels)
        return error_no_memory(error);

    size_t levels = deep ? UINT16_MAX + 1 : UINT8_MAX + 1;
    uint8_t *table = tabulate(curve, levels);
    if (!table)
        return error_no_memory(error);

    bool converted = look_up_rows(table, levels, deep, image, error);
    free(table);
    return converted;
}

bool png_apply_gamma(const PngColorChunks *chunks, const uint16_t *deep, Image *image, Error *error) {
    Curve curve = choose_curve(chunks);
    bool ok = true;
    if (!is_usual(&curve))
        ok = convert(&curve, deep, image, error);

    if (curve.profile)
        cmsCloseProfile(curve.profile);
    return ok;
}
