/* Kinds that hold several numbers: vectors, sizes, rotations, scales and lists of points. */
#include <string.h>

#include "scene/fields/field.h"
#include "sim/pose.h"

#define LEAST_SCALE 1e-6

static int array_size(const cJSON *json) {
    return cJSON_IsArray(json) ? cJSON_GetArraySize(json) : -1;
}

static bool read_items(const char *name, const cJSON *array, double min, double max, double *values,
                       Error *error) {
    size_t i = 0;
    for (const cJSON *item = array->child; item; item = item->next, i++) {
        if (!field_read_number(name, item, min, max, &values[i], error)) {
            error_format(error, ERROR_INVALID, "each part of %s", error->detail);
            return error_within_index(error, i);
        }
    }
    return true;
}

static cJSON *array_schema(cJSON *items, int fewest, int most) {
    cJSON *schema = cJSON_Parse("{\"type\":\"array\"}");
    json_add(schema, "items", items);
    cJSON_AddNumberToObject(schema, "minItems", fewest);
    cJSON_AddNumberToObject(schema, "maxItems", most);
    return schema;
}

/* A vector may leave out z; a tuple of four may not leave out anything. */
static int fewest_items(const Field *field) {
    return field->count == 3 ? 2 : field->count;
}

static bool parse_tuple(const Field *field, const cJSON *json, void *value, Error *error) {
    double *values = memset(value, 0, (size_t)field->count * sizeof *values);
    values[0] = NAN;
    if (!json)
        return true;
    if (array_size(json) < fewest_items(field) || array_size(json) > field->count)
        return error_invalid(error, "%s must be an array of %s%d numbers, not %s", field->name,
                             field->count == 3 ? "2 or " : "", field->count, json_summary(json).text);
    return read_items(field->name, json, field->min, field->max, values, error);
}

static cJSON *print_tuple(const Field *field, const void *value) {
    return field_given(*(const double *)value) ? cJSON_CreateDoubleArray(value, field->count) : NULL;
}

static cJSON *tuple_schema(const Field *field) {
    return array_schema(field_number.schema(field), fewest_items(field), field->count);
}

const FieldKind field_tuple = {"vector", parse_tuple, print_tuple, tuple_schema};

/* A tuple, or one number for all its parts. */
static bool parse_size(const Field *field, const cJSON *json, void *value, Error *error) {
    double *values = value;
    if (!cJSON_IsNumber(json))
        return parse_tuple(field, json, value, error);
    if (!field_read_number(field->name, json, field->min, field->max, values, error))
        return false;
    for (int i = 1; i < field->count; i++)
        values[i] = values[0];
    return true;
}

static cJSON *size_schema(const Field *field) {
    return field_schema_any_of(field_number.schema(field), tuple_schema(field));
}

const FieldKind field_size = {"size", parse_size, print_tuple, size_schema};

static bool parse_scale(const Field *field, const cJSON *json, void *value, Error *error) {
    double *values = value;
    if (!parse_size(field, json, value, error))
        return false;
    if (array_size(json) == 2)
        values[2] = 1;
    for (int i = 0; json && i < 3; i++) {
        if (fabs(values[i]) < LEAST_SCALE)
            return error_invalid(error,
                                 "no part of scale may be nearer 0 than %g; to hide an object, use visible",
                                 LEAST_SCALE);
    }
    return true;
}

const FieldKind field_scale = {"scale", parse_scale, print_tuple, size_schema};

static double quaternion_length(const double q[4]) {
    return sqrt(triple_dot(q, q) + q[3] * q[3]);
}

static bool parse_rotation(const Field *field, const cJSON *json, void *value, Error *error) {
    Rotation *rotation = value;
    *rotation = (Rotation){.values = {json ? 0 : NAN}, .is_quaternion = array_size(json) == 4};
    if (!json)
        return true;
    if (cJSON_IsNumber(json))
        return field_read_number(field->name, json, field->min, field->max, &rotation->values[2], error);
    if (array_size(json) < 2 || array_size(json) > 4)
        return error_invalid(error,
                             "rotation must be degrees about z, Euler degrees [x, y, z], or a quaternion "
                             "[x, y, z, w], not %s",
                             json_summary(json).text);
    if (!read_items(field->name, json, field->min, field->max, rotation->values, error))
        return false;
    if (rotation->is_quaternion && quaternion_length(rotation->values) < 1e-6)
        return error_invalid(error, "a quaternion may not be zero; no rotation is [0, 0, 0, 1]");
    return true;
}

static cJSON *print_rotation(const Field *field, const void *value) {
    const Rotation *rotation = value;
    if (!field_given(rotation->values[0]))
        return NULL;
    return cJSON_CreateDoubleArray(rotation->values, rotation->is_quaternion ? 4 : 3);
}

static cJSON *rotation_schema(const Field *field) {
    return field_schema_any_of(field_number.schema(field), array_schema(field_number.schema(field), 2, 4));
}

const FieldKind field_rotation = {"rotation", parse_rotation, print_rotation, rotation_schema};

void rotation_to_quaternion(const Rotation *rotation, double out[4]) {
    if (!rotation->is_quaternion)
        quaternion_from_euler(rotation->values, out);
    for (int i = 0; rotation->is_quaternion && i < 4; i++)
        out[i] = rotation->values[i] / quaternion_length(rotation->values);
}

static bool parse_points(const Field *field, const cJSON *json, void *value, Error *error) {
    Points *points = value;
    points->count = 0;
    if (json && (array_size(json) < 2 || array_size(json) > field->count))
        return error_invalid(error, "%s must be an array of 2 to %d pairs of numbers, not %s", field->name,
                             field->count, json_summary(json).text);
    for (const cJSON *pair = json ? json->child : NULL; pair; pair = pair->next, points->count++) {
        bool ok =
            array_size(pair) == 2
                ? read_items(field->name, pair, field->min, field->max, points->at[points->count], error)
                : error_invalid(error, "a point must be a pair of numbers, not %s", json_summary(pair).text);
        if (!ok)
            return error_within_index(error, (size_t)points->count);
    }
    return true;
}

static cJSON *print_points(const Field *field, const void *value) {
    const Points *points = value;
    cJSON *json = points->count ? cJSON_CreateArray() : NULL;
    for (int i = 0; i < points->count; i++)
        json_push(json, cJSON_CreateDoubleArray(points->at[i], 2));
    return json;
}

static cJSON *points_schema(const Field *field) {
    return array_schema(array_schema(field_number.schema(field), 2, 2), 2, field->count);
}

const FieldKind field_points = {"points", parse_points, print_points, points_schema};
