#include "cli/output.h"

#include <stdlib.h>
#include <string.h>

#include "base/system.h"

enum { NUMBERED_PATH_SIZE = PATH_MAX + 128 };

static bool is_piped(const Output *output) {
    return strcmp(output->path, "-") == 0;
}

void output_init(Output *output, const Plan *plan, const char *source) {
    *output = (Output){.kind = OUTPUT_PICTURES, .spec = plan->spec};
    plan_path(plan, source, output->path);

    const OutputFormat *format = plan->spec.format;
    if (format->clip && (plan->animated || !format->encode)) {
        output->kind = OUTPUT_CLIP;
        output->spec.format = &rgba_format;
        output->clip = (Clip){
            .format = format,
            .width = plan->spec.width,
            .height = plan->spec.height,
            .quality = plan->spec.quality,
            .fps = plan->fps,
            .frame_count = plan->frame_count,
        };
    } else if (plan->animated && !is_piped(output)) {
        output->kind = OUTPUT_NUMBERED;
    }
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

static bool make_parent(const char *path, Error *error) {
    char parent[PATH_MAX];
    text_copy(parent, sizeof parent, path);
    char *slash = strrchr(parent, '/');
    if (!slash || slash == parent)
        return true;

    *slash = '\0';
    return system_make_directory(parent, 0777, error);
}

static bool cannot_write(const Output *output, Error *error) {
    return error_set(error, ERROR_STORAGE, "cannot write %s: %m", output->path);
}

static bool append(Output *output, const Buffer *bytes, Error *error) {
    if (bytes->size == 0)
        return true;

    if (!output->file && is_piped(output))
        output->file = stdout;
    if (!output->file)
        output->file = fopen(output->path, "wbe");
    if (!output->file)
        return cannot_write(output, error);

    if (fwrite(bytes->data, 1, bytes->size, output->file) != bytes->size)
        return cannot_write(output, error);
    return true;
}

static bool add_to_clip(Output *output, const Frame *frame, Error *error) {
    Image image = {frame->bytes.data, output->spec.width, output->spec.height, frame->opaque};
    buffer_truncate(&output->clip_bytes, 0);
    if (!clip_add(&output->clip, &image, &output->clip_bytes, error))
        return false;
    return append(output, &output->clip_bytes, error);
}

static bool write_frame(Output *output, const Frame *frame, Error *error) {
    if (output->kind == OUTPUT_CLIP)
        return add_to_clip(output, frame, error);
    if (output->kind == OUTPUT_PICTURES)
        return append(output, &frame->bytes, error);

    char path[NUMBERED_PATH_SIZE];
    number_path(output->path, output->frames_written, path);
    return system_write_file(path, frame->bytes.data, frame->bytes.size, error);
}

bool output_add(Output *output, const Frame *frame, Error *error) {
    if (output->frames_written == 0) {
        if (!make_parent(output->path, error))
            return false;
    }

    if (!write_frame(output, frame, error))
        return false;
    output->frames_written++;
    return true;
}

static bool close_file(Output *output) {
    FILE *file = output->file;
    output->file = NULL;
    if (!file)
        return true;
    if (file == stdout)
        return fflush(file) == 0;
    return fclose(file) == 0;
}

bool output_finish(Output *output, Error *error) {
    if (output->kind == OUTPUT_CLIP) {
        buffer_truncate(&output->clip_bytes, 0);
        if (!clip_finish(&output->clip, &output->clip_bytes, error))
            return false;
        if (!append(output, &output->clip_bytes, error))
            return false;
    }

    if (!close_file(output))
        return cannot_write(output, error);
    return true;
}

void output_free(Output *output) {
    close_file(output);
    clip_free(&output->clip);
    buffer_free(&output->clip_bytes);
}
