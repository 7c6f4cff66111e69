/* Walks a table. The kinds are in field_scalars.c and field_geometry.c. */
#include "scene/fields/field.h"

#include <string.h>

static bool is_known(const Field *fields, const char *const *skipped, const char *key) {
    for (; fields->name; fields++) {
        if (strcmp(fields->name, key) == 0)
            return true;
    }
    for (; skipped && *skipped; skipped++) {
        if (strcmp(*skipped, key) == 0)
            return true;
    }
    return false;
}

static bool refuse_key(const Field *fields, const char *key, Error *error) {
    Suggestion suggestion = {.word = key};
    for (; fields->name; fields++) {
        if (fields->kind != &field_ignored)
            suggestion_offer(&suggestion, fields->name);
    }
    suggestion_refuse(&suggestion, ERROR_INVALID, "field", error);
    return error_within(error, key);
}

static bool parse_field(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!json && field->required)
        return error_invalid(error, "%s is required: %s", field->name, field->help);
    if (json || !field->fallback)
        return field->kind->parse(field, json, value, error);
    cJSON *fallback = cJSON_Parse(field->fallback);
    bool ok = fallback ? field->kind->parse(field, fallback, value, error) : error_no_memory(error);
    cJSON_Delete(fallback);
    return ok;
}

bool fields_parse(const Field *fields, const cJSON *json, const char *const *skipped, void *out,
                  Error *error) {
    if (!cJSON_IsObject(json))
        return error_invalid(error, "expected an object, not %s", json_summary(json).text);
    for (const cJSON *member = json->child; member; member = member->next) {
        if (!is_known(fields, skipped, member->string))
            return refuse_key(fields, member->string, error);
    }
    for (const Field *field = fields; field->name; field++) {
        if (!parse_field(field, json_get(json, field->name), (char *)out + field->offset, error))
            return error_within(error, field->name);
    }
    return true;
}

cJSON *fields_print(const Field *fields, const void *values) {
    cJSON *json = cJSON_CreateObject();
    for (const Field *field = fields; field->name; field++) {
        if (field->kind->print)
            json_add(json, field->name, field->kind->print(field, (const char *)values + field->offset));
    }
    return json;
}

cJSON *fields_schema(const Field *fields) {
    cJSON *schema = cJSON_Parse("{\"type\":\"object\",\"additionalProperties\":false}");
    cJSON *properties = cJSON_AddObjectToObject(schema, "properties"), *required = NULL;
    for (const Field *field = fields; field->name; field++) {
        cJSON *property = field->kind->schema(field);
        cJSON_AddStringToObject(property, "description", field->help);
        if (field->fallback && field->kind != &field_group)
            json_add(property, "default", cJSON_Parse(field->fallback));
        cJSON_AddStringToObject(property, "x-kind", field->kind->name);
        if (field->unit)
            cJSON_AddStringToObject(property, "x-unit", field->unit);
        json_add(properties, field->name, property);
        if (field->required && !required)
            required = cJSON_AddArrayToObject(schema, "required");
        if (field->required)
            json_push(required, cJSON_CreateString(field->name));
    }
    return schema;
}

cJSON *field_schema_any_of(cJSON *first, cJSON *second) {
    cJSON *schema = cJSON_CreateObject(), *options = cJSON_AddArrayToObject(schema, "anyOf");
    json_push(options, first);
    json_push(options, second);
    return schema;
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
