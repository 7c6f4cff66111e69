/* The colour kind. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scene/fields/field.h"

/* #rgb, #rgba, #rrggbb or #rrggbbaa. A single digit stands for itself twice. */
static bool read_hex(const char *text, double channels[4]) {
    if (text[0] != '#')
        return false;

    const char *digits = text + 1;
    size_t length = strspn(digits, "0123456789abcdefABCDEF");
    bool has_length = length == 3 || length == 4 || length == 6 || length == 8;
    if (!has_length || digits[length] != '\0')
        return false;

    size_t width = length > 4 ? 2 : 1;
    for (size_t i = 0; i < length / width; i++) {
        const char *first = digits + i * width;
        char pair[] = {first[0], first[width - 1], '\0'};
        channels[i] = (double)strtoul(pair, NULL, 16) / 255;
    }
    return true;
}

static bool read_numbers(const cJSON *array, double channels[4], Error *error) {
    size_t index = 0;
    for (const cJSON *item = array->child; item; item = item->next, index++) {
        if (!field_read_number("each part of a colour", item, 0, 1, &channels[index], error))
            return error_within_index(error, index);
    }
    return true;
}

static bool read_channels(const Field *field, const cJSON *json, double channels[4], Error *error) {
    int count = cJSON_IsArray(json) ? cJSON_GetArraySize(json) : 0;
    if (count == 3 || count == 4)
        return read_numbers(json, channels, error);

    if (cJSON_IsString(json) && read_hex(json->valuestring, channels))
        return true;

    return error_invalid(error,
                         "%s must be a colour: \"#rgb\", \"#rrggbb\", \"#rrggbbaa\", or 3 or 4 numbers from "
                         "0 to 1, not %s",
                         field->name, json_summary(json).text);
}

static bool parse_color(const Field *field, const cJSON *json, void *value, Error *error) {
    double channels[4] = {NAN, 0, 0, 1};
    if (json && !read_channels(field, json, channels, error))
        return false;

    *(Color *)value = (Color){channels[0], channels[1], channels[2], channels[3]};
    return true;
}

/* As hex where that loses nothing. */
static cJSON *print_color(const Field *field, const void *value) {
    const Color *color = value;
    if (!field_given(color->r))
        return NULL;

    double channels[] = {color->r, color->g, color->b, color->a};
    size_t count = color->a == 1 ? 3 : 4;

    char hex[sizeof "#rrggbbaa"] = "#";
    for (size_t i = 0; i < count; i++) {
        double byte = round(channels[i] * 255);
        if (byte / 255 != channels[i])
            return cJSON_CreateDoubleArray(channels, (int)count);

        snprintf(hex + 1 + 2 * i, sizeof "rr", "%02x", (uint8_t)byte);
    }
    return cJSON_CreateString(hex);
}

static cJSON *color_schema(const Field *field) {
    return field_schema_reference("color");
}

const FieldKind field_color = {"color", parse_color, print_color, color_schema};
