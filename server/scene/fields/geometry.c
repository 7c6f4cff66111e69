/* Kinds that hold several numbers: vectors, sizes, rotations, scales and lists of points. */
#include <assert.h>
#include <string.h>

#include "scene/fields/field.h"
#include "sim/pose.h"

#define LEAST_SCALE 1e-6
#define LEAST_QUATERNION_LENGTH 1e-6

/* -1 for what is no array. */
static int array_size(const cJSON *json) {
    return cJSON_IsArray(json) ? cJSON_GetArraySize(json) : -1;
}

static bool is_array_of(const cJSON *json, int fewest, int most) {
    int size = array_size(json);
    return size >= fewest && size <= most;
}

/* The caller has checked that they fit in `values`. */
static bool read_items(const Field *field, const cJSON *array, double *values, Error *error) {
    size_t index = 0;
    for (const cJSON *item = array->child; item; item = item->next, index++) {
        if (!field_read_number(field->name, item, field->min, field->max, &values[index], error)) {
            error_format(error, ERROR_INVALID, "each part of %s", error->detail);
            return error_within_index(error, index);
        }
    }
    return true;
}

static cJSON *numbers_schema(const Field *field, int fewest, int most) {
    return field_schema_of_array(field_number.schema(field), fewest, most);
}

/* Tuples */

/* A vector may leave out z; a pair, or a tuple of four, may not leave out anything. */
static int fewest_items(const Field *field) {
    return field->count == 3 ? 2 : field->count;
}

static bool parse_tuple(const Field *field, const cJSON *json, void *value, Error *error) {
    double *values = value;
    memset(values, 0, (size_t)field->count * sizeof *values);
    if (!json) {
        values[0] = NAN;
        return true;
    }

    if (!is_array_of(json, fewest_items(field), field->count))
        return error_invalid(error, "%s must be an array of %s%d numbers, not %s", field->name,
                             field->count == 3 ? "2 or " : "", field->count, json_summary(json).text);
    return read_items(field, json, values, error);
}

static cJSON *print_tuple(const Field *field, const void *value) {
    const double *values = value;
    if (!field_given(values[0]))
        return NULL;
    return cJSON_CreateDoubleArray(values, field->count);
}

static cJSON *tuple_schema(const Field *field) {
    return numbers_schema(field, fewest_items(field), field->count);
}

const FieldKind field_tuple = {"vector", parse_tuple, print_tuple, tuple_schema};

/* Sizes and scales: a tuple, or one number for all its parts */

static bool parse_size(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!cJSON_IsNumber(json))
        return parse_tuple(field, json, value, error);

    double *values = value;
    if (!field_read_number(field->name, json, field->min, field->max, &values[0], error))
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
    if (!parse_size(field, json, values, error))
        return false;
    if (!json)
        return true;

    if (array_size(json) == 2)
        values[2] = 1;

    for (int axis = 0; axis < 3; axis++) {
        if (fabs(values[axis]) < LEAST_SCALE)
            return error_invalid(error,
                                 "no part of scale may be nearer 0 than %g; to hide an object, use visible",
                                 LEAST_SCALE);
    }
    return true;
}

const FieldKind field_scale = {"scale", parse_scale, print_tuple, size_schema};

/* Rotations */

static double quaternion_length(const double quaternion[4]) {
    return sqrt(quaternion_length_squared(quaternion));
}

static bool parse_rotation(const Field *field, const cJSON *json, void *value, Error *error) {
    Rotation *rotation = value;
    *rotation = (Rotation){0};
    if (!json) {
        rotation->values[0] = NAN;
        return true;
    }

    if (cJSON_IsNumber(json))
        return field_read_number(field->name, json, field->min, field->max, &rotation->values[2], error);

    if (!is_array_of(json, 2, 4))
        return error_invalid(error,
                             "rotation must be degrees about z, Euler degrees [x, y, z], or a quaternion "
                             "[x, y, z, w], not %s",
                             json_summary(json).text);
    if (!read_items(field, json, rotation->values, error))
        return false;

    rotation->is_quaternion = array_size(json) == 4;
    if (rotation->is_quaternion && quaternion_length(rotation->values) < LEAST_QUATERNION_LENGTH)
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
    return field_schema_any_of(field_number.schema(field), numbers_schema(field, 2, 4));
}

const FieldKind field_rotation = {"rotation", parse_rotation, print_rotation, rotation_schema};

void rotation_to_quaternion(const Rotation *rotation, double out[4]) {
    if (!rotation->is_quaternion) {
        quaternion_from_euler(rotation->values, out);
        return;
    }

    double length = quaternion_length(rotation->values);
    for (int i = 0; i < 4; i++)
        out[i] = rotation->values[i] / length;
}

/* Lists of points */

static bool parse_point(const Field *field, const cJSON *json, double point[2], Error *error) {
    if (array_size(json) != 2)
        return error_invalid(error, "a point must be a pair of numbers, not %s", json_summary(json).text);
    return read_items(field, json, point, error);
}

static bool parse_points(const Field *field, const cJSON *json, void *value, Error *error) {
    assert(field->count <= MOST_POINTS);
    Points *points = value;
    points->count = 0;
    if (!json)
        return true;

    if (!is_array_of(json, 2, field->count))
        return error_invalid(error, "%s must be an array of 2 to %d pairs of numbers, not %s", field->name,
                             field->count, json_summary(json).text);

    for (const cJSON *item = json->child; item; item = item->next) {
        if (!parse_point(field, item, points->at[points->count], error))
            return error_within_index(error, (size_t)points->count);
        points->count++;
    }
    return true;
}

static cJSON *print_points(const Field *field, const void *value) {
    const Points *points = value;
    if (points->count == 0)
        return NULL;

    cJSON *json = cJSON_CreateArray();
    for (int i = 0; i < points->count; i++)
        json_push(json, cJSON_CreateDoubleArray(points->at[i], 2));
    return json;
}

static cJSON *points_schema(const Field *field) {
    return field_schema_of_array(numbers_schema(field, 2, 2), 2, field->count);
}

const FieldKind field_points = {"points", parse_points, print_points, points_schema};
