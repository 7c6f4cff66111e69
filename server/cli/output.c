#include "cli/output.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/system.h"
#include "base/text.h"

bool output_choose(Output *output, const char *ending, bool animated) {
    const OutputFormat *format = &rgba_format;
    if (strcasecmp(ending, "y4m") == 0)
        output->kind = OUTPUT_Y4M;
    else if (!(format = format_named(ending)))
        return false;
    else if (!animated)
        output->kind = OUTPUT_STILL;
    else
        output->kind = format == &webp_format   ? OUTPUT_WEBP_MOVIE
                       : format == &rgba_format ? OUTPUT_RAW_MOVIE
                                                : OUTPUT_SEQUENCE;
    output->spec.format = output->kind == OUTPUT_WEBP_MOVIE ? &rgba_format : format;
    return true;
}

/* %d or %04d in the name says where the number goes; otherwise it goes before the ending. */
static void number_path(const Output *output, char *out, size_t size) {
    const char *path = output->path, *percent = strrchr(path, '%');
    size_t digits = percent ? strspn(percent + 1, "0123456789") : 0;
    if (percent && digits <= 2 && percent[1 + digits] == 'd') {
        snprintf(out, size, "%.*s%0*ld%s", (int)(percent - path), path, (int)strtol(percent + 1, NULL, 10),
                 output->written, percent + 2 + digits);
        return;
    }
    const char *dot = strrchr(path, '.');
    dot = dot && !strchr(dot, '/') ? dot : path + strlen(path);
    snprintf(out, size, "%.*s-%04ld%s", (int)(dot - path), path, output->written, dot);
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

static bool append(Output *output, const Buffer *bytes, Error *error) {
    if (bytes->failed)
        return error_no_memory(error);
    if (!output->file)
        output->file = strcmp(output->path, "-") == 0 ? stdout : fopen(output->path, "wbe");
    return (output->file && fwrite(bytes->data, 1, bytes->size, output->file) == bytes->size) ||
           error_set(error, ERROR_STORAGE, "cannot write %s: %m", output->path);
}

static bool add_y4m(Output *output, Image *image, Error *error) {
    Buffer bytes = {0};
    if (output->written == 0)
        y4m_write_header(image->width, image->height, output->fps, &bytes);
    y4m_write_frame(image, &bytes);
    bool ok = append(output, &bytes, error);
    buffer_free(&bytes);
    return ok;
}

static bool write_frame(Output *output, const Frame *frame, Error *error) {
    Image image = {frame->bytes.data, output->spec.width, output->spec.height, frame->opaque};
    if (output->kind == OUTPUT_Y4M)
        return add_y4m(output, &image, error);
    if (output->kind == OUTPUT_WEBP_MOVIE) {
        if (!output->movie)
            output->movie = webp_movie_create(image.width, image.height, output->fps, output->spec.quality);
        return output->movie ? webp_movie_add(output->movie, &image, error) : error_no_memory(error);
    }
    if (output->kind != OUTPUT_SEQUENCE || strcmp(output->path, "-") == 0)
        return append(output, &frame->bytes, error);
    char path[PATH_MAX + 128];
    number_path(output, path, sizeof path);
    return system_write_file(path, frame->bytes.data, frame->bytes.size, error);
}

bool output_add(Output *output, const Frame *frame, Error *error) {
    bool ok = (output->written > 0 || make_parent(output->path, error)) && write_frame(output, frame, error);
    output->written++;
    return ok;
}

bool output_close(Output *output, bool complete, Error *error) {
    Buffer movie = {0};
    bool ok = complete && (!output->movie || (webp_movie_finish(output->movie, &movie, error) &&
                                              append(output, &movie, error)));
    buffer_free(&movie);
    webp_movie_destroy(output->movie);
    if (output->file && (output->file == stdout ? fflush(stdout) : fclose(output->file)) != 0 && ok)
        ok = error_set(error, ERROR_STORAGE, "cannot write %s: %m", output->path);
    return ok;
}
