/* The JSON Schema of a table, and the pieces from which kinds make their own. */
#include <stdio.h>

#include "scene/fields/field.h"

static cJSON *property_schema(const Field *field) {
    cJSON *schema = field->kind->schema(field);
    cJSON_AddStringToObject(schema, "description", field->help);
    if (field->fallback && field->kind != &field_group)
        json_add(schema, "default", cJSON_Parse(field->fallback));

    cJSON_AddStringToObject(schema, "x-kind", field->kind->name);
    if (field->unit)
        cJSON_AddStringToObject(schema, "x-unit", field->unit);
    if (field->basic)
        cJSON_AddTrueToObject(schema, "x-basic");
    return schema;
}

cJSON *fields_schema(const Field *fields) {
    cJSON *schema = cJSON_Parse("{\"type\":\"object\",\"additionalProperties\":false}");
    cJSON *properties = cJSON_AddObjectToObject(schema, "properties");
    cJSON *required = NULL;

    for (const Field *field = fields; field->name; field++) {
        json_add(properties, field->name, property_schema(field));
        if (!field->required)
            continue;

        if (!required)
            required = cJSON_AddArrayToObject(schema, "required");
        json_push(required, cJSON_CreateString(field->name));
    }
    return schema;
}

cJSON *field_schema_of_choices(const char *const *choices) {
    cJSON *schema = cJSON_CreateObject();
    cJSON *names = cJSON_AddArrayToObject(schema, "enum");

    for (size_t i = 0; choices[i]; i++)
        json_push(names, cJSON_CreateString(choices[i]));
    return schema;
}

cJSON *field_schema_any_of(cJSON *first, cJSON *second) {
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddArrayToObject(schema, "anyOf");

    field_schema_add_option(schema, first);
    field_schema_add_option(schema, second);
    return schema;
}

void field_schema_add_option(cJSON *any_of, cJSON *option) {
    json_push(json_get(any_of, "anyOf"), option);
}

cJSON *field_schema_of_array(cJSON *items, int fewest, int most) {
    cJSON *schema = cJSON_Parse("{\"type\":\"array\"}");
    json_add(schema, "items", items);
    cJSON_AddNumberToObject(schema, "minItems", fewest);
    cJSON_AddNumberToObject(schema, "maxItems", most);
    return schema;
}

cJSON *field_schema_reference(const char *name) {
    char target[sizeof "#/$defs/" + NAME_SIZE];
    snprintf(target, sizeof target, "#/$defs/%s", name);

    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "$ref", target);
    return schema;
}
