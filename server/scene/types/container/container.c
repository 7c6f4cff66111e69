/* The container type: making one, and how its liquid wobbles. */
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "media/cavity/cavity.h"
#include "scene/sight.h"
#include "scene/types/container/state.h"
#include "scene/view.h"
#include "sim/fill.h"
#include "sim/loop.h"

#define UPRIGHT_KNOCK_LEAN 0.25 /* no knock is perfectly upright: this much of one goes along x */

/* A change of speed of sqrt(g size) adds this much agitation: the liquid's, by a knock, or the vessel's. */
#define KNOCK_AGITATION 3.1
#define SHAKE_AGITATION 0.9
#define AGITATION_TIME 1.2 /* seconds in which all but 1/e of it goes */
#define LEAST_AGITATION 0.01

/* The cost of a tick, in units of LIMIT_WORK. */
#define WORK_FOR_A_TICK 300
#define WORK_FOR_A_TRIANGLE 20.0
#define WORK_FOR_POURING 30000 /* the rim, and a stream of the usual length */

/* What a snapshot may hold. */
#define MOST_SAVED_SLOPE 1e3
#define MOST_SAVED_DRIVE 1e6
#define MOST_SAVED_VELOCITY 1e18

static bool is_physical(const Object *container) {
    return config_of(container)->wobble.model == WOBBLE_PHYSICAL;
}

static bool is_clear(const Object *container) {
    return config_of(container)->material.style == STYLE_CLEAR;
}

static bool answers(const Solution *solution, const Pose *turn, const double slope[2], double fill) {
    return solution->known && fill == solution->fill && pose_equal(turn, &solution->turn) &&
           slope[0] == solution->slope[0] && slope[1] == solution->slope[1];
}

static const FillResult *solve(const Object *container, Solution *last, const Pose *pose,
                               const double slope[2]) {
    Pose turn = *pose;
    memset(turn.position, 0, sizeof turn.position);
    double fill = state_of(container)->contents.share;
    if (answers(last, &turn, slope, fill))
        return &last->result;

    double linear[3][3];
    pose_linear(pose, linear);
    *last = (Solution){
        .turn = turn,
        .slope = {slope[0], slope[1]},
        .fill = fill,
        .result = fill_solve(state_of(container)->solver, linear, slope, fill),
        .known = true,
    };
    return &last->result;
}

/* The liquid as it would lie at rest in that pose. */
static const FillResult *solve_level(Object *container, const Pose *pose) {
    const double no_slope[2] = {0, 0};
    return solve(container, &state_of(container)->level, pose, no_slope);
}

/* As it is seen. Solved only when someone looks. */
static const FillResult *solve_tilted(Object *container) {
    ContainerState *state = state_of(container);
    return solve(container, &state->tilted, &container->pose, state->wobble.slope);
}

LiquidPlane container_plane(Object *container) {
    const double *slope = state_of(container)->wobble.slope;
    return (LiquidPlane){solve_tilted(container)->level, {slope[0], slope[1]}};
}

static bool build_cavity(const void *vessel, Mesh *cavity, Error *error) {
    return cavity_find(cavity, vessel, error);
}

static bool build_bowl(const void *goblet, Mesh *bowl, Error *error) {
    return cavity_of_goblet(bowl, goblet, error);
}

static bool is_goblet(const Object *container) {
    return config_of(container)->mesh.shape == SHAPE_GOBLET;
}

/* Containers of one mesh share its cavity, and a patch finds it ready. */
static bool use_cavity(Object *container, Error *error) {
    const Asset *vessel = container->assets[CONTAINER_VESSEL];
    Buffer recipe = {0};
    buffer_text(&recipe, "cavity");
    buffer_u64(&recipe, vessel->key.low);
    buffer_u64(&recipe, vessel->key.high);

    MeshRecipeBuilder *build = is_goblet(container) ? build_bowl : build_cavity;
    container->assets[CONTAINER_CAVITY] = asset_from_recipe(&recipe, build, &vessel->mesh, error);
    buffer_free(&recipe);
    if (container->assets[CONTAINER_CAVITY])
        return true;

    /* Memory or time may have run out, which is no fault of the mesh. */
    if (error->kind != ERROR_INVALID || !deadline_check(error))
        return false;

    Error cause = *error;
    return error_invalid_at(error, "holds", "%s; to fill the mesh itself, set holds to \"inside\"",
                            cause.detail);
}

static bool create(Object *container, const AssetSet *assets, Error *error) {
    if (!mesh_use(container, &config_of(container)->mesh, assets, error))
        return false;

    if (!container_material_use(container, assets, error))
        return false;

    if (config_of(container)->holds == HOLDS_CAVITY || is_goblet(container)) {
        if (!use_cavity(container, error))
            return false;
    }

    const Mesh *mesh = &container_space(container->assets)->mesh;
    uint32_t triangles = mesh->triangle_count + mesh->cap_count;
    if (!object_charge(container, fill_bytes(mesh->vertex_count, triangles), error))
        return false;

    ContainerState *state = state_of(container);
    state->previous = container->pose;
    contents_reset(container);
    state->solver = fill_create(mesh->vertices[0].position, sizeof mesh->vertices[0], mesh->vertex_count,
                                mesh->welded, mesh->indices, triangles);
    if (!state->solver)
        return error_no_memory(error);

    if (fill_volume(state->solver) == 0)
        return error_invalid_at(error, "mesh", "this mesh is flat, so it can hold no liquid");
    if (!config_of(container)->open)
        return true;

    container->awake = true; /* it may be tilted */
    return container_open(container, error);
}

static void destroy(Object *container) {
    ContainerState *state = state_of(container);
    fill_destroy(state->solver);
    free(state->inside);
    free(state->outside);
}

static void inherit(Object *container, const Object *old) {
    ContainerState *state = state_of(container);
    const ContainerState *before = state_of(old);
    state->previous = before->previous;
    if (config_of(container)->open)
        container->awake = true;

    if (is_clear(container)) {
        state->agitation = before->agitation;
        memcpy(state->velocity, before->velocity, sizeof state->velocity);
    }

    /* The two models mean different things by `drive`, and the classic one makes its slope anew each tick. */
    if (is_physical(container) == is_physical(old))
        state->wobble = before->wobble;
    else if (is_physical(container))
        memcpy(state->wobble.slope, before->wobble.slope, sizeof state->wobble.slope);
}

double container_size(const Object *container) {
    Box bounds = mesh_bounds(container);
    double largest = 0;
    for (int i = 0; i < 3; i++)
        largest = fmax(largest, (bounds.high[i] - bounds.low[i]) * fabs(container->pose.scale[i]));
    return largest;
}

double container_capacity(const Object *container) {
    const double *scale = container->pose.scale;
    return fill_volume(state_of(container)->solver) * fabs(scale[0] * scale[1] * scale[2]);
}

static void resolve(const Object *container, void *config) {
    container_material_resolve(&((ContainerConfig *)config)->material, container_size(container));
}

static const char *advise(const Object *container) {
    if (config_of(container)->holds == HOLDS_CAVITY)
        return NULL;
    if (!cavity_is_evident(&container->assets[CONTAINER_VESSEL]->mesh))
        return NULL;

    return "its mesh has a hollow, but the liquid fills the walls around it; to fill the hollow, set "
           "\"holds\": \"cavity\"";
}

static ClassicWobble classic_model(const Object *container) {
    const WobbleConfig *config = &config_of(container)->wobble;
    return (ClassicWobble){config->max, config->speed, config->recovery};
}

static PhysicalWobble physical_model(Object *container, const Scene *scene) {
    const ContainerConfig *config = config_of(container);
    PhysicalWobble model = {
        .damping_ratio = config->wobble.damping_ratio,
        .gravity = fmax(scene->config.gravity, LEAST_GRAVITY),
    };

    /* A full vessel has no free surface. */
    if (state_of(container)->contents.share < 1)
        model.modes = wobble_modes(solve_level(container, &container->pose), model.gravity);
    return model;
}

void container_agitate(Object *container, double amount) {
    ContainerState *state = state_of(container);
    if (is_clear(container))
        state->agitation = fmin(state->agitation + amount, 1);
}

/* A change of speed, as a share of sqrt(g size). */
static double jolt_of(const Object *container, const Scene *scene, Vector change) {
    double natural_speed = sqrt(fmax(scene->config.gravity * container_size(container), LEAST_GRAVITY));
    return vector_length(change) / natural_speed;
}

void container_stir(Object *container, const Scene *scene, const double speed[2]) {
    Wobble *wobble = &state_of(container)->wobble;

    if (is_physical(container)) {
        PhysicalWobble model = physical_model(container, scene);
        wobble_physical_knock(wobble, &model, speed);
    } else {
        ClassicWobble model = classic_model(container);
        wobble_classic_knock(wobble, &model, speed);
    }

    container->awake = true;
}

static int knock(Object *container, Scene *scene, const void *arguments) {
    const double *impulse = ((const ContainerKnock *)arguments)->impulse;
    const double sideways[2] = {impulse[0] + UPRIGHT_KNOCK_LEAN * impulse[1], impulse[2]};

    container_stir(container, scene, sideways);
    container_agitate(container, KNOCK_AGITATION * jolt_of(container, scene, vector_of(impulse)));
    return 0;
}

static void reset(Object *container) {
    ContainerState *state = state_of(container);
    state->wobble = (Wobble){0};
    state->previous = container->pose;
    state->agitation = 0;
    memset(state->velocity, 0, sizeof state->velocity);

    bool level_may_change = config_of(container)->open || state->contents.seconds_left > 0;
    container->awake = object_is_gliding(container) || level_may_change;
}

static void step_classic(Object *container, const Scene *scene) {
    ContainerState *state = state_of(container);
    double moved[3], turned[3];
    vector_put(moved, vector_sub(vector_of(container->pose.position), vector_of(state->previous.position)));
    quaternion_turn(state->previous.rotation, container->pose.rotation, turned);

    ClassicWobble model = classic_model(container);
    model.speed = loop_angular_rate(scene_period(scene), model.speed);
    wobble_classic_step(&state->wobble, &model, moved, turned, scene_time(scene), scene_dt(scene));
}

/* In the world, were the surface level. */
static Vector surface_centre(Object *container, const Pose *pose) {
    return vector_add(vector_of(pose->position), vector_of(solve_level(container, pose)->centre));
}

static void step_physical(Object *container, const Scene *scene) {
    ContainerState *state = state_of(container);
    Vector from = surface_centre(container, &state->previous);
    Vector to = surface_centre(container, &container->pose);
    double moved[3];
    vector_put(moved, vector_sub(to, from));

    PhysicalWobble model = physical_model(container, scene);
    wobble_physical_step(&state->wobble, &model, moved, scene_dt(scene));
}

/* Returns whether any is left. */
static bool step_agitation(Object *container, const Scene *scene) {
    if (!is_clear(container))
        return false;

    ContainerState *state = state_of(container);
    double dt = scene_dt(scene);
    Vector moved = vector_sub(vector_of(container->pose.position), vector_of(state->previous.position));
    Vector velocity = vector_divide(moved, dt);
    double jolt = jolt_of(container, scene, vector_sub(velocity, vector_of(state->velocity)));
    vector_put(state->velocity, velocity);

    container_agitate(container, SHAKE_AGITATION * jolt);
    state->agitation *= exp(-dt / AGITATION_TIME);
    return state->agitation >= LEAST_AGITATION || vector_length(velocity) > 0;
}

static bool step(Object *container, Scene *scene) {
    bool filling = contents_step(container, scene);
    bool agitated = step_agitation(container, scene);
    if (is_physical(container))
        step_physical(container, scene);
    else
        step_classic(container, scene);
    bool spilling = container_spill(container, scene);

    ContainerState *state = state_of(container);
    state->previous = container->pose;

    bool settled = wobble_settle(&state->wobble);
    if (!agitated && !filling)
        state->agitation = 0;
    return !settled || spilling || filling || agitated;
}

/* Only the physical model and an open vessel solve for the level on each tick. */
static double work(const Object *container, double dt) {
    double solving = WORK_FOR_A_TRIANGLE * container_space(container->assets)->mesh.triangle_count;
    double work = WORK_FOR_A_TICK;
    if (is_physical(container))
        work += solving;
    if (config_of(container)->open)
        work += WORK_FOR_POURING + 2 * solving;
    return work;
}

static void describe(Object *container, cJSON *state) {
    LiquidPlane plane = container_plane(container);
    cJSON_AddNumberToObject(state, "level", container->pose.position[1] + plane.level);
    json_add(state, "wobble", cJSON_CreateDoubleArray(plane.slope, 2));
    cJSON_AddNumberToObject(state, "fill", state_of(container)->contents.share);
    cJSON_AddNumberToObject(state, "volume", solve_tilted(container)->volume);

    if (config_of(container)->open) {
        Tint tint = contents_tint(container);
        json_add(state, "color", tint_print(&tint));
    }
}

static void *view(Object *container, const Scene *scene, size_t *bytes) {
    ContainerView *data = malloc(sizeof *data);
    if (!data)
        return NULL;

    *data = (ContainerView){container_plane(container), state_of(container)->agitation};
    *bytes = sizeof *data;
    return data;
}

static void blend(ViewItem *item, const ViewItem *next, double share, double dt) {
    ContainerView *data = item->data;
    const ContainerView *next_data = next->data;
    data->agitation += share * (next_data->agitation - data->agitation);

    ContainerConfig *config = item->config;
    const ContainerConfig *next_config = next->config;
    config->fill += share * (next_config->fill - config->fill);
    config->material = next_config->material; /* an empty vessel takes the colour of its first drop at once */

    LiquidPlane *plane = &data->plane;
    const LiquidPlane *later = &next_data->plane;
    plane->level += share * (later->level - plane->level);
    for (int i = 0; i < 2; i++)
        plane->slope[i] += share * (later->slope[i] - plane->slope[i]);
}

static void save(const Object *container, Buffer *out) {
    const ContainerState *state = state_of(container);
    buffer_f64s(out, state->wobble.slope, 2);
    buffer_f64s(out, state->wobble.drive, 2);
    buffer_f64s(out, state->wobble.velocity, 2);
    pose_save(&state->previous, out);

    /* The bytes of a vessel that was never filled, poured or agitated end here. */
    if (contents_are_as_set(container) && !is_clear(container))
        return;

    contents_save(&state->contents, out);
    buffer_f64s(out, &state->agitation, 1);
    buffer_f64s(out, state->velocity, 3);
}

static void load(Object *container, Reader *reader, uint32_t version) {
    ContainerState *state = state_of(container);
    reader_f64s(reader, state->wobble.slope, 2, MOST_SAVED_SLOPE);
    reader_f64s(reader, state->wobble.drive, 2, MOST_SAVED_DRIVE);
    reader_f64s(reader, state->wobble.velocity, 2, MOST_SAVED_VELOCITY);
    pose_load(&state->previous, reader);

    contents_reset(container);
    if (reader->left == 0)
        return;

    contents_load(&state->contents, reader);
    reader_f64s(reader, &state->agitation, 1, 1);
    reader_f64s(reader, state->velocity, 3, MOST_SAVED_VELOCITY);
    state->agitation = fmax(state->agitation, 0);
}

const ObjectType container_type = {
    .name = "container",
    .help = "A vessel of liquid that wobbles as it moves, and pours if it is open.",
    .fields = container_fields,
    .impact_fields = container_impact_fields,
    .config_size = sizeof(ContainerConfig),
    .state_size = sizeof(ContainerState),
    .create = create,
    .destroy = destroy,
    .inherit = inherit,
    .heed_patch = container_heed_patch,
    .resolve = resolve,
    .bounds = mesh_bounds,
    .is_still_life = is_clear,
    .advise = advise,
    .impact = knock,
    .meet = sight_meets_mesh,
    .touch = container_touch,
    .intercept = container_intercept,
    .pourable = container_pourable,
    .fill = container_fill,
    .foresee_fill = container_foresee_fill,
    .reset = reset,
    .step = step,
    .work = work,
    .describe = describe,
    .show = container_show,
    .view = view,
    .blend = blend,
    .save = save,
    .load = load,
};
