/* The impact command on a water. */
#include <string.h>

#include "scene/scene.h"
#include "scene/sight.h"
#include "scene/types/water/water.h"

#define LEAST_SPEED 1e-12f /* m/s; less would only make subnormal numbers */
#define END_SLACK 1e-9     /* spacings; an impact at the very end may round to just beyond it */

#define USUAL_RADIUS 0.5  /* m */
#define USUAL_SPEED 10.0  /* m/s, downward */
#define USUAL_DENT 0.7    /* m, which those two make in the usual springs */
#define DEEPEST_DENT 0.45 /* of a shallow water's height */

/* A touch is the usual impact in a frame this high, on a water at least this wide, and else in proportion. */
#define USUAL_FRAME_HEIGHT 9.0
#define USUAL_WIDTH 12.0
#define TOP_SPEED 1000.0

enum { IMPACT_SET, IMPACT_ADD };

typedef struct {
    double x, y, radius, impulse;
    int mode;
} WaterImpact;
_Static_assert(sizeof(WaterImpact) <= IMPACT_BYTES, "an impact must fit in a command");

static const char *const impact_modes[] = {"set", "add", NULL};

const Field water_impact_fields[] = {
    NUMBER(WaterImpact, x, NULL, -WORLD_EDGE, WORLD_EDGE, "Where it lands, in the world.", .unit = "m",
           .required = true),
    NUMBER(WaterImpact, y, NULL, -WORLD_EDGE, WORLD_EDGE, "Left out, only the distance along x counts.",
           .unit = "m"),
    NUMBER(WaterImpact, radius, NULL, 0, WORLD_EDGE,
           "Springs nearer than this are hit. Left out, 0.5, or less on a small water.", .unit = "m"),
    NUMBER(WaterImpact, impulse, NULL, -TOP_SPEED, TOP_SPEED,
           "The speed they are given; up is positive. Left out, -10, or less on a small water.",
           .unit = "m/s"),
    CHOICE(WaterImpact, mode, "\"set\"", impact_modes, "Whether that speed replaces theirs, or adds to it."),
    {0},
};

static void strike(Springs *springs, int spring, const WaterImpact *impact) {
    float speed = (float)impact->impulse;
    if (impact->mode == IMPACT_ADD)
        speed += springs->v[spring];

    if (fabsf(speed) < LEAST_SPEED)
        speed = 0;
    springs->v[spring] = fminf(fmaxf(speed, -SPRING_TOP_SPEED), SPRING_TOP_SPEED);
}

/* `at` is the impact's x, in spacings from the first spring. Both return how many they hit. */
static int strike_within_radius(Springs *springs, const WaterLayout *layout, double at,
                                const WaterImpact *impact) {
    double reach = impact->radius / layout->dx;
    int first = (int)clamp(at - reach, 0, springs->count - 1);
    int last = (int)clamp(at + reach + 1, 0, springs->count - 1);

    int hit = 0;
    for (int i = first; i <= last; i++) {
        double across = layout->x0 + i * layout->dx - impact->x;
        double above = field_given(impact->y) ? layout->level + springs->y[i] - impact->y : 0;
        if (across * across + above * above < impact->radius * impact->radius) {
            strike(springs, i, impact);
            hit++;
        }
    }
    return hit;
}

/* For an impact that fell between two springs. With y, it still has to touch the surface there. */
static int strike_nearest(Springs *springs, const WaterLayout *layout, double at, const WaterImpact *impact) {
    if (at < -END_SLACK || at > springs->count - 1 + END_SLACK)
        return 0;

    double surface = layout->level + springs_interpolate(springs->y, springs->count, at);
    if (field_given(impact->y) && fabs(surface - impact->y) > impact->radius)
        return 0;

    strike(springs, (int)lround(at), impact);
    return 1;
}

/* A spring goes on sinking for about half of 1 / sqrt(stiffness), or until a wave has crossed the impact. */
static double dent_seconds(const WaterConfig *config, double radius, double spacing) {
    double by_stiffness = 0.55 / sqrt(fmax(config->stiffness, 1));
    return fmin(by_stiffness, radius / (spacing * sqrt(fmax(config->spread, 1))));
}

/* The speed of an impact that gives none. It is in proportion, and does not go through the bottom. */
static double default_speed(const WaterConfig *config, double radius, double spacing) {
    double shrinkage = water_shrinkage(config);

    /* Spray flies under true gravity, so a miniature of it needs the root of the shrinkage. */
    if (config->spray > 0 && shrinkage < 1) {
        double deepest = DEEPEST_DENT * config->height / dent_seconds(config, fmax(radius, spacing), spacing);
        return fmin(USUAL_SPEED * sqrt(shrinkage), deepest);
    }

    if (config->height < USUAL_DENT * shrinkage)
        return USUAL_SPEED * DEEPEST_DENT * config->height / USUAL_DENT;
    return USUAL_SPEED * shrinkage;
}

static WaterImpact with_defaults(const WaterImpact *given, const WaterConfig *config, double spacing) {
    WaterImpact impact = *given;
    if (!field_given(impact.radius))
        impact.radius = USUAL_RADIUS * water_shrinkage(config);
    if (!field_given(impact.impulse))
        impact.impulse = -default_speed(config, impact.radius, spacing);
    return impact;
}

int water_impact(Object *water, Scene *scene, const void *arguments) {
    WaterState *state = water->state;
    WaterLayout layout = water_layout_of(water);
    WaterImpact whole = with_defaults(arguments, water->config, layout.dx);
    const WaterImpact *impact = &whole;

    double at = (impact->x - layout.x0) / layout.dx;
    int hit = strike_within_radius(&state->springs, &layout, at, impact);
    if (hit == 0)
        hit = strike_nearest(&state->springs, &layout, at, impact);
    if (hit == 0)
        return 0;

    water->awake = true;
    state->struck = true;

    /* Whatever its radius, it moves a stretch of water that is at least as wide as one spring. */
    double half_width = fmax(impact->radius, layout.dx / 2);
    water_throw_spray(water, scene, impact->x, half_width, (double[]){0, impact->impulse}, false);

    Splash splash = {.tick = scene->tick,
                     .x = impact->x,
                     .y = layout.level,
                     .impulse = impact->impulse,
                     .radius = impact->radius};
    memcpy(splash.object, water->name, NAME_SIZE);
    scene_note_splash(scene, &splash);
    return hit;
}

cJSON *water_touch(Object *water, const Scene *scene, const Sightline *sight, double distance) {
    const WaterConfig *config = water->config;
    double spacing = water_layout(config, &water->pose, ((const WaterState *)water->state)->springs.count).dx;
    double scale =
        fmin(sight_frame_height(sight, distance) / USUAL_FRAME_HEIGHT, config->width / USUAL_WIDTH);
    double radius = clamp(USUAL_RADIUS * scale, spacing, WORLD_EDGE);

    double dent = fmin(USUAL_DENT * scale, DEEPEST_DENT * config->height);
    double speed = fmin(dent / dent_seconds(config, radius, spacing), TOP_SPEED);
    if (config->spray > 0) /* which flies as high as the square of the speed */
        speed = fmin(speed, USUAL_SPEED * sqrt(scale));

    cJSON *impact = cJSON_CreateObject();
    cJSON_AddNumberToObject(impact, "x", clamp(sight_point(sight, distance).x, -WORLD_EDGE, WORLD_EDGE));
    cJSON_AddNumberToObject(impact, "radius", radius);
    cJSON_AddNumberToObject(impact, "impulse", -speed);
    return impact;
}
