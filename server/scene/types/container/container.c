#include "scene/types/container/container.h"

#include <stdlib.h>
#include <string.h>

#include "scene/scene.h"
#include "sim/fill.h"

static const char *const models[] = {"classic", "physical", NULL};

static const Field wobble_fields[] = {
    CHOICE(WobbleConfig, model, "\"classic\"", models,
           "classic swings at a set speed when the vessel moves; physical sloshes at the liquid's own "
           "frequency when it accelerates."),
    NUMBER(WobbleConfig, max, "0.03", 0, 10, "Classic: the most slope that 0.02 s of movement can add."),
    NUMBER(WobbleConfig, speed, "5", 0, 1000, "Classic: how fast it swings.", .unit = "rad/s"),
    NUMBER(WobbleConfig, recovery, "1", 0, 1000, "Classic: how fast it calms.", .unit = "1/s"),
    NUMBER(WobbleConfig, damping_ratio, "0.05", 0, 1,
           "Physical: 0 sloshes for ever, and 1 does not swing at all."),
    {0},
};

static const Field material_fields[] = {
    COLOR(ContainerMaterial, color, "\"#d81b6a\"", "The liquid, seen from the side."),
    COLOR(ContainerMaterial, top_color, "\"#ff7db0\"", "Its top."),
    COLOR(ContainerMaterial, foam_color, "\"#ffdcec\"",
          "The line under the top, drawn at three quarters of this."),
    NUMBER(ContainerMaterial, foam_width, "0.03", 0, 1000, "How deep that line is.", .unit = "m"),
    COLOR(ContainerMaterial, rim_color, "\"#b8508c\"", "Light added where the liquid curves away."),
    NUMBER(ContainerMaterial, rim_power, "1.5", 0, 100, "Higher makes the rim wider."),
    COLOR(ContainerMaterial, glow_color, "\"#000000\"",
          "Light added deep inside, where the liquid faces the camera."),
    COLOR(ContainerMaterial, glass_color, "\"#d8eeff59\"", "The shell around it. Alpha 0 leaves it out."),
    {0},
};

static const Field fields[] = {
    PLACEMENT_FIELDS,
    MESH(ContainerConfig, "\"bottle\"", "The inside of the vessel. Holes are capped."),
    NUMBER(ContainerConfig, fill, "0.5", 0, 1,
           "The share of its volume that is liquid, however it is turned."),
    GROUP(ContainerConfig, wobble, WobbleConfig, wobble_fields, "How the liquid answers movement."),
    GROUP(ContainerConfig, material, ContainerMaterial, material_fields, "How it looks."),
    {0},
};

typedef struct {
    Triple impulse;
} Knock;

static const Field impact_fields[] = {
    VECTOR(Knock, impulse, NULL, 1000, "The jolt that the liquid feels. The vessel does not move.",
           .unit = "m/s", .required = true),
    {0},
};

/* The last answer of the solver, which depends on nothing but the question. */
typedef struct {
    Pose turn; /* with no position */
    double slope[2];
    FillResult result;
    bool known;
} Solution;

typedef struct {
    Wobble wobble;
    Pose previous; /* at the end of the last tick */
    FillSolver *solver;
    Solution level, tilted;
} ContainerState;

static const FillResult *solve(const Object *container, Solution *last, const Pose *pose,
                               const double slope[2]) {
    Pose turn = *pose;
    memset(turn.position, 0, sizeof turn.position);
    if (!last->known || !pose_equal(&turn, &last->turn) || slope[0] != last->slope[0] ||
        slope[1] != last->slope[1]) {
        double linear[3][3];
        pose_linear(pose, linear);
        FillSolver *solver = ((ContainerState *)container->state)->solver;
        *last =
            (Solution){turn,
                       {slope[0], slope[1]},
                       fill_solve(solver, linear, slope, ((const ContainerConfig *)container->config)->fill),
                       true};
    }
    return &last->result;
}

/* Solved only when someone looks. */
static LiquidPlane plane_of(Object *container) {
    ContainerState *state = container->state;
    const double *slope = state->wobble.slope;
    return (LiquidPlane){solve(container, &state->tilted, &container->pose, slope)->level,
                         {slope[0], slope[1]}};
}

static bool create(Object *container, const AssetSet *assets, Error *error) {
    ContainerState *state = container->state;
    if (!mesh_use(container, &((const ContainerConfig *)container->config)->mesh, assets, error))
        return false;
    const Mesh *mesh = &container->assets[0]->mesh;
    uint32_t triangles = mesh->triangle_count + mesh->cap_count;
    if (!object_charge(container, fill_bytes(mesh->vertex_count, triangles), error))
        return false;
    state->previous = container->pose;
    state->solver = fill_create(mesh->vertices[0].position, sizeof mesh->vertices[0], mesh->vertex_count,
                                mesh->welded, mesh->indices, triangles);
    if (!state->solver)
        return error_no_memory(error);
    return fill_volume(state->solver) > 0 ||
           error_invalid_at(error, "mesh", "this mesh is flat, so it can hold no liquid");
}

static void destroy(Object *container) {
    fill_destroy(((ContainerState *)container->state)->solver);
}

static const WobbleConfig *wobble_config(const Object *container) {
    return &((const ContainerConfig *)container->config)->wobble;
}

static void inherit(Object *container, const Object *old) {
    ContainerState *state = container->state;
    const ContainerState *before = old->state;
    state->previous = before->previous;
    if (wobble_config(container)->model == wobble_config(old)->model)
        state->wobble = before->wobble;
    else if (wobble_config(container)->model == WOBBLE_PHYSICAL)
        memcpy(state->wobble.slope, before->wobble.slope, sizeof state->wobble.slope);
}

static ClassicWobble classic_model(const Object *container) {
    const WobbleConfig *config = wobble_config(container);
    return (ClassicWobble){config->max, config->speed, config->recovery};
}

/* Also gives the world position of the centre of the liquid's surface, were it level. */
static PhysicalWobble physical_model(Object *container, const Pose *pose, const Scene *scene,
                                     double centre[3]) {
    const FillResult *level =
        solve(container, &((ContainerState *)container->state)->level, pose, (double[]){0, 0});
    for (int i = 0; i < 3; i++)
        centre[i] = pose->position[i] + level->centre[i];
    double gravity = fmax(scene->config.gravity, 1e-3),
           fill = ((const ContainerConfig *)container->config)->fill;
    double frequency = fill < 1 ? wobble_frequency(level->area, level->volume, gravity) : 0;
    return (PhysicalWobble){frequency, wobble_config(container)->damping_ratio, gravity};
}

static int knock(Object *container, Scene *scene, const void *arguments) {
    const double *impulse = ((const Knock *)arguments)->impulse;
    Wobble *wobble = &((ContainerState *)container->state)->wobble;
    double centre[3],
        sideways[2] = {impulse[0] + 0.25 * impulse[1], impulse[2]}; /* no knock is perfectly upright */
    if (wobble_config(container)->model == WOBBLE_CLASSIC) {
        ClassicWobble model = classic_model(container);
        wobble_classic_knock(wobble, &model, sideways);
    } else {
        PhysicalWobble model = physical_model(container, &container->pose, scene, centre);
        wobble_physical_knock(wobble, &model, sideways);
    }
    container->awake = true;
    return 0;
}

static void reset(Object *container) {
    ContainerState *state = container->state;
    state->wobble = (Wobble){0};
    state->previous = container->pose;
    container->awake = object_is_gliding(container);
}

static bool step(Object *container, Scene *scene) {
    ContainerState *state = container->state;
    double from[3], to[3], turned[3];
    if (wobble_config(container)->model == WOBBLE_CLASSIC) {
        ClassicWobble model = classic_model(container);
        for (int i = 0; i < 3; i++)
            to[i] = container->pose.position[i] - state->previous.position[i];
        quaternion_turn(state->previous.rotation, container->pose.rotation, turned);
        wobble_classic_step(&state->wobble, &model, to, turned, scene_time(scene), scene_dt(scene));
    } else {
        physical_model(container, &state->previous, scene, from);
        PhysicalWobble model = physical_model(container, &container->pose, scene, to);
        wobble_physical_step(&state->wobble, &model, (double[]){to[0] - from[0], 0, to[2] - from[2]},
                             scene_dt(scene));
    }
    state->previous = container->pose;
    return !wobble_settle(&state->wobble);
}

static double work(const Object *container, double dt) {
    bool solves = wobble_config(container)->model == WOBBLE_PHYSICAL;
    return 300 + (solves ? 20.0 * container->assets[0]->mesh.triangle_count : 0);
}

static void describe(Object *container, cJSON *state) {
    LiquidPlane plane = plane_of(container);
    cJSON_AddNumberToObject(state, "level", container->pose.position[1] + plane.level);
    json_add(state, "wobble", cJSON_CreateDoubleArray(plane.slope, 2));
}

static void *view(Object *container, const Scene *scene, size_t *bytes) {
    LiquidPlane *plane = malloc(*bytes = sizeof *plane);
    if (plane)
        *plane = plane_of(container);
    return plane;
}

static void save(const Object *container, Buffer *out) {
    const ContainerState *state = container->state;
    buffer_f64s(out, state->wobble.slope, 2);
    buffer_f64s(out, state->wobble.drive, 2);
    buffer_f64s(out, state->wobble.velocity, 2);
    pose_save(&state->previous, out);
}

static void load(Object *container, Reader *reader, uint32_t version) {
    ContainerState *state = container->state;
    reader_f64s(reader, state->wobble.slope, 2, 1e3);
    reader_f64s(reader, state->wobble.drive, 2, 1e6);
    reader_f64s(reader, state->wobble.velocity, 2, 1e18);
    pose_load(&state->previous, reader);
}

const ObjectType container_type = {
    .name = "container",
    .help = "A vessel of toon liquid that wobbles as it moves and keeps its volume.",
    .fields = fields,
    .impact_fields = impact_fields,
    .config_size = sizeof(ContainerConfig),
    .state_size = sizeof(ContainerState),
    .create = create,
    .destroy = destroy,
    .inherit = inherit,
    .bounds = mesh_bounds,
    .impact = knock,
    .reset = reset,
    .step = step,
    .work = work,
    .describe = describe,
    .view = view,
    .save = save,
    .load = load,
};
