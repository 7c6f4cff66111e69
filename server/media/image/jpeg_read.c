/* JPEG, turned upright as its Exif data says. libjpeg only warns of many faults, and makes up the pixels that
 * it lacks. A file is refused if pixels would be made up, and read if it merely breaks the rules.
 *
 * libjpeg cannot return a failure: its callbacks fill in the Error and jump back to `with_decoder`. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <jpeglib.h>

#include <jerror.h>

#include "base/deadline.h"
#include "media/image/bytes.h"
#include "media/image/exif.h"
#include "media/image/reader.h"

/* Each scan costs a pass over the whole picture, and may take only a few bytes. Real files have a dozen. */
enum { MOST_SCANS = 500 };

typedef struct {
    struct jpeg_decompress_struct jpeg; /* first, so that callbacks can find the rest */
    struct jpeg_error_mgr errors;
    struct jpeg_progress_mgr progress;
    jmp_buf failure;
    Error *error;
    bool ran_out;    /* the file has no end marker */
    int orientation; /* 0 until Exif data is found */
} Decoder;

static bool recognises(const uint8_t *data, size_t size) {
    return size >= 3 && memcmp(data, "\xff\xd8\xff", 3) == 0;
}

_Noreturn static void fail_as_damaged(Decoder *decoder, const char *cause) {
    image_damaged(&jpeg_reader, decoder->ran_out ? "it ends before its last pixel" : cause, decoder->error);
    longjmp(decoder->failure, 1);
}

/* Sound files, of kinds that libjpeg does not decode. NULL for any other message. */
static const char *unsupported_kind(int message) {
    switch (message) {
    case JERR_BAD_PRECISION:
        return "has more than 8 bits a sample";
    case JERR_SOF_UNSUPPORTED:
        return "is lossless or hierarchical";
    case JERR_FRACT_SAMPLE_NOTIMPL:
        return "samples its colours at a fractional ratio";
    case JERR_CONVERSION_NOTIMPL:
        return "is not grey, RGB or CMYK";
    default:
        return NULL;
    }
}

_Noreturn static void on_error(j_common_ptr jpeg) {
    Decoder *decoder = (Decoder *)jpeg;
    if (jpeg->err->msg_code == JERR_OUT_OF_MEMORY) {
        error_no_memory(decoder->error);
        longjmp(decoder->failure, 1);
    }

    const char *kind = unsupported_kind(jpeg->err->msg_code);
    if (kind && !decoder->ran_out) {
        error_format(decoder->error, ERROR_INVALID,
                     "the JPEG file %s, which cannot be read; save it as an ordinary JPEG or a PNG", kind);
        longjmp(decoder->failure, 1);
    }

    char cause[JMSG_LENGTH_MAX];
    jpeg->err->format_message(jpeg, cause);
    fail_as_damaged(decoder, cause);
}

static void on_message(j_common_ptr jpeg, int level) {
    bool is_warning = level < 0;
    if (!is_warning)
        return;

    switch (jpeg->err->msg_code) {
    case JWRN_NOT_SEQUENTIAL:  /* fields of the scan's header that only a progressive file uses */
    case JWRN_EXTRANEOUS_DATA: /* padding between segments */
    case JWRN_JFIF_MAJOR:
    case JWRN_ADOBE_XFORM:
        return;
    case JWRN_JPEG_EOF: /* harmless if only the end marker is missing; see check_whole */
        ((Decoder *)jpeg)->ran_out = true;
        return;
    default:
        on_error(jpeg);
    }
}

/* Called for each row of blocks. */
static void on_progress(j_common_ptr jpeg) {
    Decoder *decoder = (Decoder *)jpeg;
    if (decoder->jpeg.input_scan_number > MOST_SCANS) {
        error_format(decoder->error, ERROR_INVALID, "the JPEG file has more than %d scans", MOST_SCANS);
        longjmp(decoder->failure, 1);
    }
    if (!deadline_check(decoder->error))
        longjmp(decoder->failure, 1);
}

/* Called just after an APP1 marker, with the rest of the file in the source's buffer. Looks into the segment,
 * whose length counts itself, and skips it. */
static boolean on_app1(j_decompress_ptr jpeg) {
    static const char label[] = "Exif\0";
    enum { LENGTH_BYTES = 2, TIFF_START = LENGTH_BYTES + sizeof label };
    Decoder *decoder = (Decoder *)jpeg;
    const uint8_t *segment = jpeg->src->next_input_byte;
    size_t left = jpeg->src->bytes_in_buffer;

    if (left < LENGTH_BYTES || big_endian_16(segment) > left) {
        decoder->ran_out = true;
        fail_as_damaged(decoder, NULL);
    }
    size_t length = big_endian_16(segment);

    bool is_exif = length >= TIFF_START && memcmp(segment + LENGTH_BYTES, label, sizeof label) == 0;
    if (is_exif && !decoder->orientation && jpeg->input_scan_number == 0)
        decoder->orientation = exif_orientation(segment + TIFF_START, length - TIFF_START);

    jpeg->src->skip_input_data(jpeg, length > LENGTH_BYTES ? (long)length : LENGTH_BYTES);
    return TRUE;
}

/* Reads the header, and then calls `work`. The decoder lives in the caller, so that it outlasts the jump. */
static bool with_decoder(Decoder *decoder, const uint8_t *data, size_t size, void (*work)(Decoder *, Image *),
                         Image *image) {
    struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
    jpeg->err = jpeg_std_error(&decoder->errors);
    decoder->errors.error_exit = on_error;
    decoder->errors.emit_message = on_message;
    decoder->progress.progress_monitor = on_progress;
    if (setjmp(decoder->failure)) {
        jpeg_destroy_decompress(jpeg);
        return false;
    }

    jpeg_create_decompress(jpeg);
    jpeg->mem->max_memory_to_use = 0; /* no limit, whatever JPEGMEM in the environment says */
    jpeg->progress = &decoder->progress;
    jpeg_set_marker_processor(jpeg, JPEG_APP0 + 1, on_app1);
    jpeg_mem_src(jpeg, data, size);
    jpeg_read_header(jpeg, TRUE);

    work(decoder, image);
    jpeg_destroy_decompress(jpeg);
    return true;
}

static void read_size(Decoder *decoder, Image *image) {
    image->width = (int)decoder->jpeg.image_width;
    image->height = (int)decoder->jpeg.image_height;
}

static bool measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    Decoder decoder = {.error = error};
    return with_decoder(&decoder, data, size, read_size, image);
}

/* JPEG stores each ink inverted, as the share of light that it lets through. The shares multiply. */
static void cmyk_to_rgba(uint8_t *pixels, size_t count) {
    for (uint8_t *pixel = pixels; pixel < pixels + 4 * count; pixel += 4) {
        unsigned past_black = pixel[3];
        for (int c = 0; c < 3; c++)
            pixel[c] = (uint8_t)((pixel[c] * past_black + 127) / 255);
        pixel[3] = 255;
    }
}

static bool has_every_scan(const struct jpeg_decompress_struct *jpeg, int component) {
    if (!jpeg->progressive_mode)
        return jpeg->comp_info[component].quant_table != NULL; /* which its scan sets */

    for (int k = 0; k < DCTSIZE2; k++) {
        int bits_to_come = jpeg->coef_bits[component][k];
        if (bits_to_come != 0)
            return false;
    }
    return true;
}

/* libjpeg warns of a Huffman scan that is cut short, but not of an arithmetic one, nor of missing scans. */
static void check_whole(Decoder *decoder) {
    const struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
    if (!decoder->ran_out)
        return;
    if (jpeg->arith_code)
        fail_as_damaged(decoder, NULL);

    for (int component = 0; component < jpeg->num_components; component++) {
        if (!has_every_scan(jpeg, component))
            fail_as_damaged(decoder, NULL);
    }
}

/* What follows the last pixel is not read, so it cannot be at fault. */
static void read_pixels(Decoder *decoder, Image *image) {
    struct jpeg_decompress_struct *jpeg = &decoder->jpeg;
    bool cmyk = jpeg->jpeg_color_space == JCS_CMYK || jpeg->jpeg_color_space == JCS_YCCK;
    jpeg->out_color_space = cmyk ? JCS_CMYK : JCS_EXT_RGBA;
    jpeg_start_decompress(jpeg);

    size_t width = (size_t)image->width;
    while (jpeg->output_scanline < jpeg->output_height) {
        JSAMPROW row = image->pixels + 4 * width * jpeg->output_scanline;
        jpeg_read_scanlines(jpeg, &row, 1);
        if (cmyk)
            cmyk_to_rgba(row, width);
    }

    check_whole(decoder);
}

static bool decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    image->opaque = true;
    image->pixels = malloc(image_bytes(image));
    if (!image->pixels)
        return error_no_memory(error);

    Decoder decoder = {.error = error};
    if (!with_decoder(&decoder, data, size, read_pixels, image))
        return false;

    if (!decoder.orientation)
        return true;
    return exif_turn_upright(image, decoder.orientation, error);
}

const ImageReader jpeg_reader = {
    .title = "JPEG",
    .media_type = "image/jpeg",
    .recognises = recognises,
    .measure = measure,
    .decode = decode,
};
