/* Where a sheet's frames lie. */
#include <assert.h>
#include <math.h>

#include "base/limits.h"
#include "media/image/sheet.h"

enum { MILLISECONDS = 1000 };

static double longer_side(double frame_count, double columns, double cell_width, double cell_height) {
    return fmax(columns * cell_width, ceil(frame_count / columns) * cell_height);
}

bool sheet_lay_out(long frame_count, int frame_width, int frame_height, SheetLayout *layout, Error *error) {
    assert(frame_count > 0 && frame_width > 0 && frame_height > 0);
    double count = (double)frame_count;
    double cell_width = frame_width + 2 * SHEET_MARGIN;
    double cell_height = frame_height + 2 * SHEET_MARGIN;

    /* A square has columns * cell_width = count / columns * cell_height. Width rises with the columns and
     * height falls, so the best whole number is on one side of that or the other. */
    double columns = fmin(fmax(floor(sqrt(count * cell_height / cell_width)), 1), count);
    double side = longer_side(count, columns, cell_width, cell_height);
    while (columns < count && (columns + 1) * cell_width < side) {
        columns++;
        side = longer_side(count, columns, cell_width, cell_height);
    }

    if (!limit_check(LIMIT_IMAGE_SIDE, side, ERROR_INVALID, error))
        return error_invalid(error, "a sheet of %ld frames of %dx%d is too large: %s", frame_count,
                             frame_width, frame_height, error->detail);

    double rows = ceil(count / columns);
    columns = ceil(count / rows); /* the fewest that need no more rows */
    *layout = (SheetLayout){
        .frame_count = frame_count,
        .frame_width = frame_width,
        .frame_height = frame_height,
        .columns = (int)columns,
        .rows = (int)rows,
        .width = (int)(columns * cell_width),
        .height = (int)(rows * cell_height),
    };
    return true;
}

void sheet_find_frame(const SheetLayout *layout, long index, int *x, int *y) {
    assert(index >= 0 && index < layout->frame_count);
    *x = (int)(index % layout->columns) * (layout->frame_width + 2 * SHEET_MARGIN) + SHEET_MARGIN;
    *y = (int)(index / layout->columns) * (layout->frame_height + 2 * SHEET_MARGIN) + SHEET_MARGIN;
}

static void add_size(cJSON *json, int width, int height) {
    cJSON_AddNumberToObject(json, "w", width);
    cJSON_AddNumberToObject(json, "h", height);
}

static void add_box(cJSON *json, int x, int y, const SheetLayout *layout) {
    cJSON_AddNumberToObject(json, "x", x);
    cJSON_AddNumberToObject(json, "y", y);
    add_size(json, layout->frame_width, layout->frame_height);
}

static cJSON *describe_frame(const SheetLayout *layout, long index, double fps) {
    int x, y;
    sheet_find_frame(layout, index, &x, &y);

    cJSON *json = cJSON_CreateObject();
    add_box(cJSON_AddObjectToObject(json, "frame"), x, y, layout);
    cJSON_AddFalseToObject(json, "rotated");
    cJSON_AddFalseToObject(json, "trimmed");
    add_box(cJSON_AddObjectToObject(json, "spriteSourceSize"), 0, 0, layout);
    add_size(cJSON_AddObjectToObject(json, "sourceSize"), layout->frame_width, layout->frame_height);
    cJSON_AddNumberToObject(json, "duration", (double)clip_frame_ticks(fps, index, MILLISECONDS));
    return json;
}

static cJSON *describe_sheet(const SheetLayout *layout, double fps, const char *image) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "app", "slosh");
    cJSON_AddStringToObject(json, "image", image);
    cJSON_AddStringToObject(json, "format", "RGBA8888");
    add_size(cJSON_AddObjectToObject(json, "size"), layout->width, layout->height);
    cJSON_AddStringToObject(json, "scale", "1");
    cJSON_AddNumberToObject(json, "fps", fps);
    return json;
}

cJSON *sheet_atlas(const SheetLayout *layout, double fps, const char *image, const char *name) {
    cJSON *atlas = cJSON_CreateObject();
    cJSON *frames = cJSON_AddObjectToObject(atlas, "frames");
    cJSON *animation = cJSON_AddArrayToObject(cJSON_AddObjectToObject(atlas, "animations"), name);
    json_add(atlas, "meta", describe_sheet(layout, fps, image));

    Buffer key = {0};
    for (long index = 0; index < layout->frame_count; index++) {
        buffer_truncate(&key, 0);
        buffer_printf(&key, "%s-%04ld", name, index);
        if (key.failed)
            break;

        json_add(frames, (const char *)key.data, describe_frame(layout, index, fps));
        json_push(animation, cJSON_CreateString((const char *)key.data));
    }
    buffer_free(&key);

    if (cJSON_GetArraySize(frames) != layout->frame_count ||
        cJSON_GetArraySize(animation) != layout->frame_count) {
        cJSON_Delete(atlas);
        return NULL;
    }
    return atlas;
}
