#include "scene/types/open_water.h"

#include <assert.h>

enum { MOST_AXES = 3 };

bool open_water_check_transform(const Transform *transform, const char *if_turned, const char *if_scaled,
                                Error *error) {
    double turn[4] = {0};
    if (field_given(transform->rotation.values[0]))
        rotation_to_quaternion(&transform->rotation, turn);
    if (vector_length(vector_of(turn)) > 0)
        return error_invalid_at(error, "rotation", "%s", if_turned);

    const double *scale = transform->scale;
    if (field_given(scale[0]) && (scale[0] != 1 || scale[1] != 1 || scale[2] != 1))
        return error_invalid_at(error, "scale", "%s", if_scaled);
    return true;
}

static cJSON *print_drop(const Drop *drop, int axes) {
    assert(axes > 0 && axes <= MOST_AXES);
    float numbers[2 * MOST_AXES + 2];
    size_t count = 0;

    for (int axis = 0; axis < axes; axis++)
        numbers[count++] = (float)drop->position[axis];
    for (int axis = 0; axis < axes; axis++)
        numbers[count++] = drop->velocity[axis];
    numbers[count++] = drop->radius;
    numbers[count++] = drop->age;

    return json_floats(numbers, count);
}

cJSON *open_water_print_drops(const Drop *drops, uint32_t count, DropKind kind, int axes) {
    cJSON *list = cJSON_CreateArray();
    for (const Drop *drop = drops; drop < drops + count; drop++) {
        if (drop->kind == kind && !drop_is_waiting(drop))
            json_push(list, print_drop(drop, axes));
    }
    return list;
}
