#include "scene/types/body/sleep.h"

#include "scene/scene.h"
#include "scene/types/body/body.h"
#include "scene/types/water/water.h"

#define CALM_SPEED 5e-4 /* m/s, of a body's fastest point */
#define CALM_SECONDS 1.0

static bool may_move_body(const Object *water, const Object *body) {
    const BodyState *state = body_state(body);
    if (body_config(body)->motion != BODY_DYNAMIC)
        return false;
    if (water->awake && state->submerged > 0) /* its water may just have been moved away */
        return true;

    const WaterConfig *config = water->config;
    const double *at = body->pose.position, *water_at = water->pose.position;
    double reach = state->hull.reach + hypot(state->centre[0], state->centre[1]);
    bool between_ends = fabs(at[0] - water_at[0]) < config->width / 2 + reach;
    bool over_bottom = at[1] + reach > water_at[1] - config->height / 2;
    bool under_swell = at[1] - reach < water_at[1] + config->height / 2 + config->swell.height;

    /* The waves of a water that is awake may be of any height. */
    return between_ends && over_bottom && (water->awake || under_swell);
}

static bool may_move_any_body(const Object *water, const Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->type == &body_type && may_move_body(water, scene->objects[i]))
            return true;
    }
    return false;
}

bool bodies_need_tick(const Scene *scene) {
    bool any_body = false;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *body = scene->objects[i];
        if (body->type != &body_type)
            continue;

        const BodyState *state = body_state(body);
        if (state->calm_for < BODY_ASLEEP || !pose_equal(&state->last_pose, &body->pose))
            return true;
        any_body = true;
    }
    if (!any_body)
        return false;

    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *water = scene->objects[i];
        if (water->type == &water_type && water->awake && may_move_any_body(water, scene))
            return true;
    }
    return false;
}

void body_count_calm(Object *body, double dt) {
    BodyState *state = body_state(body);
    const Rigid *rigid = &state->rigid;
    const double *from = state->last_pose.position, *to = body->pose.position;

    /* Travel counts too, since being eased out of an overlap is no velocity. */
    double travel = fabs(to[0] - from[0]) + fabs(to[1] - from[1]);
    double speed = fmax(travel / dt, fabs(rigid->motion.vx) + fabs(rigid->motion.vy));
    double fastest_point = speed + fabs(rigid->motion.spin) * state->hull.reach;
    bool driven = !rigid->dynamic && rigid->stir_strength != 0;

    if (fastest_point < CALM_SPEED && !driven)
        state->calm_for = fmin(state->calm_for + dt, CALM_SECONDS);
    else
        state->calm_for = 0;
}

static bool is_restless(const Object *water) {
    const WaterConfig *config = water->config;
    return water->awake || config->swell.height > 0 || config->buoyancy.flow_variation > 0;
}

static bool may_sleep(const Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *body = scene->objects[i];
        if (body->type == &body_type && body_state(body)->calm_for < CALM_SECONDS)
            return false;
    }

    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *water = scene->objects[i];
        if (water->type == &water_type && is_restless(water) && may_move_any_body(water, scene))
            return false;
    }
    return true;
}

void bodies_sleep_if_calm(Scene *scene) {
    if (!may_sleep(scene))
        return;

    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->type != &body_type)
            continue;

        BodyState *state = body_state(scene->objects[i]);
        state->calm_for = BODY_ASLEEP;
        state->rigid.motion.vx = state->rigid.motion.vy = state->rigid.motion.spin = 0;
    }
}
