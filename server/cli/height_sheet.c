#include "cli/height_sheet.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/image/deflate_join.h"

enum { BIT_DEPTH = 16, LEVEL_BYTES = 2, FILTER_SUB = 1, FASTEST_LEVEL = 1, LINES_A_CHUNK = 32 };

/* A line begins with its filter. */
static size_t line_bytes(const SheetLayout *layout) {
    return 1 + LEVEL_BYTES * (size_t)layout->width;
}

static size_t line_count(const SheetLayout *layout) {
    return (size_t)(layout->height / layout->rows);
}

static bool begin_file(HeightSheet *sheet, const char *comment, Buffer *out, Error *error) {
    static const char keyword[] = "Comment";
    const SheetLayout *layout = &sheet->layout;
    sheet->lines = calloc(line_count(layout), line_bytes(layout));
    sheet->compressor = libdeflate_alloc_compressor(FASTEST_LEVEL);
    sheet->checksum = 1;
    if (!sheet->lines || !sheet->compressor)
        return error_no_memory(error);

    png_begin_file(out, layout->width, layout->height, BIT_DEPTH, PNG_GREY);
    size_t chunk = png_begin_chunk(out, "tEXt");
    buffer_append(out, keyword, sizeof keyword);
    buffer_text(out, comment);
    png_end_chunk(out, chunk);

    chunk = png_begin_chunk(out, "IDAT");
    png_begin_zlib(out);
    png_end_chunk(out, chunk);
    return true;
}

static size_t nearest_within(int place, int count) {
    if (place < 0)
        return 0;
    return (size_t)(place < count ? place : count - 1);
}

/* With its margin. */
static void place_frame(HeightSheet *sheet, const Buffer *frame) {
    const SheetLayout *layout = &sheet->layout;
    int width = layout->frame_width, height = layout->frame_height;
    const uint16_t *levels = (const uint16_t *)frame->data;
    assert(frame->size == (size_t)width * (size_t)height * sizeof *levels);

    int left, top;
    sheet_find_frame(layout, sheet->frames_added, &left, &top);
    uint8_t *corner = sheet->lines + 1 + LEVEL_BYTES * (size_t)(left - SHEET_MARGIN);

    for (int y = -SHEET_MARGIN; y < height + SHEET_MARGIN; y++) {
        const uint16_t *from = levels + nearest_within(y, height) * (size_t)width;
        uint8_t *to = corner + (size_t)(y + SHEET_MARGIN) * line_bytes(layout);
        for (int x = -SHEET_MARGIN; x < width + SHEET_MARGIN; x++, to += LEVEL_BYTES) {
            uint16_t level = from[nearest_within(x, width)];
            to[0] = (uint8_t)(level >> 8);
            to[1] = (uint8_t)level;
        }
    }
}

/* Each byte is stored less the same byte of the pixel before. */
static void filter_line(uint8_t *line, size_t bytes) {
    line[0] = FILTER_SUB;
    for (size_t i = bytes - 1; i > LEVEL_BYTES; i--)
        line[i] -= line[i - LEVEL_BYTES];
}

static void write_lines(HeightSheet *sheet, size_t first, size_t count, bool ends_sheet, Buffer *out) {
    size_t bytes = line_bytes(&sheet->layout);
    uint8_t *lines = sheet->lines + first * bytes;
    for (size_t i = 0; i < count; i++)
        filter_line(lines + i * bytes, bytes);
    sheet->checksum = libdeflate_adler32(sheet->checksum, lines, count * bytes);

    size_t chunk = png_begin_chunk(out, "IDAT");
    size_t start = out->size;
    png_deflate(sheet->compressor, lines, count * bytes, out);
    if (ends_sheet)
        png_append_32(out, sheet->checksum);
    else
        deflate_leave_open(out, start);
    png_end_chunk(out, chunk);

    memset(lines, 0, count * bytes);
}

static bool write_row(HeightSheet *sheet, bool is_last, Buffer *out, Error *error) {
    size_t total = line_count(&sheet->layout);
    for (size_t first = 0; first < total; first += LINES_A_CHUNK) {
        if (!deadline_check(error))
            return false;

        bool ends_row = total - first <= LINES_A_CHUNK;
        write_lines(sheet, first, ends_row ? total - first : LINES_A_CHUNK, is_last && ends_row, out);
    }

    if (is_last)
        png_end_file(out);
    return true;
}

bool height_sheet_add(HeightSheet *sheet, const Buffer *frame, const char *comment, Buffer *out,
                      Error *error) {
    if (sheet->frames_added == 0 && !begin_file(sheet, comment, out, error))
        return false;

    place_frame(sheet, frame);
    sheet->frames_added++;

    bool is_last = sheet->frames_added == sheet->layout.frame_count;
    bool fills_row = sheet->frames_added % sheet->layout.columns == 0;
    if ((is_last || fills_row) && !write_row(sheet, is_last, out, error))
        return false;

    if (out->failed)
        return error_no_memory(error);
    return true;
}

void height_sheet_free(HeightSheet *sheet) {
    free(sheet->lines);
    libdeflate_free_compressor(sheet->compressor);
}
