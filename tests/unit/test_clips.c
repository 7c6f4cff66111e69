/* Joined deflate streams, and GIFs of frames that no scene would give. */
#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "check.h"
#include "media/image/deflate_join.h"
#include "media/image/png_parts.h"
#include "media/image/sheet.h"

/* Noise is stored, a few bytes take the fixed codes, and the rest have codes of their own. */
static void append_piece(uint32_t *seed, Buffer *out) {
    size_t size = (size_t)exp(chance(seed, 0, 11.5));
    double spread = exp(chance(seed, 0, 9));
    double repeats = chance(seed, -0.1, 0.1);

    size_t start = out->size;
    uint8_t *bytes = buffer_extend(out, size);
    for (size_t at = 0; at < size; at++) {
        bytes[at] = (uint8_t)(int)(spread * log(chance(seed, 1e-6, 1)));
        if (at == 0 || chance(seed, 0, 1) > repeats)
            continue;

        size_t back = 1 + (size_t)chance(seed, 0, (double)at - 1);
        size_t end = at + (size_t)exp(chance(seed, 1, 6));
        for (; at < end && at < size; at++)
            bytes[at] = bytes[at - back];
        at--;
    }
    assert_int_equal(out->size, start + size);
}

static void joined_streams_inflate_to_their_pieces(void **unused) {
    struct libdeflate_decompressor *decompressor = libdeflate_alloc_decompressor();
    uint32_t seed = 1;
    for (int level = 0; level <= 6; level++) {
        enum { PIECES = 40 };
        struct libdeflate_compressor *compressor = libdeflate_alloc_compressor(level);
        Buffer plain = {0}, stream = {0};
        uint32_t checksum = 1;
        png_begin_zlib(&stream);

        for (int piece = 1; piece <= PIECES; piece++) {
            size_t from = plain.size, start = stream.size;
            append_piece(&seed, &plain);
            size_t size = plain.size - from;
            checksum = adler_join(checksum, libdeflate_adler32(1, plain.data + from, size), size);
            png_deflate(compressor, plain.data + from, size, &stream);
            if (piece < PIECES)
                deflate_leave_open(&stream, start);
        }
        png_append_32(&stream, checksum);

        uint8_t *found = malloc(plain.size);
        assert_int_equal(
            libdeflate_zlib_decompress(decompressor, stream.data, stream.size, found, plain.size, NULL),
            LIBDEFLATE_SUCCESS);
        assert_memory_equal(found, plain.data, plain.size);

        free(found);
        buffer_free(&plain);
        buffer_free(&stream);
        libdeflate_free_compressor(compressor);
    }
    libdeflate_free_decompressor(decompressor);
}

static void no_other_layout_has_a_shorter_long_side(void **unused) {
    uint32_t seed = 2;
    for (int round = 0; round < 2000; round++) {
        int count = (int)chance(&seed, 1, 200);
        int width = (int)exp(chance(&seed, 0, 6)), height = (int)exp(chance(&seed, 0, 6));
        SheetLayout layout;
        Error error;
        assert_true(sheet_lay_out(count, width, height, &layout, &error));
        assert_true(layout.columns * layout.rows >= count && layout.columns * (layout.rows - 1) < count);

        for (int columns = 1; columns <= count; columns++) {
            int rows = (count + columns - 1) / columns;
            double side = fmax(columns * (width + 2 * SHEET_MARGIN), rows * (height + 2 * SHEET_MARGIN));
            assert_true(fmax(layout.width, layout.height) <= side);
        }
    }
}

static int read_bytes(GifFileType *file, GifByteType *out, int size) {
    const uint8_t *bytes = reader_take(file->UserData, (size_t)size);
    if (!bytes)
        return 0;
    memcpy(out, bytes, (size_t)size);
    return size;
}

enum { SIDE = 24, PIXELS = SIDE * SIDE, FRAMES = 60 };

/* Draws a frame over the screen, as the GIF specification says, and compares. Then disposes of it. */
static void play_frame(GifFileType *file, int index, uint8_t screen[PIXELS][4], uint8_t wanted[PIXELS][4]) {
    const SavedImage *frame = &file->SavedImages[index];
    const GifImageDesc *box = &frame->ImageDesc;
    GraphicsControlBlock control;
    assert_int_equal(DGifSavedExtensionToGCB(file, index, &control), GIF_OK);
    assert_null(box->ColorMap);

    for (int i = 0; i < box->Width * box->Height; i++) {
        GifColorType color = file->SColorMap->Colors[frame->RasterBits[i]];
        uint8_t *pixel = screen[(box->Top + i / box->Width) * SIDE + box->Left + i % box->Width];
        if (frame->RasterBits[i] != control.TransparentColor)
            memcpy(pixel, (uint8_t[]){color.Red, color.Green, color.Blue, 255}, 4);
    }
    assert_memory_equal(screen, wanted, (size_t)4 * PIXELS);

    for (int y = box->Top; y < box->Top + box->Height && control.DisposalMode == DISPOSE_BACKGROUND; y++)
        memset(screen[y * SIDE + box->Left], 0, 4 * (size_t)box->Width);
}

static void a_gif_of_few_colours_plays_back_exactly_twice_over(void **unused) {
    static const uint8_t paints[][4] = {{0}, {0}, {0, 0, 0, 255}, {255, 255, 255, 255}, {201, 33, 90, 255}};
    static uint8_t frames[FRAMES][PIXELS][4];
    for (size_t i = 0; i < PIXELS; i++)
        memcpy(frames[0][i], paints[i * COUNT_OF(paints) / PIXELS], 4);

    /* Each frame paints or clears a box, which may be empty. */
    uint32_t seed = 3;
    for (int index = 1; index < FRAMES; index++) {
        memcpy(frames[index], frames[index - 1], sizeof frames[0]);
        const uint8_t *paint = paints[(int)chance(&seed, 0, 5)];
        int left = (int)chance(&seed, 0, SIDE), top = (int)chance(&seed, 0, SIDE);
        int right = (int)chance(&seed, left, SIDE + 1), bottom = (int)chance(&seed, top, SIDE + 1);
        for (int i = 0; i < (right - left) * (bottom - top); i++)
            memcpy(frames[index][(top + i / (right - left)) * SIDE + left + i % (right - left)], paint, 4);
    }

    Clip clip = {.format = &gif_format, .width = SIDE, .height = SIDE, .fps = 30, .frame_count = FRAMES};
    Buffer bytes = {0};
    Error error;
    for (int index = 0; index < FRAMES; index++)
        assert_true(clip_add(&clip, &(Image){frames[index][0], SIDE, SIDE}, &bytes, &error));
    assert_true(clip_finish(&clip, &bytes, &error));
    clip_free(&clip);

    Reader reader = {bytes.data, bytes.size};
    GifFileType *file = DGifOpen(&reader, read_bytes, NULL);
    assert_int_equal(DGifSlurp(file), GIF_OK);
    assert_int_equal(file->ImageCount, FRAMES);

    uint8_t screen[PIXELS][4] = {0};
    for (int step = 0; step < 2 * FRAMES; step++)
        play_frame(file, step % FRAMES, screen, frames[step % FRAMES]);
    DGifCloseFile(file, NULL);
    buffer_free(&bytes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(joined_streams_inflate_to_their_pieces),
        cmocka_unit_test(no_other_layout_has_a_shorter_long_side),
        cmocka_unit_test(a_gif_of_few_colours_plays_back_exactly_twice_over),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
