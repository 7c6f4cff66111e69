/* The impact command on a basin. */
#include <string.h>

#include "scene/scene.h"
#include "scene/types/basin/basin.h"

/* In the usual basin. */
#define USUAL_RADIUS 0.2 /* m */
#define USUAL_SPEED 2.0  /* m/s, downward */

/* A dent is about speed / w deep, with w that of the hat's strongest wave, whose k is this over its radius.
 */
#define STRONGEST_K 2.83
#define DEEPEST_DENT 0.5 /* of the depth, for an impact that gives no speed */
#define EARTH_GRAVITY 9.81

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
