/* Kinds that hold one value: numbers, choices, names and colours. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "scene/fields/field.h"

bool field_read_number(const char *name, const cJSON *json, double min, double max, double *value,
                       Error *error) {
    if (!cJSON_IsNumber(json) || !(json->valuedouble >= min && json->valuedouble <= max))
        return error_invalid(error, "%s must be a number from %.15g to %.15g, not %s", name, min, max,
                             json_summary(json).text);
    *value = json->valuedouble + 0.0; /* -0 becomes 0 */
    return true;
}

static bool parse_number(const Field *field, const cJSON *json, void *value, Error *error) {
    *(double *)value = NAN;
    return !json || field_read_number(field->name, json, field->min, field->max, value, error);
}

static bool parse_integer(const Field *field, const cJSON *json, void *value, Error *error) {
    if (parse_number(field, json, value, error) && (!json || json->valuedouble == floor(json->valuedouble)))
        return true;
    return error_invalid(error, "%s must be a whole number from %.15g to %.15g, not %s", field->name,
                         field->min, field->max, json_summary(json).text);
}

static cJSON *print_number(const Field *field, const void *value) {
    return field_given(*(const double *)value) ? cJSON_CreateNumber(*(const double *)value) : NULL;
}

static cJSON *number_schema(const Field *field) {
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "type", field->kind == &field_integer ? "integer" : "number");
    cJSON_AddNumberToObject(schema, "minimum", field->min);
    cJSON_AddNumberToObject(schema, "maximum", field->max);
    return schema;
}

const FieldKind field_number = {"number", parse_number, print_number, number_schema};
const FieldKind field_integer = {"integer", parse_integer, print_number, number_schema};

static bool parse_boolean(const Field *field, const cJSON *json, void *value, Error *error) {
    *(bool *)value = cJSON_IsTrue(json);
    return cJSON_IsBool(json) ||
           error_invalid(error, "%s must be true or false, not %s", field->name, json_summary(json).text);
}

static cJSON *print_boolean(const Field *field, const void *value) {
    return cJSON_CreateBool(*(const bool *)value);
}

static cJSON *boolean_schema(const Field *field) {
    return cJSON_Parse("{\"type\":\"boolean\"}");
}

const FieldKind field_boolean = {"boolean", parse_boolean, print_boolean, boolean_schema};

bool field_read_choice(const char *name, const char *const *choices, const cJSON *json, int *value,
                       Error *error) {
    const char *word = cJSON_GetStringValue(json);
    for (int i = 0; word && choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0) {
            *value = i;
            return true;
        }
    }
    Suggestion suggestion = {.word = word ? word : ""};
    for (; *choices; choices++)
        suggestion_offer(&suggestion, *choices);
    if (word)
        return suggestion_refuse(&suggestion, ERROR_INVALID, name, error);
    if (!json)
        return error_invalid(error, "%s is required: one of %s", name, suggestion.listed);
    return error_invalid(error, "%s must be one of %s, not %s", name, suggestion.listed,
                         json_summary(json).text);
}

static bool parse_choice(const Field *field, const cJSON *json, void *value, Error *error) {
    *(int *)value = -1;
    return !json || field_read_choice(field->name, field->choices, json, value, error);
}

static cJSON *print_choice(const Field *field, const void *value) {
    return *(const int *)value < 0 ? NULL : cJSON_CreateString(field->choices[*(const int *)value]);
}

cJSON *field_schema_of_choices(const char *const *choices) {
    cJSON *schema = cJSON_CreateObject(), *names = cJSON_AddArrayToObject(schema, "enum");
    for (; *choices; choices++)
        json_push(names, cJSON_CreateString(*choices));
    return schema;
}

static cJSON *choice_schema(const Field *field) {
    return field_schema_of_choices(field->choices);
}

const FieldKind field_choice = {"choice", parse_choice, print_choice, choice_schema};

static bool parse_text(const Field *field, const cJSON *json, void *value, Error *error) {
    if (json && (!cJSON_IsString(json) || strlen(json->valuestring) >= (size_t)field->count))
        return error_invalid(error, "%s must be a string of at most %d bytes, not %s", field->name,
                             field->count - 1, json_summary(json).text);
    text_copy(value, (size_t)field->count, json ? json->valuestring : "");
    return true;
}

static cJSON *print_text(const Field *field, const void *value) {
    return *(const char *)value ? cJSON_CreateString(value) : NULL;
}

static cJSON *text_schema(const Field *field) {
    cJSON *schema = cJSON_Parse("{\"type\":\"string\"}");
    cJSON_AddNumberToObject(schema, "maxLength", field->count - 1);
    return schema;
}

const FieldKind field_text = {"text", parse_text, print_text, text_schema};

static bool parse_asset_name(const Field *field, const cJSON *json, void *value, Error *error) {
    /* Meshes and flowmaps name an asset as {"asset": NAME}, so people write that here too. */
    if (cJSON_GetArraySize(json) == 1 && json_get(json, "asset"))
        json = json->child;
    if (json && !cJSON_IsString(json))
        return error_invalid(error, "%s must be the name of an asset, not %s", field->name,
                             json_summary(json).text);
    if (json && !text_check_name(json->valuestring, "asset", error))
        return false;
    text_copy(value, NAME_SIZE, json ? json->valuestring : "");
    return true;
}

static cJSON *asset_name_schema(const Field *field) {
    return cJSON_Parse("{\"$ref\":\"#/$defs/asset_name\"}");
}

const FieldKind field_asset_name = {"asset", parse_asset_name, print_text, asset_name_schema};

static bool read_hex_color(const char *text, double channels[4]) {
    size_t digits = text[0] == '#' ? strspn(text + 1, "0123456789abcdefABCDEF") : 0;
    if ((digits != 3 && digits != 4 && digits != 6 && digits != 8) || text[digits + 1])
        return false;
    size_t width = digits > 4 ? 2 : 1;
    for (size_t i = 0; i < digits / width; i++) {
        char pair[] = {text[1 + i * width], text[(i + 1) * width], '\0'};
        channels[i] = (double)strtoul(pair, NULL, 16) / 255;
    }
    return true;
}

static bool parse_color(const Field *field, const cJSON *json, void *value, Error *error) {
    double channels[4] = {NAN, 0, 0, 1};
    int count = cJSON_IsArray(json) ? cJSON_GetArraySize(json) : 0;
    if (count == 3 || count == 4) {
        for (int i = 0; i < count; i++) {
            if (!field_read_number("each part of a colour", cJSON_GetArrayItem(json, i), 0, 1, &channels[i],
                                   error))
                return error_within_index(error, (size_t)i);
        }
    } else if (json && !(cJSON_IsString(json) && read_hex_color(json->valuestring, channels))) {
        return error_invalid(
            error,
            "%s must be a colour: \"#rgb\", \"#rrggbb\", \"#rrggbbaa\", or 3 or 4 numbers from "
            "0 to 1, not %s",
            field->name, json_summary(json).text);
    }
    *(Color *)value = (Color){channels[0], channels[1], channels[2], channels[3]};
    return true;
}

/* As hex where that loses nothing. */
static cJSON *print_color(const Field *field, const void *value) {
    const Color *color = value;
    if (!field_given(color->r))
        return NULL;
    double channels[] = {color->r, color->g, color->b, color->a};
    int count = color->a == 1 ? 3 : 4;
    char hex[10] = "#";
    for (size_t i = 0; i < (size_t)count; i++) {
        double byte = round(channels[i] * 255);
        if (byte / 255 != channels[i])
            return cJSON_CreateDoubleArray(channels, count);
        snprintf(hex + 1 + 2 * i, 3, "%02x", (uint8_t)byte);
    }
    return cJSON_CreateString(hex);
}

static cJSON *color_schema(const Field *field) {
    return cJSON_Parse("{\"$ref\":\"#/$defs/color\"}");
}

const FieldKind field_color = {"color", parse_color, print_color, color_schema};
