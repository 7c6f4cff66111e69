#include "cli/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/atlas.h"

enum { NUMBERED_PATH_SIZE = PATH_MAX + 128 };

static bool is_piped(const Output *output) {
    return strcmp(output->path, "-") == 0;
}

static void begin_clip(Output *output, const OutputFormat *format, const Plan *plan, long frame_count) {
    output->kind = OUTPUT_CLIP;
    output->spec.format = &rgba_format;
    output->clip = (Clip){
        .format = format,
        .width = plan->spec.width,
        .height = plan->spec.height,
        .quality = plan->spec.quality,
        .fps = plan->reel.fps,
        .frame_count = frame_count,
    };
}

static bool begin_sheet(Output *output, const Plan *plan, long frame_count, Error *error) {
    if (!sheet_lay_out(frame_count, plan->spec.width, plan->spec.height, &output->layout, error))
        return false;

    output->has_atlas = true;
    atlas_choose_path(output->path, output->atlas_path);
    begin_clip(output, &sheet_format, plan, frame_count);

    if (plan->map.kind == MAP_HEIGHT) {
        output->kind = OUTPUT_HEIGHT_SHEET;
        output->spec.format = &map_levels_format;
        output->heights.layout = output->layout;
    }
    return true;
}

bool output_init(Output *output, const Plan *plan, const Map *map, const char *source, long frame_count,
                 Error *error) {
    *output = (Output){.kind = OUTPUT_PICTURES, .spec = plan->spec, .map = map};
    plan_path(plan, source, output->path);
    if (plan->sheet)
        return begin_sheet(output, plan, frame_count, error);

    const OutputFormat *format = plan->spec.format;
    if (format->clip && (plan->animated || !format->encode))
        begin_clip(output, format, plan, frame_count);
    else if (plan->animated && !is_piped(output))
        output->kind = OUTPUT_NUMBERED;
    return true;
}

/* The last % of the path, if it begins %d or the like of %04d. Otherwise NULL. */
static const char *find_placeholder(const char *path) {
    enum { MOST_DIGITS = 2 };
    const char *percent = strrchr(path, '%');
    if (!percent)
        return NULL;

    size_t digits = strspn(percent + 1, "0123456789");
    if (digits > MOST_DIGITS || percent[1 + digits] != 'd')
        return NULL;
    return percent;
}

/* The number goes in the placeholder, or else before the ending. */
static void number_path(const char *path, long number, char out[NUMBERED_PATH_SIZE]) {
    const char *percent = find_placeholder(path);
    if (percent) {
        char *letter;
        int width = (int)strtol(percent + 1, &letter, 10);
        snprintf(out, NUMBERED_PATH_SIZE, "%.*s%0*ld%s", (int)(percent - path), path, width, number,
                 letter + 1);
        return;
    }

    const char *ending = path_ending(path);
    const char *stem_end = ending ? ending - 1 : path + strlen(path);
    snprintf(out, NUMBERED_PATH_SIZE, "%.*s-%04ld%s", (int)(stem_end - path), path, number, stem_end);
}

static bool open_output(Output *output, Error *error) {
    if (!out_file_make_parent(output->path, error))
        return false;
    if (output->kind == OUTPUT_NUMBERED)
        return true;
    return out_file_open(&output->file, output->path, error);
}

static bool add_to_clip(Output *output, const Frame *frame, Error *error) {
    /* Some formats write nothing until the end, so no write would tell us. */
    if (!out_file_check_reader(&output->file, error))
        return false;

    Image image = {frame->bytes.data, output->spec.width, output->spec.height, frame->opaque};
    buffer_truncate(&output->clip_bytes, 0);
    if (!clip_add(&output->clip, &image, &output->clip_bytes, error))
        return false;
    return out_file_write(&output->file, &output->clip_bytes, error);
}

static bool add_to_height_sheet(Output *output, const Frame *frame, Error *error) {
    buffer_truncate(&output->clip_bytes, 0);
    if (!height_sheet_add(&output->heights, &frame->bytes, map_comment(output->map).text, &output->clip_bytes,
                          error))
        return false;
    return out_file_write(&output->file, &output->clip_bytes, error);
}

static bool write_frame(Output *output, const Frame *frame, Error *error) {
    if (output->kind == OUTPUT_CLIP)
        return add_to_clip(output, frame, error);
    if (output->kind == OUTPUT_HEIGHT_SHEET)
        return add_to_height_sheet(output, frame, error);
    if (output->kind == OUTPUT_PICTURES)
        return out_file_write(&output->file, &frame->bytes, error);

    char path[NUMBERED_PATH_SIZE];
    number_path(output->path, output->frames_written, path);
    return out_file_save(path, &frame->bytes, error);
}

bool output_add(Output *output, const Frame *frame, Error *error) {
    if (output->frames_written == 0) {
        if (!open_output(output, error))
            return false;
    }

    if (!write_frame(output, frame, error))
        return false;
    output->frames_written++;
    return true;
}

bool output_finish(Output *output, Error *error) {
    if (output->kind == OUTPUT_NUMBERED)
        return true;

    if (output->kind == OUTPUT_CLIP) {
        buffer_truncate(&output->clip_bytes, 0);
        if (!clip_finish(&output->clip, &output->clip_bytes, error))
            return false;
        if (!out_file_write(&output->file, &output->clip_bytes, error))
            return false;
    }
    if (!out_file_finish(&output->file, error))
        return false;

    if (!output->has_atlas)
        return true;
    return atlas_save(output->atlas_path, output->path, &output->layout, output->clip.fps, error);
}

static void announce_numbered(const Output *output, const Plan *plan) {
    char first[NUMBERED_PATH_SIZE];
    char last[NUMBERED_PATH_SIZE];
    number_path(output->path, 0, first);
    number_path(output->path, output->frames_written - 1, last);
    if (output->frames_written == 1) {
        cli_note("wrote %s", first);
        return;
    }

    Buffer formats = {0};
    if (plan->map.kind == MAP_NONE)
        format_list(FORMATS_WITH_CLIPS, &formats);
    else
        buffer_text(&formats, "--sheet");
    cli_note("wrote %ld files, %s to %s; for one file, use %s", output->frames_written, first, last,
             formats.failed ? "another format" : (const char *)formats.data);
    buffer_free(&formats);
}

void output_announce(const Output *output, const Plan *plan) {
    if (output->has_atlas) {
        cli_note("wrote %s, with %ld frames, and its atlas %s", output->path, output->frames_written,
                 output->atlas_path);
    } else if (output->kind != OUTPUT_NUMBERED) {
        if (plan->directory_is_a_guess)
            cli_note("wrote %s", output->path);
    } else if (!find_placeholder(output->path)) {
        announce_numbered(output, plan);
    }
}

void output_free(Output *output) {
    out_file_close(&output->file);
    clip_free(&output->clip);
    buffer_free(&output->clip_bytes);
    height_sheet_free(&output->heights);
}
