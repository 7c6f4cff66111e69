/* Baseline JPEG. It has no alpha, so a picture is laid over black.
 *
 * This uses libjpeg's own interface: TurboJPEG's cannot be stopped, and lets variables in the environment,
 * such as TJ_RESTART, change the file so that its halves cannot be joined. */
#include <setjmp.h>
#include <stdio.h>
#include <stdlib.h>

#include <jpeglib.h>

#include "base/deadline.h"
#include "media/format.h"
#include "media/image/jpeg_halves.h"
#include "media/image/srgb.h"

enum { STRIP_ROWS = 16, CHUNK_BYTES = 64 << 10 };

typedef struct {
    struct jpeg_compress_struct jpeg; /* first, so that callbacks can find the rest */
    struct jpeg_error_mgr errors;
    struct jpeg_destination_mgr destination;
    jmp_buf failure; /* libjpeg cannot return one */
    Buffer file;
    uint8_t chunk[CHUNK_BYTES]; /* libjpeg fills it, and it is appended to the file */
} Compressor;

_Noreturn static void on_error(j_common_ptr jpeg) {
    longjmp(((Compressor *)jpeg)->failure, 1);
}

static void begin_chunk(j_compress_ptr jpeg) {
    jpeg->dest->next_output_byte = ((Compressor *)jpeg)->chunk;
    jpeg->dest->free_in_buffer = CHUNK_BYTES;
}

static boolean take_full_chunk(j_compress_ptr jpeg) {
    Compressor *compressor = (Compressor *)jpeg;
    buffer_append(&compressor->file, compressor->chunk, CHUNK_BYTES);
    begin_chunk(jpeg);
    return TRUE;
}

static void take_last_chunk(j_compress_ptr jpeg) {
    Compressor *compressor = (Compressor *)jpeg;
    buffer_append(&compressor->file, compressor->chunk, CHUNK_BYTES - jpeg->dest->free_in_buffer);
}

static void free_compressor(void *kept) {
    Compressor *compressor = kept;
    jpeg_destroy_compress(&compressor->jpeg);
    buffer_free(&compressor->file);
    free(compressor);
}

static bool set_up(Compressor *compressor) {
    struct jpeg_compress_struct *jpeg = &compressor->jpeg;
    jpeg->err = jpeg_std_error(&compressor->errors);
    compressor->errors.error_exit = on_error;
    if (setjmp(compressor->failure))
        return false;

    jpeg_create_compress(jpeg);
    compressor->destination.init_destination = begin_chunk;
    compressor->destination.empty_output_buffer = take_full_chunk;
    compressor->destination.term_destination = take_last_chunk;
    jpeg->dest = &compressor->destination;
    return true;
}

static Compressor *create_compressor(void) {
    Compressor *compressor = calloc(1, sizeof *compressor);
    if (!compressor)
        return NULL;

    if (!set_up(compressor)) {
        free_compressor(compressor);
        return NULL;
    }
    return compressor;
}

static void configure(struct jpeg_compress_struct *jpeg, const Image *image, int quality) {
    jpeg->image_width = (JDIMENSION)image->width;
    jpeg->image_height = (JDIMENSION)image->height;
    jpeg->input_components = 4;
    jpeg->in_color_space = JCS_EXT_RGBX;
    jpeg_set_defaults(jpeg);
    jpeg_set_quality(jpeg, quality, TRUE);

    int luma_per_color = quality >= JPEG_FULL_COLOR ? 1 : 2;
    jpeg->comp_info[0].h_samp_factor = luma_per_color;
    jpeg->comp_info[0].v_samp_factor = luma_per_color;
}

/* `over_black` has room for a strip. */
static void write_strip(struct jpeg_compress_struct *jpeg, const Image *image, uint8_t *over_black) {
    size_t row_bytes = 4 * (size_t)image->width;
    JDIMENSION rows_left = jpeg->image_height - jpeg->next_scanline;
    JDIMENSION count = rows_left < STRIP_ROWS ? rows_left : STRIP_ROWS;

    uint8_t *strip = image->pixels + row_bytes * jpeg->next_scanline;
    if (!image->opaque) {
        srgb_premultiply(over_black, strip, (size_t)image->width * count);
        strip = over_black;
    }

    JSAMPROW rows[STRIP_ROWS];
    for (size_t i = 0; i < count; i++)
        rows[i] = strip + row_bytes * i;
    jpeg_write_scanlines(jpeg, rows, count);
}

static bool compress(Compressor *compressor, const Image *image, int quality, uint8_t *over_black) {
    struct jpeg_compress_struct *jpeg = &compressor->jpeg;
    if (setjmp(compressor->failure))
        return false;

    configure(jpeg, image, quality);
    jpeg_start_compress(jpeg, TRUE);

    while (jpeg->next_scanline < jpeg->image_height) {
        Error ignored;
        if (!deadline_check(&ignored))
            return false;
        write_strip(jpeg, image, over_black);
    }

    jpeg_finish_compress(jpeg);
    return !compressor->file.failed;
}

static bool encode(ImageEncoder *encoder, const Image *image, int quality, Buffer *out) {
    void **kept = image_encoder_compressor(encoder, &jpeg_format);
    if (!*kept)
        *kept = create_compressor();
    Compressor *compressor = *kept;
    uint8_t *over_black = buffer_reuse(&encoder->scratch, 4 * (size_t)image->width * STRIP_ROWS);
    if (!compressor || !over_black)
        return false;

    buffer_reuse(&compressor->file, 0);
    if (!compress(compressor, image, quality, over_black)) {
        jpeg_abort_compress(&compressor->jpeg);
        return false;
    }

    /* Copied now that its size is known, so that a frame that is kept wastes no memory. */
    buffer_append(out, compressor->file.data, compressor->file.size);
    return true;
}

const OutputFormat jpeg_format = {
    .name = "jpg",
    .other_name = "jpeg",
    .media_type = "image/jpeg",
    .lossy = true,
    .encode = encode,
    .free_compressor = free_compressor,
    .halves = &(const HalvesHooks){.split = jpeg_split, .join = jpeg_join},
};
