#include "cli/map.h"

#include <stdio.h>
#include <string.h>

#include "cli/cli.h"
#include "media/image/png_grey.h"

const OutputFormat map_levels_format = {.name = "levels"};

/* Choosing the object */

static void list_types(Buffer *out) {
    enum { MOST_TYPES = 16 };
    const char *names[MOST_TYPES];
    size_t count = 0;
    for (size_t i = 0; object_types[i] && count < MOST_TYPES; i++) {
        if (object_types[i]->tile)
            names[count++] = object_types[i]->name;
    }
    text_append_choices(out, names, count);
}

/* `problem` is followed by the types that give a map. Returns false. */
static bool refuse_with_types(const char *problem, Error *error) {
    Buffer types = {0};
    list_types(&types);
    error_format(error, ERROR_INVALID, "%s a visible %s", problem,
                 types.failed ? "object" : (const char *)types.data);
    buffer_free(&types);
    return false;
}

static bool choose_object(Map *map, const View *view, Error *error) {
    const char *wanted = map->spec->object;
    Suggestion suggestion = {.word = wanted ? wanted : ""};
    size_t candidates = 0;

    for (const ViewItem *item = view->items; item < view->items + view->object_count; item++) {
        bool is_wanted = wanted && strcmp(item->name, wanted) == 0;
        if (is_wanted && !item->type->tile)
            return refuse_with_types("--map-object must name", error);
        if (!item->type->tile)
            continue;

        candidates++;
        suggestion_offer(&suggestion, item->name);
        if (is_wanted || !wanted)
            memcpy(map->object, item->name, NAME_SIZE);
    }

    if (candidates == 0)
        return refuse_with_types("--map needs", error);
    if (!wanted && candidates > 1)
        return error_invalid(error, "say which object to map, with --map-object: %s", suggestion.listed);
    if (!*map->object)
        return suggestion_refuse(&suggestion, ERROR_INVALID, "object for a map", error);
    return true;
}

static bool make_tile(const Map *map, const View *view, HeightTile *tile, Error *error) {
    for (const ViewItem *item = view->items; item < view->items + view->object_count; item++) {
        if (item->type->tile && strcmp(item->name, map->object) == 0)
            return item->type->tile(item, view, tile, error);
    }
    return error_invalid(error, "the timeline takes \"%s\" away, so not every frame has a map", map->object);
}

bool map_measure(Map *map, const View *view, const FrameSpec *spec, Error *error) {
    if (!*map->object && !choose_object(map, view, error))
        return false;

    HeightTile tile = {.width = spec->width, .height = spec->height};
    if (!make_tile(map, view, &tile, error))
        return false;

    memcpy(map->size, tile.size, sizeof map->size);
    map->low = fmin(map->low, map->spec->relief * tile.low);
    map->high = fmax(map->high, map->spec->relief * tile.high);
    return true;
}

/* Drawing */

static uint8_t normal_byte(double part) {
    return (uint8_t)lround((part + 1) / 2 * UINT8_MAX);
}

/* The surface z = h(x, y), with y up, has the normal (-dh/dx, -dh/dy, 1). Each slope is taken between the
 * pixels on either side, which at an edge are those of the next tile. */
static void paint_normals(const HeightTile *tile, double relief, uint8_t *pixel) {
    size_t width = (size_t)tile->width, height = (size_t)tile->height;
    double per_two_columns = relief * tile->width / (2 * tile->size[0]);
    double per_two_rows = relief * tile->height / (2 * tile->size[1]);

    for (size_t y = 0; y < height; y++) {
        const float *row = tile->heights + y * width;
        const float *above = tile->heights + (y + height - 1) % height * width;
        const float *below = tile->heights + (y + 1) % height * width;

        for (size_t x = 0; x < width; x++, pixel += 4) {
            double rightwards = (row[(x + 1) % width] - row[(x + width - 1) % width]) * per_two_columns;
            double upwards = (above[x] - below[x]) * per_two_rows;
            Vector normal = vector_unit((Vector){-rightwards, -upwards, 1});

            pixel[0] = normal_byte(normal.x);
            pixel[1] = normal_byte(normal.y);
            pixel[2] = normal_byte(normal.z);
            pixel[3] = UINT8_MAX;
        }
    }
}

static bool write_normals(Map *map, const HeightTile *tile, const FrameSpec *spec, Buffer *out,
                          Error *error) {
    Image image = {.width = tile->width, .height = tile->height, .opaque = true};
    image.pixels = buffer_reuse(&map->pixels, image_bytes(&image));
    if (!image.pixels)
        return error_no_memory(error);

    paint_normals(tile, map->spec->relief, image.pixels);
    return image_encode(&map->encoder, &image, spec->format, spec->quality, out, error);
}

MapComment map_comment(const Map *map) {
    MapComment comment;
    snprintf(comment.text, sizeof comment.text, "Slosh-Range: %.9g %.9g\nSlosh-Size: %.9g %.9g", map->low,
             map->high, map->size[0], map->size[1]);
    return comment;
}

static bool write_levels(Map *map, const HeightTile *tile, const FrameSpec *spec, Buffer *out, Error *error) {
    size_t count = (size_t)tile->width * (size_t)tile->height;
    uint16_t *levels = buffer_reuse(&map->pixels, count * sizeof *levels);
    if (!levels)
        return error_no_memory(error);

    /* Flat water is in the middle, as the rest level always is. */
    double span = map->high - map->low;
    for (size_t i = 0; i < count; i++) {
        double share = span > 0 ? (map->spec->relief * tile->heights[i] - map->low) / span : 0.5;
        levels[i] = (uint16_t)lround(clamp(share, 0, 1) * UINT16_MAX);
    }

    if (spec->format == &map_levels_format)
        buffer_append(out, levels, count * sizeof *levels);
    else
        png_grey_write(levels, (size_t)tile->width, (size_t)tile->height, map_comment(map).text, out);

    if (out->failed)
        return error_no_memory(error);
    return true;
}

static bool write_map(Map *map, const View *view, const FrameSpec *spec, Buffer *out, Error *error) {
    HeightTile tile = {.width = spec->width, .height = spec->height};
    tile.heights =
        buffer_reuse(&map->heights, (size_t)tile.width * (size_t)tile.height * sizeof *tile.heights);
    if (!tile.heights)
        return error_no_memory(error);
    if (!make_tile(map, view, &tile, error))
        return false;

    if (map->spec->kind == MAP_NORMAL || spec->format == &rgba_format)
        return write_normals(map, &tile, spec, out, error);
    return write_levels(map, &tile, spec, out, error);
}

Frame *map_draw(Map *map, const View *view, const FrameSpec *spec, Error *error) {
    Frame *frame = frame_create(view->tick);
    if (!frame) {
        error_no_memory(error);
        return NULL;
    }

    frame->opaque = true;
    if (write_map(map, view, spec, &frame->bytes, error))
        return frame;

    frame_release(frame);
    return NULL;
}

void map_announce(const Map *map, const char *source) {
    char range[96] = "";
    if (map->spec->kind == MAP_HEIGHT)
        snprintf(range, sizeof range, "; black is %.6g m and white is %.6g m", map->low, map->high);

    cli_note("%s: the tile of \"%s\" is %.6g by %.6g m%s", source, map->object, map->size[0], map->size[1],
             range);
}

void map_free(Map *map) {
    buffer_free(&map->heights);
    buffer_free(&map->pixels);
    image_encoder_free(&map->encoder);
}
