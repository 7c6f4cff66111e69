/* From a body's fields and scale to its hull. */
#include <string.h>

#include "scene/types/body/body.h"

#define DEFAULT_RADIUS 0.5
#define DEFAULT_SIZE 1.0
#define THICKNESS_SLACK 0.999 /* lets a body of exactly the least thickness pass, whatever the rounding */
#define LEAST_TILT 1e-9       /* in a quaternion's x or y */

static int shape_of(const BodyConfig *config) {
    if (config->shape >= 0)
        return config->shape;
    if (config->points.count > 0)
        return BODY_POLYGON;
    if (field_given(config->size[0]))
        return BODY_BOX;
    return BODY_CIRCLE;
}

static double radius_of(const BodyConfig *config) {
    return field_given(config->radius) ? config->radius : DEFAULT_RADIUS;
}

static double size_of(const BodyConfig *config, int axis) {
    return field_given(config->size[0]) ? config->size[axis] : DEFAULT_SIZE;
}

void body_resolve_shape(const Object *body, void *config) {
    const BodyConfig *given = body_config(body);
    BodyConfig *resolved = config;

    resolved->shape = shape_of(given);
    if (resolved->shape == BODY_CIRCLE)
        resolved->radius = radius_of(given);
    if (resolved->shape == BODY_BOX) {
        resolved->size[0] = size_of(given, 0);
        resolved->size[1] = size_of(given, 1);
    }
}

static Box centred_box(double half_width, double half_height) {
    return (Box){{-half_width, -half_height, 0}, {half_width, half_height, 0}};
}

static Box box_around(const Points *points) {
    Box box = {0};
    for (int axis = 0; axis < 2; axis++) {
        box.low[axis] = box.high[axis] = points->at[0][axis];
        for (int i = 1; i < points->count; i++) {
            box.low[axis] = fmin(box.low[axis], points->at[i][axis]);
            box.high[axis] = fmax(box.high[axis], points->at[i][axis]);
        }
    }
    return box;
}

Box body_bounds(const Object *body) {
    const BodyConfig *config = body_config(body);
    switch (shape_of(config)) {
    case BODY_CIRCLE:
        return centred_box(radius_of(config), radius_of(config));
    case BODY_BOX:
        return centred_box(size_of(config, 0) / 2, size_of(config, 1) / 2);
    default:
        return box_around(&config->points);
    }
}

static HullResult make_scaled_polygon(const double (*corners)[2], int count, const double scale[2],
                                      Hull *hull, double centre[2]) {
    double scaled[HULL_CORNERS][2];
    for (int i = 0; i < count; i++) {
        scaled[i][0] = corners[i][0] * scale[0];
        scaled[i][1] = corners[i][1] * scale[1];
    }
    return hull_polygon(hull, scaled, count, centre);
}

static HullResult make_hull(const BodyConfig *config, const double scale[2], Hull *hull, double centre[2]) {
    centre[0] = centre[1] = 0;

    switch (shape_of(config)) {
    case BODY_CIRCLE:
        hull_circle(hull, radius_of(config) * fabs(scale[0]));
        return HULL_MADE;
    case BODY_BOX: {
        double x = size_of(config, 0) / 2, y = size_of(config, 1) / 2;
        const double corners[4][2] = {{-x, -y}, {x, -y}, {x, y}, {-x, y}};
        return make_scaled_polygon(corners, 4, scale, hull, centre);
    }
    default:
        return make_scaled_polygon(config->points.at, config->points.count, scale, hull, centre);
    }
}

/* The same, but false too if it is too thin or too large to collide. */
static bool make_workable_hull(const BodyConfig *config, const double scale[2], Hull *hull,
                               double centre[2]) {
    if (make_hull(config, scale, hull, centre) != HULL_MADE)
        return false;
    return hull_thickness(hull) >= BODY_SMALLEST * THICKNESS_SLACK && hull->reach <= BODY_LARGEST;
}

void body_fit_hull(Object *body) {
    BodyState *state = body_state(body);
    const double *scale = body->pose.scale;
    if (scale[0] == state->hull_scale[0] && scale[1] == state->hull_scale[1])
        return;

    /* A glide to a mirrored scale passes through nothing; on the way the body collides as a speck. */
    if (!make_workable_hull(body_config(body), scale, &state->hull, state->centre)) {
        hull_circle(&state->hull, BODY_SMALLEST);
        state->centre[0] = state->centre[1] = 0;
    }
    memcpy(state->hull_scale, scale, sizeof state->hull_scale);
}

bool body_create_hull(Object *body, Error *error) {
    const BodyConfig *config = body_config(body);
    BodyState *state = body_state(body);

    if (shape_of(config) == BODY_POLYGON && config->points.count < 3)
        return error_invalid_at(error, "points", "a polygon needs 3 to %d points", HULL_CORNERS);

    double place[2];
    HullResult result = make_hull(config, (double[]){1, 1}, &state->hull, place);
    if (result == HULL_HAS_NO_AREA)
        return error_invalid_at(error, "points", "the points must go once round a polygon that has an area");
    if (result == HULL_CROSSES_ITSELF)
        return error_invalid_at(
            error, "points",
            "the outline crosses or touches itself at [%g, %g]; give its corners in order, "
            "once round",
            place[0], place[1]);

    body_fit_hull(body);
    return true;
}

static bool check_rotation(const Rotation *rotation, Error *error) {
    double turn[4];
    rotation_to_quaternion(rotation, turn);
    if (fabs(turn[0]) > LEAST_TILT || fabs(turn[1]) > LEAST_TILT)
        return error_invalid_at(error, "rotation", "a body turns only about z; give one number of degrees");
    return true;
}

static bool check_scale(const BodyConfig *config, const double scale[2], Error *error) {
    if (shape_of(config) == BODY_CIRCLE && fabs(scale[0]) != fabs(scale[1]))
        return error_invalid_at(error, "scale",
                                "a circle must be scaled alike in x and y; for an oval, use a polygon");

    Hull hull;
    double centre[2];
    if (make_workable_hull(config, scale, &hull, centre))
        return true;

    bool scaled = fabs(scale[0]) != 1 || fabs(scale[1]) != 1;
    return error_invalid_at(error, scaled ? "scale" : "points",
                            "a body must be at least %g m thick, and reach at most %g m from its centre",
                            BODY_SMALLEST, BODY_LARGEST);
}

bool body_check_transform(const Object *body, const Transform *transform, Error *error) {
    if (field_given(transform->rotation.values[0])) {
        if (!check_rotation(&transform->rotation, error))
            return false;
    }
    if (field_given(transform->scale[0]))
        return check_scale(body_config(body), transform->scale, error);
    return true;
}
