#include "scene/types/water/water.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "scene/types/open_water.h"
#include "scene/view.h"

#define SAVED_BOUND 1e12f /* on a spring's height and speed in a snapshot */

enum { QUICK_SPRINGS = 2048 };

/* In units of LIMIT_WORK. */
enum {
    STEP_OVERHEAD = 16,
    SWELL_WORK = 60, /* for a spring */
    DROP_WORK = 20,
    USUAL_DROPS = 500,
};

WaterLayout water_layout(const WaterConfig *config, const Pose *pose, int springs) {
    return (WaterLayout){.x0 = pose->position[0] - config->width / 2,
                         .dx = config->width / (springs - 1),
                         .level = pose->position[1] + config->height / 2,
                         .bottom = pose->position[1] - config->height / 2};
}

static Springs *springs_of(const Object *water) {
    return &((WaterState *)water->state)->springs;
}

WaterLayout water_layout_of(const Object *water) {
    return water_layout(water->config, &water->pose, springs_of(water)->count);
}

float water_lift(const Object *water, const WaterLayout *layout, const Scene *scene, int spring) {
    const WaterState *state = water->state;
    double x = layout->x0 + spring * layout->dx;
    return state->springs.y[spring] +
           (float)swell_at(&state->swell, x, scene_time(scene), scene_period(scene));
}

void water_surface(const Object *water, const Scene *scene, float *out) {
    WaterLayout layout = water_layout_of(water);
    for (int i = 0; i < springs_of(water)->count; i++)
        out[i] = water_lift(water, &layout, scene, i);
}

double water_sample(const Object *water, const Scene *scene, double x) {
    WaterLayout layout = water_layout_of(water);
    double at = (x - layout.x0) / layout.dx;
    int left = (int)clamp(at, 0, springs_of(water)->count - 2);

    float pair[] = {water_lift(water, &layout, scene, left), water_lift(water, &layout, scene, left + 1)};
    return springs_interpolate(pair, 2, at - left);
}

static bool create_drops(Object *water, Error *error) {
    WaterState *state = water->state;
    size_t lifts_bytes = (size_t)state->springs.count * sizeof *state->lifts;
    if (!object_charge(water, DROPS_BYTES + lifts_bytes, error))
        return false;

    state->lifts = calloc(1, lifts_bytes);
    if (!state->lifts || !drops_init(&state->drops))
        return error_no_memory(error);
    return true;
}

static bool is_raining(const Object *water) {
    return ((const WaterConfig *)water->config)->rain > 0;
}

static bool create(Object *water, const AssetSet *assets, Error *error) {
    WaterConfig config = *(const WaterConfig *)water->config;
    water_fill_defaults(&config);
    if (!limit_check(LIMIT_SPRINGS, config.springs, ERROR_INVALID, error))
        return error_within(error, "springs");

    WaterState *state = water->state;
    state->swell = config.swell;
    state->buoyancy = config.buoyancy;
    water->awake = is_raining(water);

    if (!object_charge(water, springs_bytes((int)config.springs), error))
        return false;
    if (!springs_init(&state->springs, (int)config.springs))
        return error_no_memory(error);
    return !water_has_drops(&config) || create_drops(water, error);
}

static void destroy(Object *water) {
    WaterState *state = water->state;
    springs_free(&state->springs);
    drops_free(&state->drops);
    free(state->lifts);
}

static void inherit(Object *water, const Object *old) {
    WaterState *state = water->state;
    const WaterState *old_state = old->state;

    springs_resample(&state->springs, &old_state->springs);
    state->struck = old_state->struck;
    drops_inherit(&state->drops, &old_state->drops);
    if (is_raining(water))
        water->awake = true;
}

static void resolve(const Object *water, void *config) {
    water_fill_defaults(config);
}

static bool check_transform(const Object *water, const Transform *transform, Error *error) {
    return open_water_check_transform(
        transform, "water stays level and cannot be rotated; shape it with width and height",
        "water cannot be scaled; set its width and height instead", error);
}

static Box bounds(const Object *water) {
    const WaterConfig *config = water->config;
    return (Box){{-config->width / 2, -config->height / 2, 0}, {config->width / 2, config->height / 2, 0}};
}

static void reset(Object *water) {
    WaterState *state = water->state;
    springs_calm(&state->springs);
    state->struck = false;
    state->drops.count = 0;
    water->awake = object_is_gliding(water) || is_raining(water);
}

static SpringPlan plan_of(const Object *water, double dt) {
    const WaterConfig *config = water->config;
    return springs_plan(config->stiffness, config->damping, config->spread, dt);
}

static bool step(Object *water, Scene *scene) {
    SpringPlan plan = plan_of(water, scene_dt(scene));
    ((WaterState *)water->state)->struck = false;

    bool waves = springs_tick(springs_of(water), &plan, vector_path_best());
    bool drops = water_step_drops(water, scene);
    return waves || drops;
}

static double work(const Object *water, double dt) {
    const WaterState *state = water->state;
    double waves = (double)plan_of(water, dt).steps * (state->springs.count + STEP_OVERHEAD);
    if (!water_has_drops(water->config))
        return waves;

    double swell = state->swell.height > 0 ? (double)SWELL_WORK * state->springs.count : 0;
    return waves + swell + DROP_WORK * fmax(state->drops.count, USUAL_DROPS);
}

static void describe(Object *water, cJSON *json) {
    const WaterState *state = water->state;
    bool swelling = state->swell.height > 0 && state->swell.speed != 0;
    cJSON_AddBoolToObject(json, "moving", water->awake || swelling);
    cJSON_AddNumberToObject(json, "drops", drops_count_alive(&state->drops));
}

static void *view(Object *water, const Scene *scene, size_t *bytes) {
    const WaterState *state = water->state;
    size_t drops_bytes = state->drops.count * sizeof(Drop);
    *bytes = sizeof(WaterView) + drops_bytes + (size_t)state->springs.count * sizeof(float);

    WaterView *data = malloc(*bytes);
    if (!data)
        return NULL;

    *data = (WaterView){scene->config.gravity, (uint32_t)state->springs.count, state->drops.count};
    drops_copy_out(&state->drops, data->drops);
    water_surface(water, scene, (float *)water_view_surface(data));
    return data;
}

/* Drops come and go, so the two ticks' lists do not pair up. They fly on from this tick's. */
static void blend(ViewItem *item, const ViewItem *next, double share, double dt) {
    WaterView *data = item->data;
    float *surface = (float *)water_view_surface(data);
    const float *next_surface = water_view_surface(next->data);
    for (uint32_t i = 0; i < data->spring_count; i++)
        surface[i] += (next_surface[i] - surface[i]) * (float)share;

    Drops drops = {.items = data->drops, .count = data->drop_count};
    drops_move(&drops, data->gravity, share * dt);

    WaterLayout layout = water_layout(item->config, &item->pose, (int)data->spring_count);
    for (Drop *drop = drops.items; drop < drops.items + drops.count; drop++) {
        double at = (drop->position[0] - layout.x0) / layout.dx;
        if (water_floats(drop))
            drop->position[1] = layout.level + springs_interpolate(surface, (int)data->spring_count, at);
    }
}

static bool displacement(const ViewItem *item, const View *whole, Displacement *out) {
    const WaterConfig *config = item->config;
    WaterLayout layout = water_layout(config, &item->pose, (int)config->springs);
    size_t count = (size_t)config->springs;

    *out = (Displacement){
        .values = malloc(count * sizeof(float)), .count = count, .x0 = layout.x0, .dx = layout.dx};
    if (!out->values)
        return false;
    memcpy(out->values, water_view_surface(item->data), count * sizeof(float));
    return true;
}

static bool displacement_is_quick(const Object *water) {
    return springs_of(water)->count <= QUICK_SPRINGS;
}

static SurfaceSample sample(const Object *water, const Scene *scene, double x, double z) {
    return (SurfaceSample){.rest_y = water_layout_of(water).level,
                           .displacement = water_sample(water, scene, x)};
}

static void save(const Object *water, Buffer *out) {
    const WaterState *state = water->state;
    buffer_u32(out, state->struck);
    buffer_u32(out, (uint32_t)state->springs.count);
    buffer_f32s(out, state->springs.y, (size_t)state->springs.count);
    buffer_f32s(out, state->springs.v, (size_t)state->springs.count);

    if (water_has_drops(water->config))
        drops_save(&state->drops, out);
}

/* In version 1 a small water had fewer springs, when their number was left out. It keeps those that it has.
 */
static bool keep_saved_count(Object *water, uint32_t count) {
    WaterConfig *config = water->config;
    Springs *springs = springs_of(water);
    if (field_given(config->springs) || count < 2 || count > (uint32_t)springs->count)
        return false;

    Springs fewer;
    if (!springs_init(&fewer, (int)count))
        return false;

    springs_free(springs);
    *springs = fewer;
    config->springs = count;
    return true;
}

static void load(Object *water, Reader *reader, uint32_t version) {
    WaterState *state = water->state;
    Springs *springs = &state->springs;
    state->struck = reader_u32(reader);

    uint32_t count = reader_u32(reader);
    bool fits = count == (uint32_t)springs->count;
    if (!fits && version == 1)
        fits = keep_saved_count(water, count);
    if (!fits)
        reader->failed = true;
    reader_f32s(reader, springs->y, (size_t)springs->count, SAVED_BOUND);
    reader_f32s(reader, springs->v, (size_t)springs->count, SAVED_BOUND);

    if (water_has_drops(water->config))
        drops_load(&state->drops, reader);
}

const ObjectType water_type = {
    .name = "water",
    .help = "A body of water seen from the side: a chain of springs that reflects and refracts the scene.",
    .fields = water_fields,
    .impact_fields = water_impact_fields,
    .config_size = sizeof(WaterConfig),
    .state_size = sizeof(WaterState),
    .fills_frame = true,
    .counts_hits = true,
    .create = create,
    .destroy = destroy,
    .inherit = inherit,
    .resolve = resolve,
    .check_transform = check_transform,
    .bounds = bounds,
    .impact = water_impact,
    .lies_over_scene = true,
    .meet = water_meet,
    .near_miss = water_near_miss,
    .touch = water_touch,
    .receive = water_receive,
    .reset = reset,
    .step = step,
    .work = work,
    .describe = describe,
    .view = view,
    .blend = blend,
    .displacement = displacement,
    .displacement_is_quick = displacement_is_quick,
    .describe_view = water_print_particles,
    .sample = sample,
    .save = save,
    .load = load,
};
