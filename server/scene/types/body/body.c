#include "scene/types/body/body.h"

#include <string.h>
#include <xxhash.h>

#include "scene/scene.h"

/* In metres. Outside these, collisions lose their precision. */
#define SMALLEST 1e-3
#define LARGEST 1e4

static const char *const shapes[] = {"circle", "box", "polygon", NULL};
static const char *const motions[] = {"dynamic", "kinematic", "static", NULL};

static const Field fields[] = {
    PLACEMENT_FIELDS,
    CHOICE(BodyConfig, shape, NULL, shapes,
           "Left out, a polygon if it has points, a box if it has a size, else a circle."),
    NUMBER(BodyConfig, radius, NULL, SMALLEST, LARGEST / 2, "Of a circle. Left out, 0.5.", .unit = "m"),
    SIZE(BodyConfig, size, NULL, SMALLEST, LARGEST, "Of a box. Left out, 1 by 1."),
    FIELD(BodyConfig, points, Points, field_points, NULL,
          "The corners of a convex polygon, in order either way round.", .count = HULL_CORNERS,
          .min = -LARGEST, .max = LARGEST, .unit = "m"),
    NUMBER(BodyConfig, density, "1", 1e-4, 1e5, "Water's is 2 unless set, so this floats half under.",
           .unit = "kg/m²"),
    NUMBER(BodyConfig, friction, "0.5", 0, 10, "Against other bodies. Two use their geometric mean."),
    NUMBER(BodyConfig, bounce, "0.1", 0, 1,
           "The share of its speed that it keeps in a collision. Two use their geometric mean."),
    VECTOR(BodyConfig, velocity, "[0,0,0]", RIGID_TOP_SPEED,
           "At the start; a kinematic body keeps it. z is not used.", .unit = "m/s"),
    NUMBER(BodyConfig, angular_velocity, "0", -36000, 36000, "The same for turning, anticlockwise.",
           .unit = "degrees/s"),
    CHOICE(BodyConfig, motion, "\"dynamic\"", motions,
           "dynamic falls and floats; kinematic follows its transforms and pushes water and bodies; static "
           "is only in the way."),
    NUMBER(BodyConfig, lifetime, "0", 0, 1e9, "It is removed at this age. 0 keeps it.", .unit = "s"),
    GROUP(BodyConfig, material, SpriteMaterial, sprite_material_fields, "How it looks."),
    {0},
};

typedef struct {
    Triple impulse;
} Push;

static const Field impact_fields[] = {
    VECTOR(Push, impulse, NULL, 1e12, "Mass times the change in velocity. Only a dynamic body feels it.",
           .unit = "kg m/s", .required = true),
    {0},
};

static int shape_of(const BodyConfig *config) {
    if (config->shape >= 0)
        return config->shape;
    return config->points.count > 0 ? BODY_POLYGON : field_given(config->size[0]) ? BODY_BOX : BODY_CIRCLE;
}

static void resolve(const Object *body, void *copy) {
    BodyConfig *config = copy;
    config->shape = shape_of(config);
    if (config->shape == BODY_CIRCLE && !field_given(config->radius))
        config->radius = 0.5;
    if (config->shape == BODY_BOX && !field_given(config->size[0]))
        config->size[0] = config->size[1] = 1;
}

static Box bounds(const Object *body) {
    const BodyConfig *config = body->config;
    int shape = shape_of(config);
    Box box = {0};
    for (int axis = 0; axis < 2; axis++) {
        double radius = field_given(config->radius) ? config->radius : 0.5;
        box.high[axis] = shape == BODY_CIRCLE           ? radius
                         : field_given(config->size[0]) ? config->size[axis] / 2
                                                        : 0.5;
        box.low[axis] = -box.high[axis];
        for (int i = 0; shape == BODY_POLYGON && i < config->points.count; i++) {
            double value = config->points.at[i][axis];
            box.low[axis] = i == 0 ? value : fmin(box.low[axis], value);
            box.high[axis] = i == 0 ? value : fmax(box.high[axis], value);
        }
    }
    return box;
}

static bool make_hull(const Object *body, const double scale[2], Hull *hull, double centre[2]) {
    const BodyConfig *config = body->config;
    Box box = bounds(body);
    centre[0] = centre[1] = 0;
    if (shape_of(config) == BODY_CIRCLE) {
        hull_circle(hull, box.high[0] * fabs(scale[0]));
        return true;
    }
    double x = box.high[0], y = box.high[1], corners[HULL_CORNERS][2] = {{-x, -y}, {x, -y}, {x, y}, {-x, y}};
    int count = shape_of(config) == BODY_BOX ? 4 : config->points.count;
    for (int i = 0; i < count; i++) {
        for (int axis = 0; axis < 2; axis++)
            corners[i][axis] =
                (shape_of(config) == BODY_BOX ? corners[i][axis] : config->points.at[i][axis]) * scale[axis];
    }
    return hull_polygon(hull, corners, count, centre);
}

static bool has_workable_size(const Hull *hull) {
    return hull_thickness(hull) >= SMALLEST * 0.999 && hull->reach <= LARGEST;
}

void body_fit_hull(Object *body) {
    BodyState *state = body->state;
    Hull hull;
    double centre[2], *scale = body->pose.scale;
    if (scale[0] == state->hull_scale[0] && scale[1] == state->hull_scale[1])
        return;
    /* A glide to a mirrored scale passes through nothing; on the way the body collides as a speck. */
    if (!make_hull(body, scale, &hull, centre) || !has_workable_size(&hull)) {
        hull_circle(&hull, SMALLEST);
        centre[0] = centre[1] = 0;
    }
    state->hull = hull;
    memcpy(state->centre, centre, sizeof centre);
    memcpy(state->hull_scale, scale, sizeof state->hull_scale);
}

static bool check_transform(const Object *body, const Transform *transform, Error *error) {
    double turn[4] = {0}, centre[2];
    if (field_given(transform->rotation.values[0]))
        rotation_to_quaternion(&transform->rotation, turn);
    if (fabs(turn[0]) > 1e-9 || fabs(turn[1]) > 1e-9)
        return error_invalid_at(error, "rotation", "a body turns only about z; give one number of degrees");
    const double *scale = transform->scale;
    if (!field_given(scale[0]))
        return true;
    if (shape_of(body->config) == BODY_CIRCLE && fabs(scale[0]) != fabs(scale[1]))
        return error_invalid_at(error, "scale",
                                "a circle must be scaled alike in x and y; for an oval, use a polygon");
    Hull hull;
    if (make_hull(body, scale, &hull, centre) && has_workable_size(&hull))
        return true;
    bool scaled = fabs(scale[0]) != 1 || fabs(scale[1]) != 1;
    return error_invalid_at(error, scaled ? "scale" : "points",
                            "a body must be at least %g m thick, and reach at most %g m from its centre",
                            SMALLEST, LARGEST);
}

static void set_velocity(Object *body, bool linear, bool angular) {
    const BodyConfig *config = body->config;
    Motion *motion = &((BodyState *)body->state)->rigid.motion;
    bool moves = config->motion != BODY_STATIC;
    if (linear) {
        motion->vx = moves ? config->velocity[0] : 0;
        motion->vy = moves ? config->velocity[1] : 0;
    }
    if (angular)
        motion->spin = moves ? config->angular_velocity * RADIANS_PER_DEGREE : 0;
}

static void wake(Object *body) {
    ((BodyState *)body->state)->calm_for = 0;
    body->awake = true;
}

static bool create(Object *body, const AssetSet *assets, Error *error) {
    const BodyConfig *config = body->config;
    BodyState *state = body->state;
    if (shape_of(config) == BODY_POLYGON && config->points.count < 3)
        return error_invalid_at(error, "points", "a polygon needs 3 to %d points", HULL_CORNERS);
    if (!make_hull(body, (double[]){1, 1}, &state->hull, state->centre))
        return error_invalid_at(error, "points",
                                "the points must go once round a convex polygon that has an area; build a "
                                "concave shape from several bodies");
    body_fit_hull(body);
    state->rigid = (Rigid){.hull = &state->hull,
                           .id = XXH3_64bits(body->name, strlen(body->name)),
                           .friction = config->friction,
                           .bounce = config->bounce,
                           .vigour = 1};
    state->seen = body->pose;
    set_velocity(body, true, true);
    wake(body);
    return sprite_use_image(body, &config->material, assets, error);
}

static void inherit(Object *body, const Object *old) {
    const BodyConfig *config = body->config, *before = old->config;
    BodyState *state = body->state;
    const BodyState *old_state = old->state;
    state->rigid.motion = old_state->rigid.motion;
    state->rigid.vigour = old_state->rigid.vigour;
    state->rigid.contact_count = old_state->rigid.contact_count;
    memcpy(state->rigid.contacts, old_state->rigid.contacts, sizeof state->rigid.contacts);
    state->seen = old_state->seen;
    state->age = old_state->age;
    state->submerged = old_state->submerged;
    state->carried = old_state->carried;
    bool linear = config->velocity[0] != before->velocity[0] || config->velocity[1] != before->velocity[1];
    bool angular = config->angular_velocity != before->angular_velocity;
    if (linear || angular || config->motion != before->motion || config->density != before->density)
        state->rigid.vigour = 1;
    set_velocity(body, linear, angular);
}

static int push(Object *body, Scene *scene, const void *arguments) {
    const BodyConfig *config = body->config;
    BodyState *state = body->state;
    if (config->motion != BODY_DYNAMIC)
        return 0;
    body_fit_hull(body);
    const double *impulse = ((const Push *)arguments)->impulse, mass = config->density * state->hull.area;
    Motion *motion = &state->rigid.motion;
    motion->vx = clamp(motion->vx + impulse[0] / mass, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    motion->vy = clamp(motion->vy + impulse[1] / mass, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    state->rigid.vigour = 1;
    wake(body);
    return 0;
}

static void reset(Object *body) {
    Rigid *rigid = &((BodyState *)body->state)->rigid;
    rigid->motion.vx = rigid->motion.vy = rigid->motion.spin = 0;
    rigid->contact_count = 0;
}

/* Runs after bodies_step, which has decided whether the bodies sleep. */
static bool step(Object *body, Scene *scene) {
    BodyState *state = body->state;
    double lifetime = ((const BodyConfig *)body->config)->lifetime;
    if (lifetime > 0) {
        state->age += scene_dt(scene);
        body->expired |= state->age > lifetime - scene_dt(scene) * 1e-3;
    }
    return lifetime > 0 || state->calm_for < BODY_ASLEEP;
}

static double work(const Object *body, double dt) {
    return 5000 * ceil(dt / BODY_LONGEST_STEP);
}

static void describe(Object *body, cJSON *json) {
    const BodyState *state = body->state;
    const Motion *motion = &state->rigid.motion;
    json_add(json, "velocity", cJSON_CreateDoubleArray((double[]){motion->vx, motion->vy, 0}, 3));
    cJSON_AddNumberToObject(json, "angular_velocity", motion->spin / RADIANS_PER_DEGREE);
    cJSON_AddNumberToObject(json, "submerged", state->submerged);
    cJSON_AddNumberToObject(json, "mass", ((const BodyConfig *)body->config)->density * state->hull.area);
    cJSON_ReplaceItemInObjectCaseSensitive(json, "asleep", cJSON_CreateBool(state->calm_for >= BODY_ASLEEP));
}

/* Its place is saved as its pose, from which each tick starts. */
static void save(const Object *body, Buffer *out) {
    const BodyState *state = body->state;
    const Rigid *rigid = &state->rigid;
    buffer_f64s(out,
                (double[]){rigid->motion.vx, rigid->motion.vy, rigid->motion.spin, rigid->vigour, state->age,
                           state->calm_for, state->submerged},
                7);
    pose_save(&state->seen, out);
    buffer_u32(out, state->carried);
    buffer_u32(out, (uint32_t)rigid->contact_count);
    for (const Contact *contact = rigid->contacts; contact < rigid->contacts + rigid->contact_count;
         contact++) {
        buffer_u64(out, contact->other);
        buffer_f64s(out,
                    (double[]){contact->offset[0], contact->offset[1], contact->normal, contact->tangent}, 4);
    }
}

static void load(Object *body, Reader *reader, uint32_t version) {
    BodyState *state = body->state;
    Rigid *rigid = &state->rigid;
    reader_f64s(reader, &rigid->motion.vx, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->motion.vy, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->motion.spin, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->vigour, 1, 1);
    reader_f64s(reader, &state->age, 1, 2e9);
    reader_f64s(reader, &state->calm_for, 1, BODY_ASLEEP);
    reader_f64s(reader, &state->submerged, 1, 1);
    pose_load(&state->seen, reader);
    state->carried = reader_u32(reader);
    uint32_t count = reader_u32(reader);
    reader->failed |= count > RIGID_CONTACTS;
    rigid->vigour = fmax(rigid->vigour, 0);
    rigid->contact_count = reader->failed ? 0 : (int)count;
    for (Contact *contact = rigid->contacts; contact < rigid->contacts + rigid->contact_count; contact++) {
        contact->other = reader_u64(reader);
        reader_f64s(reader, contact->offset, 2, 1e30);
        reader_f64s(reader, &contact->normal, 1, 1e30);
        reader_f64s(reader, &contact->tangent, 1, 1e30);
    }
    body_fit_hull(body);
}

const ObjectType body_type = {
    .name = "body",
    .help = "A rigid circle, box or convex polygon that splashes, floats and collides.",
    .fields = fields,
    .impact_fields = impact_fields,
    .config_size = sizeof(BodyConfig),
    .state_size = sizeof(BodyState),
    .passes_through = true,
    .create = create,
    .inherit = inherit,
    .resolve = resolve,
    .check_transform = check_transform,
    .bounds = bounds,
    .impact = push,
    .reset = reset,
    .disturb = wake,
    .step_together = bodies_step,
    .step = step,
    .work = work,
    .describe = describe,
    .save = save,
    .load = load,
};
