/* The impact command on a basin, and pointing at one. */
#include <string.h>

#include "scene/scene.h"
#include "scene/sight.h"
#include "scene/types/basin/basin.h"

/* In the usual basin. */
#define USUAL_RADIUS 0.2 /* m */
#define USUAL_SPEED 2.0  /* m/s, downward */

/* A dent is about speed / w deep, with w that of the hat's strongest wave, whose k is this over its radius.
 */
#define STRONGEST_K 2.83
#define DEEPEST_DENT 0.5 /* of the depth, for an impact that gives no speed */
#define EARTH_GRAVITY 9.81

/* A touch has this many times the usual radius, but no more than this share of the frame's height. */
#define TOUCH_RADII 1.25
#define MOST_TOUCH_OF_FRAME 0.05

typedef struct {
    double x, z, radius, impulse;
} BasinImpact;
_Static_assert(sizeof(BasinImpact) <= IMPACT_BYTES, "an impact must fit in a command");

const Field basin_impact_fields[] = {
    NUMBER(BasinImpact, x, NULL, -WORLD_EDGE, WORLD_EDGE, "Where it lands, in the world.", .unit = "m",
           .required = true),
    NUMBER(BasinImpact, z, NULL, -WORLD_EDGE, WORLD_EDGE, "Left out, that of the basin's centre.",
           .unit = "m"),
    NUMBER(BasinImpact, radius, NULL, 0, WORLD_EDGE,
           "At least 2.5 cells are used. Left out, 0.2, in proportion to the basin's size.", .unit = "m"),
    NUMBER(
        BasinImpact, impulse, NULL, -1000, 1000,
        "The speed that its middle gains; up is positive. Left out, -2, or what suits the radius and depth.",
        .unit = "m/s"),
    {0},
};

/* A dent of the usual shape needs a speed that goes with the root of its radius. */
static double default_speed(double radius, double depth) {
    double in_proportion = USUAL_SPEED * sqrt(radius / USUAL_RADIUS);
    double deepest = DEEPEST_DENT * depth * modes_rate(STRONGEST_K / radius, EARTH_GRAVITY, depth);
    return fmin(in_proportion, deepest);
}

static BasinImpact with_defaults(const Object *basin, const BasinImpact *given) {
    const BasinState *state = basin->state;
    BasinImpact impact = *given;

    if (!field_given(impact.z))
        impact.z = basin->pose.position[2];
    if (!field_given(impact.radius))
        impact.radius = USUAL_RADIUS * basin_proportion(basin->config);
    impact.radius = fmax(impact.radius, bump_least_radius(&state->waves.grid));
    if (!field_given(impact.impulse))
        impact.impulse = -default_speed(impact.radius, state->depth);
    return impact;
}

/* One that reaches in from outside strikes at the wall. */
int basin_impact(Object *basin, Scene *scene, const void *arguments) {
    BasinImpact impact = with_defaults(basin, arguments);
    double place[2];
    if (basin_locate(basin, impact.x, impact.z, place) > impact.radius)
        return 0;

    Modes *waves = &((BasinState *)basin->state)->waves;
    Bump blow = {.x = place[0], .z = place[1], .radius = impact.radius, .size = impact.impulse};
    bump_add(waves->speed, &waves->grid, BUMP_HAT, &blow);
    basin_throw_spray(basin, scene, &blow);
    basin->awake = true;

    Splash splash = {.tick = scene->tick,
                     .x = impact.x,
                     .y = basin->pose.position[1],
                     .z = impact.z,
                     .impulse = impact.impulse,
                     .radius = impact.radius,
                     .has_z = true};
    memcpy(splash.object, basin->name, NAME_SIZE);
    scene_note_splash(scene, &splash);
    return 1;
}

/* The surface is taken as level, at the height that it has where the sight crosses the rest level. Any other
 * sight meets the basin's rim or its side. */
bool basin_meet(const Object *basin, const Scene *scene, Sightline *sight, double *distance) {
    const double *size = ((const BasinConfig *)basin->config)->size;
    double to_level = 0, place[3];
    bool from_above = sight->direction.y < 0 && sight_meets_plane(sight, basin, 1, &to_level, place);
    if (!from_above || fabs(place[0]) > size[0] / 2 || fabs(place[2]) > size[1] / 2)
        return sight_meets_bounds(sight, basin, distance);

    /* A grazing sight would be carried far off by a low wave. */
    const BasinState *state = basin->state;
    basin_sum_modes(basin, scene, state->surface);
    double lift =
        bump_measure(state->surface, &state->waves.grid, place[0] + size[0] / 2, place[2] + size[1] / 2, 0)
            .height;
    double reach = USUAL_RADIUS * basin_proportion(basin->config);
    *distance = fmax(to_level + clamp(lift / sight->direction.y, -reach, reach), sight->nearest);
    return true;
}

/* One on the rim or the side strikes the nearest water. */
cJSON *basin_touch(Object *basin, const Scene *scene, const Sightline *sight, double distance) {
    const BasinConfig *config = basin->config;
    Vector point = sight_point(sight, distance);
    double place[2];
    basin_locate(basin, point.x, point.z, place);

    const double *centre = basin->pose.position;
    double radius = fmin(TOUCH_RADII * USUAL_RADIUS * basin_proportion(config),
                         MOST_TOUCH_OF_FRAME * sight_frame_height(sight, distance));

    cJSON *impact = cJSON_CreateObject();
    cJSON_AddNumberToObject(impact, "x",
                            clamp(centre[0] + place[0] - config->size[0] / 2, -WORLD_EDGE, WORLD_EDGE));
    cJSON_AddNumberToObject(impact, "z",
                            clamp(centre[2] + place[1] - config->size[1] / 2, -WORLD_EDGE, WORLD_EDGE));
    cJSON_AddNumberToObject(impact, "radius", radius);
    return impact;
}
