/* One body's life: how it is made, patched, pushed, described and saved. */
#include "scene/types/body/body.h"

#include <string.h>
#include <xxhash.h>

#include "scene/scene.h"

/* What one step costs, in units of LIMIT_WORK: for a circle or a box, and for what a polygon has more. */
#define WORK_PER_BODY 5000
#define WORK_PER_CORNER 150
#define WORK_PER_PIECE 4000
#define STATIC_WORK_FACTOR 0.5
#define WORK_IN_A_CROWD 25000 /* more, for one that has all the contacts it can keep */

#define OLDEST 2e9          /* s; past any lifetime */
#define LIFETIME_SLACK 1e-3 /* of a tick, since summed ticks may fall a hair short */

_Static_assert(sizeof(BodyImpact) <= IMPACT_BYTES, "an impact must fit in a command");

static void start_moving(Object *body) {
    const BodyConfig *config = body_config(body);
    Motion *motion = &body_state(body)->rigid.motion;
    bool moves = config->motion != BODY_STATIC;
    motion->vx = moves ? config->velocity[0] : 0;
    motion->vy = moves ? config->velocity[1] : 0;
}

static void start_turning(Object *body) {
    const BodyConfig *config = body_config(body);
    bool moves = config->motion != BODY_STATIC;
    body_state(body)->rigid.motion.spin = moves ? config->angular_velocity * RADIANS_PER_DEGREE : 0;
}

static void wake(Object *body) {
    body_state(body)->calm_for = 0;
    body->awake = true;
}

static bool create(Object *body, const AssetSet *assets, Error *error) {
    const BodyConfig *config = body_config(body);
    BodyState *state = body_state(body);
    if (!body_create_hull(body, error))
        return false;

    state->rigid = (Rigid){.hull = &state->hull,
                           .id = XXH3_64bits(body->name, strlen(body->name)),
                           .friction = config->friction,
                           .bounce = config->bounce,
                           .stir_strength = 1};
    state->last_pose = body->pose;
    start_moving(body);
    start_turning(body);
    wake(body);

    size_t step_bytes = RIGID_BODY_BYTES + (size_t)state->hull.piece_count * RIGID_PIECE_BYTES;
    if (!object_charge(body, step_bytes, error))
        return false;
    return body_use_material(body, assets, error);
}

static void copy_motion(BodyState *state, const BodyState *old) {
    state->rigid.motion = old->rigid.motion;
    state->rigid.stir_strength = old->rigid.stir_strength;
    state->rigid.contact_count = old->rigid.contact_count;
    memcpy(state->rigid.contacts, old->rigid.contacts, sizeof state->rigid.contacts);

    state->last_pose = old->last_pose;
    state->age = old->age;
    state->submerged = old->submerged;
    state->carried = old->carried;
}

static void inherit(Object *body, const Object *old) {
    const BodyConfig *config = body_config(body), *before = body_config(old);
    copy_motion(body_state(body), body_state(old));

    bool new_velocity =
        config->velocity[0] != before->velocity[0] || config->velocity[1] != before->velocity[1];
    bool new_spin = config->angular_velocity != before->angular_velocity;
    if (new_velocity)
        start_moving(body);
    if (new_spin)
        start_turning(body);
    if (new_velocity || new_spin || config->motion != before->motion || config->density != before->density)
        body_state(body)->rigid.stir_strength = 1;
}

static int push(Object *body, Scene *scene, const void *arguments) {
    const BodyImpact *impact = arguments;
    if (body_config(body)->motion != BODY_DYNAMIC)
        return 0;

    body_fit_hull(body);
    double mass = body_mass(body);
    Rigid *rigid = &body_state(body)->rigid;
    rigid->motion.vx = rigid_limit_speed(rigid->motion.vx + impact->impulse[0] / mass);
    rigid->motion.vy = rigid_limit_speed(rigid->motion.vy + impact->impulse[1] / mass);

    rigid->stir_strength = 1;
    wake(body);
    return 0;
}

static void reset(Object *body) {
    Rigid *rigid = &body_state(body)->rigid;
    rigid->motion.vx = rigid->motion.vy = rigid->motion.spin = 0;
    rigid->contact_count = 0;
}

/* Runs after bodies_step, which has decided whether the bodies sleep. */
static bool step(Object *body, Scene *scene) {
    BodyState *state = body_state(body);
    double lifetime = body_config(body)->lifetime;
    if (lifetime == 0)
        return state->calm_for < BODY_ASLEEP;

    state->age += scene_dt(scene);
    if (state->age > lifetime - scene_dt(scene) * LIFETIME_SLACK)
        body->expired = true;
    return true;
}

static double work(const Object *body, double dt) {
    const BodyState *state = body_state(body);
    double more_corners = fmax(0, state->hull.count - 4);
    double more_pieces = state->hull.piece_count - 1;
    double each_step = WORK_PER_BODY + WORK_PER_CORNER * more_corners + WORK_PER_PIECE * more_pieces;

    if (body_config(body)->motion == BODY_STATIC)
        each_step *= STATIC_WORK_FACTOR;
    else if (state->rigid.contact_count == RIGID_CONTACTS)
        each_step += WORK_IN_A_CROWD;
    return each_step * ceil(dt / BODY_LONGEST_STEP);
}

static double time_left(const Object *body) {
    double lifetime = body_config(body)->lifetime;
    return lifetime > 0 ? fmax(0, lifetime - body_state(body)->age) : INFINITY;
}

static void describe(Object *body, cJSON *json) {
    body_fit_hull(body);
    const BodyState *state = body_state(body);
    const Motion *motion = &state->rigid.motion;

    json_add(json, "velocity", cJSON_CreateDoubleArray((double[]){motion->vx, motion->vy, 0}, 3));
    cJSON_AddNumberToObject(json, "angular_velocity", motion->spin / RADIANS_PER_DEGREE);
    cJSON_AddNumberToObject(json, "submerged", state->submerged);
    cJSON_AddNumberToObject(json, "mass", body_mass(body));

    /* One that only counts down its lifetime needs ticks, but is asleep all the same. */
    cJSON_ReplaceItemInObjectCaseSensitive(json, "asleep", cJSON_CreateBool(state->calm_for >= BODY_ASLEEP));
}

static void save_contacts(const Rigid *rigid, Buffer *out) {
    buffer_u32(out, (uint32_t)rigid->contact_count);
    for (int i = 0; i < rigid->contact_count; i++) {
        const Contact *contact = &rigid->contacts[i];
        buffer_u64(out, contact->other);
        buffer_f64s(out, contact->offset, 2);
        buffer_f64s(out, &contact->normal, 1);
        buffer_f64s(out, &contact->tangent, 1);
    }
}

static void load_contacts(Rigid *rigid, Reader *reader) {
    uint32_t count = reader_u32(reader);
    if (count > RIGID_CONTACTS)
        reader->failed = true;

    rigid->contact_count = reader->failed ? 0 : (int)count;
    for (int i = 0; i < rigid->contact_count; i++) {
        Contact *contact = &rigid->contacts[i];
        contact->other = reader_u64(reader);
        reader_f64s(reader, contact->offset, 2, RIGID_LARGEST_IMPULSE);
        reader_f64s(reader, &contact->normal, 1, RIGID_LARGEST_IMPULSE);
        reader_f64s(reader, &contact->tangent, 1, RIGID_LARGEST_IMPULSE);
    }
}

/* Its place is saved as its pose, from which each tick starts. */
static void save(const Object *body, Buffer *out) {
    const BodyState *state = body_state(body);
    const Rigid *rigid = &state->rigid;

    buffer_f64s(out, &rigid->motion.vx, 1);
    buffer_f64s(out, &rigid->motion.vy, 1);
    buffer_f64s(out, &rigid->motion.spin, 1);
    buffer_f64s(out, &rigid->stir_strength, 1);

    buffer_f64s(out, &state->age, 1);
    buffer_f64s(out, &state->calm_for, 1);
    buffer_f64s(out, &state->submerged, 1);
    pose_save(&state->last_pose, out);
    buffer_u32(out, state->carried);

    save_contacts(rigid, out);
}

static void load(Object *body, Reader *reader, uint32_t version) {
    BodyState *state = body_state(body);
    Rigid *rigid = &state->rigid;

    reader_f64s(reader, &rigid->motion.vx, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->motion.vy, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->motion.spin, 1, RIGID_TOP_SPEED);
    reader_f64s(reader, &rigid->stir_strength, 1, 1);
    rigid->stir_strength = fmax(rigid->stir_strength, 0);

    reader_f64s(reader, &state->age, 1, OLDEST);
    reader_f64s(reader, &state->calm_for, 1, BODY_ASLEEP);
    reader_f64s(reader, &state->submerged, 1, 1);
    pose_load(&state->last_pose, reader);
    state->carried = reader_u32(reader);

    load_contacts(rigid, reader);
    body_fit_hull(body);
}

const ObjectType body_type = {
    .name = "body",
    .help = "A rigid circle, box or polygon that splashes, floats and collides.",
    .fields = body_fields,
    .impact_fields = body_impact_fields,
    .config_size = sizeof(BodyConfig),
    .state_size = sizeof(BodyState),
    .passes_through = true,
    .create = create,
    .inherit = inherit,
    .resolve = body_resolve_shape,
    .check_transform = body_check_transform,
    .bounds = body_bounds,
    .impact = push,
    .meet = body_meet,
    .touch = body_touch,
    .reset = reset,
    .disturb = wake,
    .step_together = bodies_step,
    .step = step,
    .work = work,
    .time_left = time_left,
    .describe = describe,
    .save = save,
    .load = load,
};
