#include "scene/types/small_mesh.h"

/* A mesh's corners are floats, so one that was modelled a metre long may measure a little less. */
#define NEARLY_ONE 0.9999

static const double unscaled[3] = {1, 1, 1};

static double up_to_one(double size) {
    return size < NEARLY_ONE ? size : 1;
}

static double longest_side(const Box *box, const double scale[3]) {
    double longest = 0;
    for (int axis = 0; axis < 3; axis++) {
        double side = (box->high[axis] - box->low[axis]) * fabs(scale[axis]);
        if (side > longest)
            longest = side;
    }
    return longest;
}

double small_mesh_size(const Object *object, const MeshSpec *spec) {
    Box box = mesh_bounds(object);
    double size = longest_side(&box, object->pose.scale);

    /* A built-in shape is at least a unit across, though a coarse one's corners may not reach that far. */
    if (spec->shape >= 0)
        size /= fmin(1, longest_side(&box, unscaled));

    return up_to_one(size);
}

double small_mesh_own_size(const Object *object, const MeshSpec *spec) {
    if (spec->shape >= 0 || small_mesh_size(object, spec) == 1)
        return 1;

    Box box = mesh_bounds(object);
    return up_to_one(longest_side(&box, unscaled));
}

double small_mesh_size_before(const Object *object, const MeshSpec *spec, double scale) {
    double size = small_mesh_size(object, spec);
    if (size == 1 || size >= scale)
        return 1;

    return up_to_one(size / scale);
}
