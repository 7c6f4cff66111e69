/* Reading and printing by a table, and the kinds that hold no value of their own. */
#include "scene/fields/field.h"

#include <string.h>

static bool is_known_key(const Field *fields, const char *const *skipped, const char *key) {
    for (const Field *field = fields; field->name; field++) {
        if (strcmp(field->name, key) == 0)
            return true;
    }

    for (size_t i = 0; skipped && skipped[i]; i++) {
        if (strcmp(skipped[i], key) == 0)
            return true;
    }
    return false;
}

static bool refuse_key(const Field *fields, const char *key, Error *error) {
    Suggestion suggestion = {.word = key};
    for (const Field *field = fields; field->name; field++) {
        if (field->kind != &field_ignored)
            suggestion_offer(&suggestion, field->name);
    }

    suggestion_refuse(&suggestion, ERROR_INVALID, "field", error);
    return error_within(error, key);
}

static bool parse_fallback(const Field *field, void *value, Error *error) {
    cJSON *fallback = cJSON_Parse(field->fallback);
    if (!fallback)
        return error_no_memory(error);

    bool parsed = field->kind->parse(field, fallback, value, error);
    cJSON_Delete(fallback);
    return parsed;
}

static bool parse_field(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!json && field->required)
        return error_invalid(error, "%s is required: %s", field->name, field->help);
    if (!json && field->fallback)
        return parse_fallback(field, value, error);
    return field->kind->parse(field, json, value, error);
}

bool fields_parse(const Field *fields, const cJSON *json, const char *const *skipped, void *out,
                  Error *error) {
    if (!cJSON_IsObject(json))
        return error_invalid(error, "expected an object, not %s", json_summary(json).text);

    for (const cJSON *member = json->child; member; member = member->next) {
        if (!is_known_key(fields, skipped, member->string))
            return refuse_key(fields, member->string, error);
    }

    for (const Field *field = fields; field->name; field++) {
        void *value = (char *)out + field->offset;
        if (!parse_field(field, json_get(json, field->name), value, error))
            return error_within(error, field->name);
    }
    return true;
}

cJSON *fields_print(const Field *fields, const void *values) {
    cJSON *json = cJSON_CreateObject();

    for (const Field *field = fields; field->name; field++) {
        const void *value = (const char *)values + field->offset;
        if (field->kind->print)
            json_add(json, field->name, field->kind->print(field, value));
    }
    return json;
}

static void prepare_value(const Field *field, cJSON *target, const cJSON *shown, const cJSON *patch) {
    cJSON *fallback = !shown && field->fallback ? cJSON_Parse(field->fallback) : NULL;
    cJSON *base = field->kind->merge_base(field, shown ? shown : fallback, patch);
    cJSON_Delete(fallback);

    cJSON_DeleteItemFromObjectCaseSensitive(target, field->name);
    json_add(target, field->name, base);
}

static void prepare_group(const Field *field, cJSON *target, const cJSON *shown, const cJSON *patch) {
    cJSON *group = json_get(target, field->name);
    if (!group)
        group = cJSON_AddObjectToObject(target, field->name);

    if (cJSON_IsObject(group))
        fields_prepare_patch(field->fields, group, shown, patch);
}

void fields_prepare_patch(const Field *fields, cJSON *target, const cJSON *shown, const cJSON *patch) {
    for (const Field *field = fields; field->name; field++) {
        const cJSON *change = json_get(patch, field->name);
        if (!cJSON_IsObject(change))
            continue;

        if (field->kind == &field_group)
            prepare_group(field, target, json_get(shown, field->name), change);
        else if (field->kind->merge_base)
            prepare_value(field, target, json_get(shown, field->name), change);
    }
}

static bool parse_group(const Field *field, const cJSON *json, void *value, Error *error) {
    return fields_parse(field->fields, json, NULL, value, error);
}

static cJSON *print_group(const Field *field, const void *value) {
    return fields_print(field->fields, value);
}

static cJSON *group_schema(const Field *field) {
    return fields_schema(field->fields);
}

const FieldKind field_group = {"group", parse_group, print_group, group_schema};

static bool parse_subtree(const Field *field, const cJSON *json, void *value, Error *error) {
    *(Subtree *)value = json;
    return true;
}

static bool parse_nothing(const Field *field, const cJSON *json, void *value, Error *error) {
    return true;
}

static cJSON *given_schema(const Field *field) {
    return cJSON_Parse(field->schema ? field->schema : "{}");
}

const FieldKind field_subtree = {"subtree", parse_subtree, NULL, given_schema};
const FieldKind field_ignored = {"ignored", parse_nothing, NULL, given_schema};
