/* Kinds that hold one value: numbers, booleans, choices, texts and names. */
#include <string.h>

#include "scene/fields/field.h"

bool field_read_number(const char *name, const cJSON *json, double min, double max, double *value,
                       Error *error) {
    bool in_range = cJSON_IsNumber(json) && json->valuedouble >= min && json->valuedouble <= max;
    if (!in_range)
        return error_invalid(error, "%s must be a number from %.15g to %.15g, not %s", name, min, max,
                             json_summary(json).text);

    *value = json->valuedouble + 0.0; /* -0 becomes 0 */
    return true;
}

static bool parse_number(const Field *field, const cJSON *json, void *value, Error *error) {
    double *number = value;
    *number = NAN;
    if (!json)
        return true;

    return field_read_number(field->name, json, field->min, field->max, number, error);
}

static bool parse_integer(const Field *field, const cJSON *json, void *value, Error *error) {
    bool is_number = parse_number(field, json, value, error);
    bool has_fraction = is_number && json && json->valuedouble != floor(json->valuedouble);

    if (!is_number || has_fraction)
        return error_invalid(error, "%s must be a whole number from %.15g to %.15g, not %s", field->name,
                             field->min, field->max, json_summary(json).text);
    return true;
}

static cJSON *print_number(const Field *field, const void *value) {
    const double *number = value;
    if (!field_given(*number))
        return NULL;
    return cJSON_CreateNumber(*number);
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
    if (!cJSON_IsBool(json))
        return error_invalid(error, "%s must be true or false, not %s", field->name, json_summary(json).text);

    *(bool *)value = cJSON_IsTrue(json);
    return true;
}

static cJSON *print_boolean(const Field *field, const void *value) {
    return cJSON_CreateBool(*(const bool *)value);
}

static cJSON *boolean_schema(const Field *field) {
    return cJSON_Parse("{\"type\":\"boolean\"}");
}

const FieldKind field_boolean = {"boolean", parse_boolean, print_boolean, boolean_schema};

static bool refuse_choice(const char *name, const char *const *choices, const cJSON *json, Error *error) {
    const char *word = cJSON_GetStringValue(json);
    Suggestion suggestion = {.word = word ? word : ""};
    for (size_t i = 0; choices[i]; i++)
        suggestion_offer(&suggestion, choices[i]);

    if (word)
        return suggestion_refuse(&suggestion, ERROR_INVALID, name, error);
    if (!json)
        return error_invalid(error, "%s is required: one of %s", name, suggestion.listed);
    return error_invalid(error, "%s must be one of %s, not %s", name, suggestion.listed,
                         json_summary(json).text);
}

bool field_read_choice(const char *name, const char *const *choices, const cJSON *json, int *value,
                       Error *error) {
    const char *word = cJSON_GetStringValue(json);
    for (int i = 0; word && choices[i]; i++) {
        if (strcmp(word, choices[i]) == 0) {
            *value = i;
            return true;
        }
    }

    return refuse_choice(name, choices, json, error);
}

static bool parse_choice(const Field *field, const cJSON *json, void *value, Error *error) {
    int *index = value;
    *index = -1;
    if (!json)
        return true;

    return field_read_choice(field->name, field->choices, json, index, error);
}

static cJSON *print_choice(const Field *field, const void *value) {
    const int *index = value;
    if (*index < 0)
        return NULL;
    return cJSON_CreateString(field->choices[*index]);
}

static cJSON *choice_schema(const Field *field) {
    return field_schema_of_choices(field->choices);
}

const FieldKind field_choice = {"choice", parse_choice, print_choice, choice_schema};

static bool parse_text(const Field *field, const cJSON *json, void *value, Error *error) {
    size_t size = (size_t)field->count;
    const char *text = json ? cJSON_GetStringValue(json) : "";
    if (!text || strlen(text) >= size)
        return error_invalid(error, "%s must be a string of at most %d bytes, not %s", field->name,
                             field->count - 1, json_summary(json).text);

    text_copy(value, size, text);
    return true;
}

static cJSON *print_text(const Field *field, const void *value) {
    const char *text = value;
    if (!*text)
        return NULL;
    return cJSON_CreateString(text);
}

static cJSON *text_schema(const Field *field) {
    cJSON *schema = cJSON_Parse("{\"type\":\"string\"}");
    cJSON_AddNumberToObject(schema, "maxLength", field->count - 1);
    return schema;
}

const FieldKind field_text = {"text", parse_text, print_text, text_schema};

static bool parse_asset_name(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!json) {
        text_copy(value, NAME_SIZE, "");
        return true;
    }

    /* Meshes and flowmaps name an asset as {"asset": NAME}, so people write that here too. */
    if (cJSON_GetArraySize(json) == 1 && json_get(json, "asset"))
        json = json->child;

    if (!cJSON_IsString(json))
        return error_invalid(error, "%s must be the name of an asset, not %s", field->name,
                             json_summary(json).text);
    if (!text_check_name(json->valuestring, "asset", error))
        return false;

    text_copy(value, NAME_SIZE, json->valuestring);
    return true;
}

static cJSON *asset_name_schema(const Field *field) {
    return field_schema_reference("asset_name");
}

const FieldKind field_asset_name = {"asset", parse_asset_name, print_text, asset_name_schema};

static bool parse_object_name(const Field *field, const cJSON *json, void *value, Error *error) {
    if (json && !cJSON_IsString(json))
        return error_invalid(error, "%s must be the name of an object, not %s", field->name,
                             json_summary(json).text);
    if (json && !text_check_name(json->valuestring, "object", error))
        return false;

    text_copy(value, NAME_SIZE, json ? json->valuestring : "");
    return true;
}

static cJSON *object_name_schema(const Field *field) {
    return field_schema_reference("name");
}

const FieldKind field_object_name = {"text", parse_object_name, print_text, object_name_schema};
