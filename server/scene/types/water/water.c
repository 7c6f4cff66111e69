#include "scene/types/water/water.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "scene/view.h"

#define DEFAULT_SPACING 0.25 /* m between springs */
#define SAVED_BOUND 1e12f    /* on a spring's height and speed in a snapshot */

enum {
    MOST_BY_DEFAULT = 65537, /* springs; not the limit, since a stored scene must not depend on a flag */
    QUICK_SPRINGS = 2048,
    STEP_OVERHEAD = 16, /* as much work as this many springs */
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

static WaterLayout layout_of(const Object *water) {
    return water_layout(water->config, &water->pose, springs_of(water)->count);
}

static float lifted(const Object *water, const WaterLayout *layout, double time, int spring) {
    const Swell *swell = &((const WaterConfig *)water->config)->swell;
    return springs_of(water)->y[spring] + (float)swell_at(swell, layout->x0 + spring * layout->dx, time);
}

void water_surface(const Object *water, double time, float *out) {
    WaterLayout layout = layout_of(water);
    for (int i = 0; i < springs_of(water)->count; i++)
        out[i] = lifted(water, &layout, time, i);
}

double water_sample(const Object *water, double time, double x) {
    WaterLayout layout = layout_of(water);
    double at = (x - layout.x0) / layout.dx;
    int left = (int)clamp(at, 0, springs_of(water)->count - 2);

    float pair[] = {lifted(water, &layout, time, left), lifted(water, &layout, time, left + 1)};
    return springs_interpolate(pair, 2, at - left);
}

static bool create(Object *water, const AssetSet *assets, Error *error) {
    const WaterConfig *config = water->config;
    double count = config->springs;
    if (!field_given(count))
        count = clamp(round(config->width / DEFAULT_SPACING) + 1, 2, MOST_BY_DEFAULT);
    if (!limit_check(LIMIT_SPRINGS, count, ERROR_INVALID, error))
        return error_within(error, "springs");

    if (!object_charge(water, springs_bytes((int)count), error))
        return false;
    if (!springs_init(springs_of(water), (int)count))
        return error_no_memory(error);
    return true;
}

static void destroy(Object *water) {
    springs_free(springs_of(water));
}

static void inherit(Object *water, const Object *old) {
    springs_resample(springs_of(water), springs_of(old));
    ((WaterState *)water->state)->struck = ((const WaterState *)old->state)->struck;
}

static void resolve(const Object *water, void *config) {
    ((WaterConfig *)config)->springs = springs_of(water)->count;
}

static bool check_transform(const Object *water, const Transform *transform, Error *error) {
    double turn[4] = {0};
    if (field_given(transform->rotation.values[0]))
        rotation_to_quaternion(&transform->rotation, turn);
    Vector axis = vector_of(turn);
    if (vector_dot(axis, axis) > 0)
        return error_invalid_at(error, "rotation",
                                "water stays level and cannot be rotated; shape it with width and height");

    const double *scale = transform->scale;
    if (field_given(scale[0]) && (scale[0] != 1 || scale[1] != 1 || scale[2] != 1))
        return error_invalid_at(error, "scale", "water cannot be scaled; set its width and height instead");
    return true;
}

static Box bounds(const Object *water) {
    const WaterConfig *config = water->config;
    return (Box){{-config->width / 2, -config->height / 2, 0}, {config->width / 2, config->height / 2, 0}};
}

static void reset(Object *water) {
    springs_calm(springs_of(water));
    ((WaterState *)water->state)->struck = false;
    water->awake = object_is_gliding(water);
}

static SpringPlan plan_of(const Object *water, double dt) {
    const WaterConfig *config = water->config;
    return springs_plan(config->stiffness, config->damping, config->spread, dt);
}

static bool step(Object *water, Scene *scene) {
    SpringPlan plan = plan_of(water, scene_dt(scene));
    ((WaterState *)water->state)->struck = false;
    return springs_tick(springs_of(water), &plan, vector_path_best());
}

static double work(const Object *water, double dt) {
    return (double)plan_of(water, dt).steps * (springs_of(water)->count + STEP_OVERHEAD);
}

static void *view(Object *water, const Scene *scene, size_t *bytes) {
    *bytes = (size_t)springs_of(water)->count * sizeof(float);
    float *surface = malloc(*bytes);
    if (surface)
        water_surface(water, scene_time(scene), surface);
    return surface;
}

static bool displacement(const ViewItem *item, const View *whole, Displacement *out) {
    const WaterConfig *config = item->config;
    WaterLayout layout = water_layout(config, &item->pose, (int)config->springs);
    size_t count = (size_t)config->springs;

    *out = (Displacement){
        .values = malloc(count * sizeof(float)), .count = count, .x0 = layout.x0, .dx = layout.dx};
    if (!out->values)
        return false;
    memcpy(out->values, item->data, count * sizeof(float));
    return true;
}

static bool displacement_is_quick(const Object *water) {
    return springs_of(water)->count <= QUICK_SPRINGS;
}

static SurfaceSample sample(const Object *water, double time, double x, double z) {
    return (SurfaceSample){.rest_y = layout_of(water).level, .displacement = water_sample(water, time, x)};
}

static void save(const Object *water, Buffer *out) {
    const Springs *springs = springs_of(water);
    buffer_u32(out, ((const WaterState *)water->state)->struck);
    buffer_u32(out, (uint32_t)springs->count);
    buffer_f32s(out, springs->y, (size_t)springs->count);
    buffer_f32s(out, springs->v, (size_t)springs->count);
}

static void load(Object *water, Reader *reader, uint32_t version) {
    Springs *springs = springs_of(water);
    ((WaterState *)water->state)->struck = reader_u32(reader);

    uint32_t count = reader_u32(reader);
    if (count != (uint32_t)springs->count)
        reader->failed = true;
    reader_f32s(reader, springs->y, (size_t)springs->count, SAVED_BOUND);
    reader_f32s(reader, springs->v, (size_t)springs->count, SAVED_BOUND);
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
    .reset = reset,
    .step = step,
    .work = work,
    .view = view,
    .displacement = displacement,
    .displacement_is_quick = displacement_is_quick,
    .sample = sample,
    .save = save,
    .load = load,
};
