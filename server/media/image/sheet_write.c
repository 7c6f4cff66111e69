/* A sprite sheet's PNG. A line of it crosses a whole row of frames, so none can be written until that row is
 * complete. Meanwhile the frames are kept deflated, in slices of a few lines, and the row is then put
 * together a slice at a time. So no more is ever held than one slice and about one row's share of the file.
 */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/image/deflate_join.h"
#include "media/image/png_parts.h"
#include "media/image/sheet.h"

enum { COMPRESSION_LEVEL = 5, FASTEST_LEVEL = 1, SLICE_LINES = 32 };

/* A cell is a frame with its margin. */
typedef struct {
    SheetLayout layout;
    int cell_width, cell_height;
    struct libdeflate_compressor *compressor, *quick_compressor;
    struct libdeflate_decompressor *decompressor;
    uint32_t checksum; /* of all that has been written */

    uint8_t *cell_slice, *sheet_slice; /* pixels */
    int slice_count;
    Buffer kept[]; /* for each slice, a block for each cell of the row so far */
} Sheet;

static void free_sheet(void *state) {
    Sheet *sheet = state;
    libdeflate_free_compressor(sheet->compressor);
    libdeflate_free_compressor(sheet->quick_compressor);
    libdeflate_free_decompressor(sheet->decompressor);
    free(sheet->cell_slice);
    free(sheet->sheet_slice);
    for (int slice = 0; slice < sheet->slice_count; slice++)
        buffer_free(&sheet->kept[slice]);
    free(sheet);
}

static bool begin_file(Clip *clip, Buffer *out, Error *error) {
    SheetLayout layout;
    if (!sheet_lay_out(clip->frame_count, clip->width, clip->height, &layout, error))
        return false;

    int cell_width = layout.width / layout.columns;
    int cell_height = layout.height / layout.rows;
    int slice_count = (cell_height + SLICE_LINES - 1) / SLICE_LINES;
    Sheet *sheet = calloc(1, sizeof *sheet + (size_t)slice_count * sizeof(Buffer));
    if (!sheet)
        return error_no_memory(error);

    clip->state = sheet;
    *sheet = (Sheet){
        .layout = layout,
        .cell_width = cell_width,
        .cell_height = cell_height,
        .compressor = libdeflate_alloc_compressor(COMPRESSION_LEVEL),
        .quick_compressor = libdeflate_alloc_compressor(FASTEST_LEVEL),
        .decompressor = libdeflate_alloc_decompressor(),
        .checksum = 1,
        .cell_slice = malloc((size_t)cell_width * SLICE_LINES * 4),
        .sheet_slice = malloc((size_t)layout.width * SLICE_LINES * 4),
        .slice_count = slice_count,
    };
    if (!sheet->compressor || !sheet->quick_compressor || !sheet->decompressor || !sheet->cell_slice ||
        !sheet->sheet_slice)
        return error_no_memory(error);

    png_begin_file(out, layout.width, layout.height, 8, PNG_RGBA);
    size_t chunk = png_begin_chunk(out, "IDAT");
    png_begin_zlib(out);
    png_end_chunk(out, chunk);
    return true;
}

static int lines_in_slice(const Sheet *sheet, int slice) {
    int left = sheet->cell_height - slice * SLICE_LINES;
    return left < SLICE_LINES ? left : SLICE_LINES;
}

static void copy_cell_line(const Image *frame, int cell_y, uint8_t *line) {
    int y = cell_y < SHEET_MARGIN ? 0 : cell_y - SHEET_MARGIN;
    if (y >= frame->height)
        y = frame->height - 1;

    size_t row_bytes = 4 * (size_t)frame->width;
    const uint8_t *row = frame->pixels + (size_t)y * row_bytes;
    uint8_t *inside = line + (size_t)4 * SHEET_MARGIN;
    memcpy(inside, row, row_bytes);
    for (size_t x = 0; x < SHEET_MARGIN; x++) {
        memcpy(line + 4 * x, row, 4);
        memcpy(inside + row_bytes + 4 * x, row + row_bytes - 4, 4);
    }
}

static bool keep_slice(Clip *clip, const Image *frame, int slice, Error *error) {
    Sheet *sheet = clip->state;
    size_t line_bytes = 4 * (size_t)sheet->cell_width;
    int lines = lines_in_slice(sheet, slice);
    for (int line = 0; line < lines; line++)
        copy_cell_line(frame, slice * SLICE_LINES + line, sheet->cell_slice + (size_t)line * line_bytes);

    Buffer *deflated = &clip->scratch;
    buffer_truncate(deflated, 0);
    png_deflate(sheet->quick_compressor, sheet->cell_slice, (size_t)lines * line_bytes, deflated);
    buffer_block(&sheet->kept[slice], deflated->data, deflated->size);
    if (deflated->failed || sheet->kept[slice].failed)
        return error_no_memory(error);
    return deadline_check(error);
}

/* Cells past the last frame are clear. */
static PngRows gather_slice(Sheet *sheet, int slice) {
    size_t lines = (size_t)lines_in_slice(sheet, slice);
    size_t cell_bytes = 4 * (size_t)sheet->cell_width;
    size_t stride = 4 * (size_t)sheet->layout.width;
    memset(sheet->sheet_slice, 0, lines * stride);

    Buffer *kept = &sheet->kept[slice];
    Reader cells = {kept->data, kept->size};
    for (uint8_t *corner = sheet->sheet_slice; cells.left > 0; corner += cell_bytes) {
        Reader cell = reader_block(&cells);
        __attribute__((unused)) enum libdeflate_result result = libdeflate_deflate_decompress(
            sheet->decompressor, cell.data, cell.left, sheet->cell_slice, lines * cell_bytes, NULL);
        assert(result == LIBDEFLATE_SUCCESS);

        for (size_t line = 0; line < lines; line++)
            memcpy(corner + line * stride, sheet->cell_slice + line * cell_bytes, cell_bytes);
    }

    buffer_truncate(kept, 0);
    return (PngRows){sheet->sheet_slice, sheet->layout.width, (int)lines, stride};
}

static bool write_slice(Clip *clip, int slice, bool ends_sheet, Buffer *out, Error *error) {
    Sheet *sheet = clip->state;
    Buffer *filtered = &clip->scratch;
    PngRows rows = gather_slice(sheet, slice);
    if (!png_filter(sheet->quick_compressor, &rows, PNG_RGBA, filtered))
        return error_no_memory(error);
    sheet->checksum = libdeflate_adler32(sheet->checksum, filtered->data, filtered->size);

    size_t chunk = png_begin_chunk(out, "IDAT");
    size_t start = out->size;
    png_deflate(sheet->compressor, filtered->data, filtered->size, out);
    if (ends_sheet)
        png_append_32(out, sheet->checksum);
    else
        deflate_leave_open(out, start);
    png_end_chunk(out, chunk);
    return deadline_check(error);
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    const Sheet *sheet = clip->state;
    for (int slice = 0; slice < sheet->slice_count; slice++) {
        if (!keep_slice(clip, frame, slice, error))
            return false;
    }

    long count = clip->frames_added + 1;
    bool is_last = count == clip->frame_count;
    if (!is_last && count % sheet->layout.columns != 0)
        return true;

    for (int slice = 0; slice < sheet->slice_count; slice++) {
        if (!write_slice(clip, slice, is_last && slice == sheet->slice_count - 1, out, error))
            return false;
    }
    if (is_last)
        png_end_file(out);
    return true;
}

const OutputFormat sheet_format = {
    .name = "png",
    .media_type = "image/png",
    .moves = true,
    .clip = &(const ClipHooks){.begin = begin_file, .add = add_frame, .free_state = free_sheet},
};
