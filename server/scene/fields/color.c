/* The colour kind. */
#include <stdio.h>

#include "scene/fields/css_color.h"
#include "scene/fields/keyed.h"

static const KeyedForm keyed_color = {"rgba", .required = 3, .min = 0, .max = 1};

static bool read_array(const cJSON *array, double channels[4], Error *error) {
    size_t index = 0;
    for (const cJSON *item = array->child; item; item = item->next, index++) {
        if (!field_read_number("each part of a colour", item, 0, 1, &channels[index], error))
            return error_within_index(error, index);
    }
    return true;
}

static bool read_numbers(const cJSON *json, Color *color, Error *error) {
    double channels[4] = {0, 0, 0, 1};
    bool valid = cJSON_IsArray(json) ? read_array(json, channels, error)
                                     : keyed_read(&keyed_color, "a colour", json, channels, error);

    *color = (Color){channels[0], channels[1], channels[2], channels[3]};
    return valid;
}

static bool refuse_color(const Field *field, const cJSON *json, Error *error) {
    error_format(
        error, ERROR_INVALID,
        "%s must be a colour: \"#rgb\", \"#rrggbb\", \"#rrggbbaa\", a CSS name, rgb() or hsl(), or 3 or 4 "
        "numbers from 0 to 1, not %s",
        field->name, json_summary(json).text);
    if (!cJSON_IsString(json))
        return false;

    Suggestion suggestion = {.word = json->valuestring};
    for (const NamedColor *named = css_color_names; named->name; named++)
        suggestion_offer(&suggestion, named->name);

    if (suggestion_is_near(&suggestion))
        return error_invalid(error, "%s; did you mean \"%s\"?", error->detail, suggestion.nearest);
    return false;
}

static bool parse_color(const Field *field, const cJSON *json, void *value, Error *error) {
    Color *color = value;
    *color = (Color){NAN, 0, 0, 1};
    if (!json)
        return true;

    int count = cJSON_IsArray(json) ? cJSON_GetArraySize(json) : 0;
    if (count == 3 || count == 4 || cJSON_IsObject(json))
        return read_numbers(json, color, error);
    if (cJSON_IsString(json) && css_color_read(json->valuestring, color))
        return true;

    return refuse_color(field, json, error);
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

static cJSON *color_merge_base(const Field *field, const cJSON *shown, const cJSON *patch) {
    Color color;
    Error ignored;
    if (!shown || !parse_color(field, shown, &color, &ignored))
        return NULL;

    return keyed_print(keyed_color.letters, (double[]){color.r, color.g, color.b, color.a});
}

const FieldKind field_color = {"color", parse_color, print_color, color_schema, color_merge_base};

cJSON *color_definition(void) {
    Buffer pattern = {0};
    css_color_pattern(&pattern);

    cJSON *text = cJSON_Parse("{\"type\":\"string\"}");
    cJSON_AddStringToObject(text, "description",
                            "Hex, a CSS name, transparent, rgb() or hsl(), in any case.");
    cJSON_AddStringToObject(text, "pattern", pattern.failed ? NULL : (const char *)pattern.data);
    buffer_free(&pattern);

    cJSON *share = field_number.schema(&(Field){.min = keyed_color.min, .max = keyed_color.max});
    return field_schema_any_of(text, keyed_allow(field_schema_of_array(share, 3, 4), &keyed_color));
}
