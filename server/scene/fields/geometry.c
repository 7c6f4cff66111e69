/* Kinds that hold several numbers: vectors, sizes, rotations, scales and lists of points. */
#include <assert.h>
#include <string.h>

#include "scene/fields/keyed.h"
#include "sim/pose.h"

#define LEAST_SCALE 1e-6
#define LEAST_QUATERNION_LENGTH 1e-6

/* The names of the parts, by their count. */
static const char *const part_letters[] = {[2] = "xy", [3] = "xyz", [4] = "xyzw"};

static KeyedForm keyed_form(const Field *field, int count, int required) {
    assert(count >= 2 && count <= 4);
    return (KeyedForm){part_letters[count], .required = required, .min = field->min, .max = field->max};
}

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

/* An array of `fewest` to `most` numbers, or an object that has at least `required` of as many parts. */
static cJSON *numbers_schema(const Field *field, int fewest, int most, int required) {
    KeyedForm form = keyed_form(field, most, required);
    return keyed_allow(field_schema_of_array(field_number.schema(field), fewest, most), &form);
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

    if (cJSON_IsObject(json)) {
        KeyedForm form = keyed_form(field, field->count, fewest_items(field));
        return keyed_read(&form, field->name, json, values, error);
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
    return numbers_schema(field, fewest_items(field), field->count, fewest_items(field));
}

/* For sizes and scales too. */
static cJSON *tuple_merge_base(const Field *field, const cJSON *shown, const cJSON *patch) {
    Quad values;
    Error ignored;
    if (!shown || !field->kind->parse(field, shown, values, &ignored))
        return NULL;

    return keyed_print(part_letters[field->count], values);
}

const FieldKind field_tuple = {"vector", parse_tuple, print_tuple, tuple_schema, tuple_merge_base};

/* Tuples of whole numbers */

static bool parse_counts(const Field *field, const cJSON *json, void *value, Error *error) {
    if (!parse_tuple(field, json, value, error))
        return false;

    const double *values = value;
    for (int i = 0; json && i < field->count; i++) {
        if (values[i] != floor(values[i]))
            return error_invalid(error, "each part of %s must be a whole number, not %.15g", field->name,
                                 values[i]);
    }
    return true;
}

static cJSON *counts_schema(const Field *field) {
    KeyedForm form = keyed_form(field, field->count, fewest_items(field));
    cJSON *array = field_schema_of_array(field_integer.schema(field), fewest_items(field), field->count);
    return keyed_allow(array, &form);
}

const FieldKind field_counts = {"vector", parse_counts, print_tuple, counts_schema, tuple_merge_base};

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

const FieldKind field_size = {"size", parse_size, print_tuple, size_schema, tuple_merge_base};

static bool parse_scale(const Field *field, const cJSON *json, void *value, Error *error) {
    double *values = value;
    if (!parse_size(field, json, values, error))
        return false;
    if (!json)
        return true;

    bool leaves_out_z = cJSON_IsObject(json) ? !json_get(json, "z") : array_size(json) == 2;
    if (leaves_out_z)
        values[2] = 1;

    for (int axis = 0; axis < 3; axis++) {
        if (fabs(values[axis]) < LEAST_SCALE)
            return error_invalid(error,
                                 "no part of scale may be nearer 0 than %g; to hide an object, use visible",
                                 LEAST_SCALE);
    }
    return true;
}

const FieldKind field_scale = {"scale", parse_scale, print_tuple, size_schema, tuple_merge_base};

/* Rotations */

static double quaternion_length(const double quaternion[4]) {
    return sqrt(quaternion_length_squared(quaternion));
}

/* A quaternion needs all its parts. Any Euler angle may be left out. */
static bool read_keyed_rotation(const Field *field, const cJSON *json, Rotation *rotation, Error *error) {
    rotation->is_quaternion = json_get(json, "w") != NULL;

    KeyedForm form = keyed_form(field, 4, rotation->is_quaternion ? 4 : 0);
    return keyed_read(&form, field->name, json, rotation->values, error);
}

static bool read_listed_rotation(const Field *field, const cJSON *json, Rotation *rotation, Error *error) {
    if (!is_array_of(json, 2, 4))
        return error_invalid(error,
                             "rotation must be degrees about z, Euler degrees [x, y, z], or a quaternion "
                             "[x, y, z, w], not %s",
                             json_summary(json).text);

    rotation->is_quaternion = array_size(json) == 4;
    return read_items(field, json, rotation->values, error);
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

    bool valid = cJSON_IsObject(json) ? read_keyed_rotation(field, json, rotation, error)
                                      : read_listed_rotation(field, json, rotation, error);
    if (!valid)
        return false;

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
    cJSON *parts = numbers_schema(field, 2, 4, 0);
    json_add(parts, "dependentRequired", cJSON_Parse("{\"w\":[\"x\",\"y\",\"z\"]}"));
    return field_schema_any_of(field_number.schema(field), parts);
}

/* A patch with w gives a whole quaternion. One without gives Euler degrees, which must not be merged into a
 * quaternion's x, y and z. */
static cJSON *rotation_merge_base(const Field *field, const cJSON *shown, const cJSON *patch) {
    Rotation rotation;
    Error ignored;
    if (!shown || cJSON_IsNumber(json_get(patch, "w")) || !parse_rotation(field, shown, &rotation, &ignored))
        return NULL;

    if (rotation.is_quaternion) {
        double quaternion[4];
        rotation_to_quaternion(&rotation, quaternion);
        quaternion_to_euler(quaternion, rotation.values);
    }
    return keyed_print(part_letters[3], rotation.values);
}

const FieldKind field_rotation = {"rotation", parse_rotation, print_rotation, rotation_schema,
                                  rotation_merge_base};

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
    if (cJSON_IsObject(json)) {
        KeyedForm form = keyed_form(field, 2, 2);
        return keyed_read(&form, "a point", json, point, error);
    }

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
    return field_schema_of_array(numbers_schema(field, 2, 2, 2), 2, field->count);
}

const FieldKind field_points = {"points", parse_points, print_points, points_schema};
