/* The first release checked a patch against an object's placement from before its batch, so a transform
 * followed by a patch could store, say, a circle that is scaled unevenly. Such an object must still open.
 * Only its config is mended: its pose is then loaded or inherited as it was, so its numbers and pixels stay.
 */
#include "scene/object.h"

/* Scales from 1e-6 to 1e6 are tried, a factor of the square root of 10 apart. */
enum { HALF_DECADES = 12 };

static bool try_scale(Object *object, double x, double y, double z) {
    Placement *placement = object->config;
    vector_put(placement->scale, (Vector){x, y, z});

    Error ignored;
    return object_check_placement(object, &ignored);
}

/* Tries the nearest first: the scale as it is, then made even, then ever further from none. */
static bool find_scale(Object *object, Vector scale) {
    if (try_scale(object, scale.x, scale.y, scale.z))
        return true;
    if (try_scale(object, scale.x, copysign(scale.x, scale.y), scale.z))
        return true;

    for (int step = 0; step <= HALF_DECADES; step++) {
        double factor = pow(10, step / 2.0);
        if (try_scale(object, factor, factor, 1))
            return true;
        if (try_scale(object, 1 / factor, 1 / factor, 1))
            return true;
    }
    return false;
}

void object_mend_placement(Object *object) {
    Placement *placement = object->config;
    const Placement given = *placement;

    bool mended = find_scale(object, vector_of(given.scale));
    if (!mended) {
        placement->rotation = (Rotation){0};
        mended = find_scale(object, vector_of(given.scale));
    }

    if (mended)
        object_place(object);
    else
        *placement = given;
}
