/* GIF: an animation that loops for ever, with one palette.
 *
 * A frame is drawn over what a player already shows, so it holds only what has changed. It cannot make a
 * pixel clear again: the frame before has to ask for its own patch to be wiped. So each frame is written only
 * once the next is known. */
#include <assert.h>
#include <gif_lib.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/format.h"
#include "media/image/changes.h"
#include "media/image/cutout.h"
#include "media/image/dither.h"

enum {
    TICKS_A_SECOND = 100,
    LONGEST_DELAY = 65535, /* in ticks */
    /* Fewer unchanged pixels in a row are written again, since a short gap costs more than it saves. */
    SHORTEST_GAP = 6,
    COLOR_BITS = 8,
};

typedef struct {
    PaletteSample sample;
    long frames_studied;
    Dither *dither;

    GifFileType *file;
    Buffer *out; /* only during a hook */

    /* Each has a palette's entry for every pixel. */
    uint8_t *shown;   /* by a player, before the waiting frame */
    uint8_t *waiting; /* the frame that has yet to be written */
    uint8_t *next;
    uint8_t *first;
} Gif;

static int append_bytes(GifFileType *file, const GifByteType *data, int size) {
    Gif *gif = file->UserData;
    if (gif->out)
        buffer_append(gif->out, data, (size_t)size);
    return size;
}

/* NULL when out of memory. */
static Gif *gif_of(Clip *clip) {
    if (!clip->state)
        clip->state = calloc(1, sizeof(Gif));
    return clip->state;
}

static void free_gif(void *state) {
    Gif *gif = state;
    gif->out = NULL;
    if (gif->file)
        EGifCloseFile(gif->file, NULL);

    palette_sample_free(&gif->sample);
    dither_destroy(gif->dither);
    free(gif->shown);
    free(gif->waiting);
    free(gif->next);
    free(gif->first);
    free(gif);
}

/* The result lasts until the next call. */
static bool cut_out(Clip *clip, const Image *frame, Image *cutout, Error *error) {
    *cutout = *frame;
    if (frame->opaque)
        return true;

    cutout->pixels = buffer_reuse(&clip->scratch, image_bytes(frame));
    if (!cutout->pixels)
        return error_no_memory(error);
    return cutout_make(frame, cutout->pixels, error);
}

static bool find_entries(Clip *clip, const Image *frame, uint8_t *entries, Error *error) {
    const Gif *gif = clip->state;
    Image cutout;
    if (!cut_out(clip, frame, &cutout, error))
        return false;
    return dither_picture(gif->dither, &cutout, entries, error);
}

static bool study_frame(Clip *clip, const Image *frame, Error *error) {
    Gif *gif = gif_of(clip);
    if (!gif)
        return error_no_memory(error);

    Image cutout;
    if (!cut_out(clip, frame, &cutout, error))
        return false;

    palette_sample_add(&gif->sample, &cutout);
    gif->frames_studied++;
    return true;
}

/* giflib fails only when memory is out, since append_bytes never does. */
static bool write_header(const Clip *clip, GifFileType *file, const Palette *palette) {
    GifColorType colors[PALETTE_SIZE];
    for (int i = 0; i < PALETTE_SIZE; i++)
        colors[i] = (GifColorType){palette->colors[i][0], palette->colors[i][1], palette->colors[i][2]};
    ColorMapObject map = {.ColorCount = PALETTE_SIZE, .BitsPerPixel = COLOR_BITS, .Colors = colors};

    EGifSetGifVersion(file, true);
    if (EGifPutScreenDesc(file, clip->width, clip->height, COLOR_BITS, PALETTE_CLEAR, &map) != GIF_OK)
        return false;

    static const char application[] = "NETSCAPE2.0";
    static const uint8_t for_ever[] = {1, 0, 0};
    EGifPutExtensionLeader(file, APPLICATION_EXT_FUNC_CODE);
    EGifPutExtensionBlock(file, (int)strlen(application), application);
    EGifPutExtensionBlock(file, sizeof for_ever, for_ever);
    return EGifPutExtensionTrailer(file) == GIF_OK;
}

static bool begin_file(Clip *clip, Gif *gif, Error *error) {
    Palette palette;
    if (!palette_choose(&gif->sample, gif->frames_studied < clip->frame_count, &palette, error))
        return false;
    palette_sample_free(&gif->sample);

    size_t pixels = (size_t)clip->width * (size_t)clip->height;
    gif->shown = calloc(pixels, 1);
    gif->waiting = malloc(pixels);
    gif->next = malloc(pixels);
    gif->first = malloc(pixels);
    gif->dither = dither_create(&palette);
    gif->file = EGifOpen(gif, append_bytes, NULL);
    if (!gif->shown || !gif->waiting || !gif->next || !gif->first || !gif->dither || !gif->file)
        return error_no_memory(error);

    if (!write_header(clip, gif->file, &palette))
        return error_no_memory(error);
    return true;
}

/* Around the pixels that show in the waiting frame, and are clear in the one after it. */
static Patch patch_to_wipe(const Clip *clip, const uint8_t *waiting, const uint8_t *after) {
    Patch patch = {0};
    size_t at = 0;
    for (int y = 0; y < clip->height; y++) {
        for (int x = 0; x < clip->width; x++, at++) {
            if (after[at] == PALETTE_CLEAR && waiting[at] != PALETTE_CLEAR)
                patch = patch_union(patch, (Patch){x, y, x + 1, y + 1});
        }
    }
    return patch;
}

/* Turns a stretch of what is shown into the line to write over it. */
static void make_line(uint8_t *shown, const uint8_t *wanted, size_t length) {
    size_t x = 0;
    while (x < length) {
        size_t start = x;
        while (x < length && shown[x] == wanted[x])
            x++;
        if (x - start >= SHORTEST_GAP)
            memset(shown + start, PALETTE_CLEAR, x - start);

        for (; x < length && shown[x] != wanted[x]; x++)
            shown[x] = wanted[x];
    }
}

static bool write_patch(const Clip *clip, Gif *gif, Patch patch, bool wipes, Error *error) {
    int width = patch.right - patch.left;
    if (EGifPutImageDesc(gif->file, patch.left, patch.top, width, patch.bottom - patch.top, false, NULL) !=
        GIF_OK)
        return error_no_memory(error);

    for (int y = patch.top; y < patch.bottom; y++) {
        if (!deadline_check(error))
            return false;

        size_t start = (size_t)y * (size_t)clip->width + (size_t)patch.left;
        uint8_t *line = gif->shown + start;
        make_line(line, gif->waiting + start, (size_t)width);
        if (EGifPutLine(gif->file, line, width) != GIF_OK)
            return error_no_memory(error);

        if (wipes)
            memset(line, PALETTE_CLEAR, (size_t)width);
        else
            memcpy(line, gif->waiting + start, (size_t)width);
    }
    return true;
}

/* The waiting frame is the last that was added. */
static bool write_waiting_frame(const Clip *clip, Gif *gif, const uint8_t *after, Error *error) {
    long index = clip->frames_added - 1;
    Patch wiped = patch_to_wipe(clip, gif->waiting, after);
    bool wipes = !patch_is_empty(wiped);

    Patch patch =
        patch_union(wiped, patch_of_changes(gif->shown, gif->waiting, clip->width, clip->height, 1));
    if (index == 0)
        patch = (Patch){0, 0, clip->width, clip->height};
    if (patch_is_empty(patch))
        patch = (Patch){0, 0, 1, 1};

    long delay = clip_frame_ticks(clip->fps, index, TICKS_A_SECOND);
    assert(delay <= LONGEST_DELAY);

    GraphicsControlBlock control = {
        .DisposalMode = wipes ? DISPOSE_BACKGROUND : DISPOSE_DO_NOT,
        .DelayTime = (int)delay,
        .TransparentColor = PALETTE_CLEAR,
    };
    GifByteType packed[4];
    int size = (int)EGifGCBToExtension(&control, packed);
    if (EGifPutExtension(gif->file, GRAPHICS_EXT_FUNC_CODE, size, packed) != GIF_OK)
        return error_no_memory(error);
    return write_patch(clip, gif, patch, wipes, error);
}

static bool add_first_frame(Clip *clip, Gif *gif, const Image *frame, Error *error) {
    if (gif->frames_studied == 0 && !study_frame(clip, frame, error))
        return false;
    if (!begin_file(clip, gif, error))
        return false;
    if (!find_entries(clip, frame, gif->waiting, error))
        return false;

    memcpy(gif->first, gif->waiting, image_pixel_count(frame));
    return true;
}

static bool add_frame(Clip *clip, const Image *frame, Buffer *out, Error *error) {
    Gif *gif = gif_of(clip);
    if (!gif)
        return error_no_memory(error);

    gif->out = out;
    if (clip->frames_added == 0)
        return add_first_frame(clip, gif, frame, error);

    if (!find_entries(clip, frame, gif->next, error))
        return false;
    if (!write_waiting_frame(clip, gif, gif->next, error))
        return false;

    uint8_t *written = gif->waiting;
    gif->waiting = gif->next;
    gif->next = written;
    return true;
}

/* Some players start again on what the last frame left, so that one makes way for the first. */
static bool finish_file(Clip *clip, Buffer *out, Error *error) {
    Gif *gif = clip->state;
    gif->out = out;
    if (!write_waiting_frame(clip, gif, gif->first, error))
        return false;

    EGifCloseFile(gif->file, NULL);
    gif->file = NULL;
    return true;
}

static const ClipHooks clip_hooks = {
    .study = study_frame,
    .add = add_frame,
    .finish = finish_file,
    .free_state = free_gif,
};

/* Browsers show a frame of one tick for ten. */
const OutputFormat gif_format = {
    .name = "gif",
    .media_type = "image/gif",
    .moves = true,
    .usual_fps = 25,
    .most_fps = TICKS_A_SECOND / 2.0,
    .clip = &clip_hooks,
};
