/* GIF: the first frame, on a clear canvas. What follows that frame is not read. */
#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/text.h"
#include "media/image/reader.h"

enum { SIGNATURE_BYTES = 6, PALETTE_SIZE = 256 };

typedef struct {
    Reader bytes;
    GifFileType *gif;
    int clear_index; /* or NO_TRANSPARENT_COLOR */
} Decoder;

/* Rows are stored in one pass, or if interlaced in four. */
typedef struct {
    int first_row, step;
} RowPass;

static bool recognises(const uint8_t *data, size_t size) {
    if (size < SIGNATURE_BYTES)
        return false;
    return memcmp(data, "GIF89a", SIGNATURE_BYTES) == 0 || memcmp(data, "GIF87a", SIGNATURE_BYTES) == 0;
}

static int supply_bytes(GifFileType *gif, GifByteType *out, int count) {
    const uint8_t *bytes = reader_take(gif->UserData, (size_t)count);
    if (!bytes)
        return 0;

    memcpy(out, bytes, (size_t)count);
    return count;
}

static bool refuse(const Decoder *decoder, int code, Error *error) {
    if (decoder->bytes.failed)
        return image_damaged(&gif_reader, "it ends before its last pixel", error);
    if (code == D_GIF_ERR_NOT_ENOUGH_MEM)
        return error_no_memory(error);
    return image_damaged(&gif_reader, GifErrorString(code), error);
}

/* An extension is a run of blocks, each with its length first. One kind says which colour is clear. */
static bool read_extension(Decoder *decoder) {
    int kind;
    GifByteType *block;
    if (DGifGetExtension(decoder->gif, &kind, &block) != GIF_OK)
        return false;

    if (kind == GRAPHICS_EXT_FUNC_CODE && block) {
        GraphicsControlBlock control;
        if (DGifExtensionToGCB(block[0], block + 1, &control) == GIF_OK)
            decoder->clear_index = control.TransparentColor;
    }

    while (block) {
        if (DGifGetExtensionNext(decoder->gif, &block) != GIF_OK)
            return false;
    }
    return true;
}

/* Reads up to the first frame's pixels. The caller closes the decoder, also after a failure. */
static bool open_first_frame(Decoder *decoder, const uint8_t *data, size_t size, Error *error) {
    *decoder = (Decoder){.bytes = {.data = data, .left = size}, .clear_index = NO_TRANSPARENT_COLOR};
    int code = 0;
    decoder->gif = DGifOpen(&decoder->bytes, supply_bytes, &code);
    if (!decoder->gif)
        return refuse(decoder, code, error);

    while (true) {
        GifRecordType record;
        if (DGifGetRecordType(decoder->gif, &record) != GIF_OK)
            return refuse(decoder, decoder->gif->Error, error);
        if (record == IMAGE_DESC_RECORD_TYPE)
            break;
        if (record != EXTENSION_RECORD_TYPE)
            return image_damaged(&gif_reader, "it has no frame", error);
        if (!read_extension(decoder))
            return refuse(decoder, decoder->gif->Error, error);
    }

    if (DGifGetImageHeader(decoder->gif) != GIF_OK)
        return refuse(decoder, decoder->gif->Error, error);
    if (decoder->gif->Image.Width < 1 || decoder->gif->Image.Height < 1)
        return image_damaged(&gif_reader, "its first frame is empty", error);
    return true;
}

static void close_decoder(Decoder *decoder) {
    if (decoder->gif)
        DGifCloseFile(decoder->gif, NULL);
}

/* Browsers enlarge a canvas that is too small for the first frame. */
static int canvas_side(int declared, int frame_end) {
    return declared > frame_end ? declared : frame_end;
}

static bool measure(const uint8_t *data, size_t size, Image *image, Error *error) {
    Decoder decoder;
    bool opened = open_first_frame(&decoder, data, size, error);
    if (opened) {
        const GifFileType *gif = decoder.gif;
        image->width = canvas_side(gif->SWidth, gif->Image.Left + gif->Image.Width);
        image->height = canvas_side(gif->SHeight, gif->Image.Top + gif->Image.Height);
    }

    close_decoder(&decoder);
    return opened;
}

/* Indices past the file's own colours are black. */
static void fill_palette(const ColorMapObject *colors, int clear_index, uint8_t palette[PALETTE_SIZE][4]) {
    for (int i = 0; i < PALETTE_SIZE; i++) {
        GifColorType color = {0};
        if (i < colors->ColorCount && i != clear_index)
            color = colors->Colors[i];

        palette[i][0] = color.Red;
        palette[i][1] = color.Green;
        palette[i][2] = color.Blue;
        palette[i][3] = i == clear_index ? 0 : 255;
    }
}

static bool read_pass(Decoder *decoder, RowPass pass, uint8_t palette[PALETTE_SIZE][4], Image *image,
                      Error *error) {
    const GifImageDesc *frame = &decoder->gif->Image;
    size_t width = (size_t)frame->Width;

    for (int y = pass.first_row; y < frame->Height; y += pass.step) {
        if (!deadline_check(error))
            return false;

        /* The indices are read into the start of the row, and widened from its end. */
        uint8_t *row =
            image->pixels + 4 * ((size_t)(frame->Top + y) * (size_t)image->width + (size_t)frame->Left);
        if (DGifGetLine(decoder->gif, row, frame->Width) != GIF_OK)
            return refuse(decoder, decoder->gif->Error, error);
        for (size_t x = width; x > 0; x--)
            memcpy(row + 4 * (x - 1), palette[row[x - 1]], 4);
    }
    return true;
}

static bool read_frame(Decoder *decoder, Image *image, Error *error) {
    static const RowPass interlaced[] = {{0, 8}, {4, 8}, {2, 4}, {1, 2}};
    const GifFileType *gif = decoder->gif;
    const ColorMapObject *colors = gif->Image.ColorMap ? gif->Image.ColorMap : gif->SColorMap;
    if (!colors)
        return image_damaged(&gif_reader, "it has no table of colours", error);

    uint8_t palette[PALETTE_SIZE][4];
    fill_palette(colors, decoder->clear_index, palette);
    image->pixels = calloc(image_bytes(image), 1);
    if (!image->pixels)
        return error_no_memory(error);

    if (!gif->Image.Interlace)
        return read_pass(decoder, (RowPass){0, 1}, palette, image, error);
    for (size_t i = 0; i < COUNT_OF(interlaced); i++) {
        if (!read_pass(decoder, interlaced[i], palette, image, error))
            return false;
    }
    return true;
}

static bool decode(const uint8_t *data, size_t size, Image *image, Error *error) {
    Decoder decoder;
    bool ok = open_first_frame(&decoder, data, size, error);
    if (ok)
        ok = read_frame(&decoder, image, error);
    close_decoder(&decoder);

    if (ok)
        image_find_opacity(image);
    return ok;
}

const ImageReader gif_reader = {
    .title = "GIF",
    .media_type = "image/gif",
    .recognises = recognises,
    .measure = measure,
    .decode = decode,
};
