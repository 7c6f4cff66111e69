#include "scene/types/water/water.h"

#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "scene/view.h"

enum { IMPACT_SET, IMPACT_ADD };
enum { MOST_BY_DEFAULT = 65537 }; /* springs; not the limit, since a stored scene must not depend on a flag */

typedef struct {
    double x, y, radius, impulse;
    int mode;
} WaterImpact;
_Static_assert(sizeof(WaterImpact) <= IMPACT_BYTES, "an impact must fit in a command");

static const char *const impact_modes[] = {"set", "add", NULL};

static const Field impact_fields[] = {
    NUMBER(WaterImpact, x, NULL, -WORLD_EDGE, WORLD_EDGE, "Where it lands, in the world.", .unit = "m",
           .required = true),
    NUMBER(WaterImpact, y, NULL, -WORLD_EDGE, WORLD_EDGE, "Left out, only the distance along x counts.",
           .unit = "m"),
    NUMBER(WaterImpact, radius, "0.5", 0, WORLD_EDGE, "Springs nearer than this are hit.", .unit = "m"),
    NUMBER(WaterImpact, impulse, "-10", -1000, 1000, "The speed they are given; up is positive.",
           .unit = "m/s"),
    CHOICE(WaterImpact, mode, "\"set\"", impact_modes, "Whether that speed replaces theirs, or adds to it."),
    {0},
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
        count = clamp(round(config->width / 0.25) + 1, 2, MOST_BY_DEFAULT);
    if (!limit_check(LIMIT_SPRINGS, count, ERROR_INVALID, error))
        return error_within(error, "springs");
    return object_charge(water, springs_bytes((int)count), error) &&
           (springs_init(springs_of(water), (int)count) || error_no_memory(error));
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
    if (triple_dot(turn, turn) > 0)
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

static void strike(Springs *springs, int spring, const WaterImpact *impact) {
    float speed = (float)impact->impulse + (impact->mode == IMPACT_ADD ? springs->v[spring] : 0);
    springs->v[spring] = fabsf(speed) < 1e-12f ? 0 : fminf(fmaxf(speed, -SPRING_TOP_SPEED), SPRING_TOP_SPEED);
}

static int hit_springs(Object *water, const WaterImpact *impact) {
    Springs *springs = springs_of(water);
    WaterLayout layout = layout_of(water);
    double at = (impact->x - layout.x0) / layout.dx, reach = impact->radius / layout.dx,
           last = springs->count - 1;
    bool has_y = field_given(impact->y);
    int hit = 0;
    for (int i = (int)clamp(at - reach, 0, last), end = (int)clamp(at + reach + 1, 0, last); i <= end; i++) {
        double across = layout.x0 + i * layout.dx - impact->x;
        double above = has_y ? layout.level + springs->y[i] - impact->y : 0;
        if (across * across + above * above < impact->radius * impact->radius) {
            strike(springs, i, impact);
            hit++;
        }
    }
    if (hit > 0 || at < -1e-9 || at > last + 1e-9)
        return hit;
    /* It fell between two springs. With y, it still has to touch the surface there. */
    if (has_y &&
        fabs(layout.level + springs_interpolate(springs->y, springs->count, at) - impact->y) > impact->radius)
        return 0;
    strike(springs, (int)lround(at), impact);
    return 1;
}

static int impact(Object *water, Scene *scene, const void *arguments) {
    const WaterImpact *given = arguments;
    int hit = hit_springs(water, given);
    if (hit == 0)
        return 0;
    water->awake = ((WaterState *)water->state)->struck = true;
    Splash splash = {scene->tick, .x = given->x, .y = layout_of(water).level, .impulse = given->impulse,
                     .radius = given->radius};
    memcpy(splash.water, water->name, NAME_SIZE);
    scene_note_splash(scene, &splash);
    return hit;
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
    return (double)plan_of(water, dt).steps * (springs_of(water)->count + 16);
}

static void *view(Object *water, const Scene *scene, size_t *bytes) {
    float *surface = malloc(*bytes = (size_t)springs_of(water)->count * sizeof *surface);
    if (surface)
        water_surface(water, scene_time(scene), surface);
    return surface;
}

static bool displacement(const ViewItem *item, const View *whole, Displacement *out) {
    const WaterConfig *config = item->config;
    WaterLayout layout = water_layout(config, &item->pose, (int)config->springs);
    size_t count = (size_t)config->springs;
    *out = (Displacement){malloc(count * sizeof(float)), count, layout.x0, layout.dx};
    if (out->values)
        memcpy(out->values, item->data, count * sizeof(float));
    return out->values != NULL;
}

static bool displacement_is_quick(const Object *water) {
    enum { QUICK_SPRINGS = 2048 };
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
    reader->failed |= reader_u32(reader) != (uint32_t)springs->count;
    reader_f32s(reader, springs->y, (size_t)springs->count, 1e12f);
    reader_f32s(reader, springs->v, (size_t)springs->count, 1e12f);
}

const ObjectType water_type = {
    .name = "water",
    .help = "A body of water seen from the side: a chain of springs that reflects and refracts the scene.",
    .fields = water_fields,
    .impact_fields = impact_fields,
    .config_size = sizeof(WaterConfig),
    .state_size = sizeof(WaterState),
    .fills_frame = true,
    .counts_springs = true,
    .create = create,
    .destroy = destroy,
    .inherit = inherit,
    .resolve = resolve,
    .check_transform = check_transform,
    .bounds = bounds,
    .impact = impact,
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
