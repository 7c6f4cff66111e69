#include "scene/fields/schema.h"

#include <stdio.h>

#include "scene/command.h"

static const char shared_definitions[] =
    "{\"name\":{\"type\":\"string\",\"pattern\":\"^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$\"},"
    "\"asset_name\":{\"anyOf\":[{\"$ref\":\"#/$defs/name\"},{\"type\":\"object\",\"required\":[\"asset\"],"
    "\"additionalProperties\":false,\"properties\":{\"asset\":{\"$ref\":\"#/$defs/name\"}}}]},"
    "\"color\":{\"anyOf\":[{\"type\":\"string\",\"pattern\":\"^#([0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{"
    "8})$\"},"
    "{\"type\":\"array\",\"items\":{\"type\":\"number\",\"minimum\":0,\"maximum\":1},\"minItems\":3,"
    "\"maxItems\":4}]}}";

static cJSON *reference(const char *name) {
    char target[96];
    snprintf(target, sizeof target, "#/$defs/%s", name);
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "$ref", target);
    return schema;
}

static void require(cJSON *schema, const char *key, cJSON *property) {
    cJSON *properties = json_get(schema, "properties"), *required = json_get(schema, "required");
    if (json_get(properties, key))
        cJSON_ReplaceItemInObjectCaseSensitive(properties, key, property);
    else
        json_add(properties, key, property);
    json_push(required ? required : cJSON_AddArrayToObject(schema, "required"), cJSON_CreateString(key));
}

static cJSON *constant(const char *value) {
    cJSON *schema = cJSON_CreateObject();
    cJSON_AddStringToObject(schema, "const", value);
    return schema;
}

static cJSON *command_schema(CommandOp op, const Field *fields) {
    static const Field no_fields[] = {{0}};
    cJSON *schema = fields_schema(fields ? fields : no_fields);
    require(schema, "op", constant(command_ops[op]));
    require(schema, "object", reference("name"));
    if (op == OP_PUT || op == OP_PATCH)
        require(schema, "value", op == OP_PUT ? reference("object") : cJSON_Parse("{\"type\":\"object\"}"));
    json_add(
        json_get(schema, "properties"), "at",
        cJSON_Parse("{\"type\":\"number\",\"minimum\":0,\"maximum\":1e9,"
                    "\"description\":\"In a timeline only: the time in seconds at which it applies.\"}"));
    return schema;
}

cJSON *schema_of_scene(void) {
    cJSON *schema = cJSON_Parse(
        "{\"$schema\":\"https://json-schema.org/draft/2020-12/schema\",\"title\":\"Slosh scene\"}");
    cJSON *fields = fields_schema(scene_fields), *definitions = cJSON_Parse(shared_definitions);
    schema = json_merge_patch(schema, fields);
    cJSON_Delete(fields);
    json_add(definitions, "asset", fields_schema(asset_fields));
    json_add(definitions, "transform", fields_schema(transform_fields));
    cJSON *objects = cJSON_AddArrayToObject(cJSON_AddObjectToObject(definitions, "object"), "oneOf");
    cJSON *commands = cJSON_AddArrayToObject(cJSON_AddObjectToObject(definitions, "command"), "anyOf");
    for (const ObjectType *const *each = object_types; *each; each++) {
        const ObjectType *type = *each;
        cJSON *object = fields_schema(type->fields);
        cJSON_AddStringToObject(object, "description", type->help);
        require(object, "type", constant(type->name));
        json_add(definitions, type->name, object);
        json_push(objects, reference(type->name));
        if (type->impact_fields) {
            char name[64];
            snprintf(name, sizeof name, "%s_impact", type->name);
            json_add(definitions, name, fields_schema(type->impact_fields));
            json_push(commands, command_schema(OP_IMPACT, type->impact_fields));
        }
    }
    for (CommandOp op = OP_TRANSFORM; op <= OP_DELETE; op++)
        json_push(commands, command_schema(op, op == OP_TRANSFORM ? transform_fields : NULL));
    json_add(schema, "$defs", definitions);
    return schema;
}
