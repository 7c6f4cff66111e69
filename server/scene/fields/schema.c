#include "scene/fields/schema.h"

#include <stdio.h>

#include "scene/operation.h"
#include "scene/presets.h"

static const char name_schema[] = "{\"type\":\"string\",\"pattern\":\"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$\"}";

static const char asset_name_schema[] =
    "{\"anyOf\":[{\"$ref\":\"#/$defs/name\"},"
    "{\"type\":\"object\",\"required\":[\"asset\"],\"additionalProperties\":false,"
    "\"properties\":{\"asset\":{\"$ref\":\"#/$defs/name\"}}}]}";

/* Makes `key` a required property with that schema, which it takes. */
static void require(cJSON *schema, const char *key, cJSON *property) {
    cJSON *properties = json_get(schema, "properties");
    if (json_get(properties, key))
        cJSON_ReplaceItemInObjectCaseSensitive(properties, key, property);
    else
        json_add(properties, key, property);

    cJSON *required = json_get(schema, "required");
    if (!required)
        required = cJSON_AddArrayToObject(schema, "required");
    json_push(required, cJSON_CreateString(key));
}

static cJSON *constant(const char *value) {
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "const", value);
    return schema;
}

static cJSON *at_schema(void) {
    cJSON *schema = field_number.schema(&(Field){.min = 0, .max = LATEST_COMMAND});
    cJSON_AddStringToObject(schema, "description",
                            "In a timeline only: the time in seconds at which it applies.");
    return schema;
}

static cJSON *command_schema(const Operation *operation, const Field *arguments) {
    cJSON *schema = fields_schema(arguments);
    require(schema, "op", constant(operation->name));
    require(schema, "object", field_schema_reference("name"));
    json_add(json_get(schema, "properties"), "at", at_schema());
    return schema;
}

static cJSON *any_command_schema(void) {
    cJSON *schema = cJSON_CreateObject();
    cJSON *options = cJSON_AddArrayToObject(schema, "anyOf");

    for (size_t i = 0; object_types[i]; i++) {
        if (object_types[i]->impact_fields)
            json_push(options, command_schema(&operations[OP_IMPACT], object_types[i]->impact_fields));
    }

    for (CommandOp op = 0; op < OP_COUNT; op++) {
        if (operations[op].fields)
            json_push(options, command_schema(&operations[op], operations[op].fields));
    }
    return schema;
}

static cJSON *any_object_schema(void) {
    cJSON *schema = cJSON_CreateObject();
    cJSON *options = cJSON_AddArrayToObject(schema, "oneOf");

    for (size_t i = 0; object_types[i]; i++)
        json_push(options, field_schema_reference(object_types[i]->name));
    return schema;
}

static void list_presets(cJSON *schema, const ObjectType *type) {
    cJSON *properties = json_get(schema, "properties");
    cJSON *names = preset_names(type);
    if (cJSON_GetArraySize(names) > 0) {
        json_add(json_get(properties, "preset"), "enum", names);
        return;
    }

    cJSON_Delete(names);
    cJSON_DeleteItemFromObjectCaseSensitive(properties, "preset");
}

static void define_type(cJSON *definitions, const ObjectType *type) {
    cJSON *schema = fields_schema(type->fields);
    cJSON_AddStringToObject(schema, "description", type->help);
    require(schema, "type", constant(type->name));
    list_presets(schema, type);
    json_add(definitions, type->name, schema);

    if (type->impact_fields) {
        char name[NAME_SIZE];
        snprintf(name, sizeof name, "%s_impact", type->name);
        json_add(definitions, name, fields_schema(type->impact_fields));
    }
}

static cJSON *definitions_of_scene(void) {
    cJSON *definitions = cJSON_CreateObject();
    json_add(definitions, "name", cJSON_Parse(name_schema));
    json_add(definitions, "asset_name", cJSON_Parse(asset_name_schema));
    json_add(definitions, "color", color_definition());
    json_add(definitions, "asset", asset_definition());
    json_add(definitions, "transform", fields_schema(transform_fields));
    json_add(definitions, "fill", fields_schema(operations[OP_FILL].fields));
    json_add(definitions, "object", any_object_schema());
    json_add(definitions, "command", any_command_schema());

    for (size_t i = 0; object_types[i]; i++)
        define_type(definitions, object_types[i]);
    return definitions;
}

cJSON *schema_of_scene(void) {
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "$schema", "https://json-schema.org/draft/2020-12/schema");
    cJSON_AddStringToObject(schema, "title", "Slosh scene");

    cJSON *fields = fields_schema(scene_fields);
    json_move_members(schema, fields);
    cJSON_Delete(fields);

    json_add(schema, "$defs", definitions_of_scene());
    return schema;
}
