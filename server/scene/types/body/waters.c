#include "scene/types/body/waters.h"

#include <stdlib.h>
#include <string.h>

#include "scene/scene.h"
#include "scene/types/body/body.h"
#include "scene/types/water/water.h"
#include "sim/noise.h"
#include "sim/stir.h"

/* The noise by which a current varies. */
#define EDDY_METRES 3.0
#define EDDY_SECONDS 2.0
#define EDDY_OFFSET 0.37  /* keeps x = 0 off the lattice, where the noise never varies */
#define EDDY_CONTRAST 3.0 /* the noise seldom strays far from a half */

#define LANDING_SPIN 0.02 /* rad/s */

static Springs *springs_of(const Object *water) {
    return &((WaterState *)water->state)->springs;
}

/* Writes the surface into `heights`. */
static Water water_of(Object *object, double time, float *heights) {
    const WaterConfig *config = object->config;
    Springs *springs = springs_of(object);
    WaterLayout layout = water_layout(config, &object->pose, springs->count);

    water_surface(object, time, heights);
    float highest = heights[0];
    for (int i = 1; i < springs->count; i++) {
        if (heights[i] > highest)
            highest = heights[i];
    }

    return (Water){.pool = {heights, springs->count, layout.x0, layout.dx, layout.level, layout.bottom},
                   .buoyancy = &((WaterState *)object->state)->buoyancy,
                   .springs = springs,
                   .crest = layout.level + highest};
}

static bool allocate(Waters *waters) {
    const Scene *scene = waters->scene;
    size_t water_count = 0;
    size_t spring_count = 0;
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->type == &water_type) {
            water_count++;
            spring_count += (size_t)springs_of(scene->objects[i])->count;
        }
    }

    /* One more of each, since an allocation of nothing may give NULL. */
    waters->objects = calloc(water_count + 1, sizeof(Object *));
    waters->waters = calloc(water_count + 1, sizeof *waters->waters);
    waters->heights = malloc((spring_count + 1) * sizeof *waters->heights);
    return waters->objects && waters->waters && waters->heights;
}

bool waters_gather(Waters *waters, Scene *scene) {
    *waters = (Waters){.scene = scene};
    if (!allocate(waters))
        return false;

    float *heights = waters->heights;
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->type != &water_type)
            continue;

        waters->objects[waters->count] = object;
        waters->waters[waters->count] = water_of(object, scene_time(scene), heights);
        waters->count++;
        heights += springs_of(object)->count;
        if (((const WaterState *)object->state)->struck)
            waters->struck = true;
    }
    return true;
}

void waters_free(Waters *waters) {
    free(waters->objects);
    free(waters->waters);
    free(waters->heights);
}

static Immersion immersion_in(const Rigid *rigid, const Water *water) {
    const Motion *motion = &rigid->motion;
    return hull_immersion(rigid->hull, motion->x, motion->y, motion->angle, &water->pool);
}

static bool is_within(const Water *water, double x, double y, double distance) {
    const Pool *pool = &water->pool;
    return x + distance >= pool->x0 && x - distance <= pool_right_end(pool) && y + distance >= pool->bottom &&
           y - distance <= water->crest;
}

/* The water that the body is most in, or failing that could reach within `dt`. NULL if there is none. */
static Water *find_water(const Waters *waters, const Rigid *rigid, double dt) {
    const Motion *motion = &rigid->motion;
    double top_speed = fabs(motion->vx) + fabs(motion->vy) + waters->scene->config.gravity * dt;
    double reach = rigid->hull->reach + top_speed * dt;

    Water *best = NULL;
    for (size_t i = 0; i < waters->count; i++) {
        Water *water = &waters->waters[i];
        if (!is_within(water, motion->x, motion->y, reach))
            continue;
        if (!best || immersion_in(rigid, water).area > immersion_in(rigid, best).area)
            best = water;
    }
    return best;
}

/* The current's force on each submerged m². */
static double flow_at(const Scene *scene, const Buoyancy *buoyancy, double x) {
    if (buoyancy->flow_variation == 0)
        return buoyancy->flow;

    double noise =
        noise_gradient(scene_seed(scene), x / EDDY_METRES + EDDY_OFFSET, scene_time(scene) / EDDY_SECONDS);
    return buoyancy->flow + buoyancy->flow_variation * clamp(EDDY_CONTRAST * (noise - 0.5), -1, 1);
}

void waters_carry(const Waters *waters, Object *body, double dt) {
    Rigid *rigid = &body_state(body)->rigid;
    const Water *water = find_water(waters, rigid, dt);
    double flow = water ? flow_at(waters->scene, water->buoyancy, rigid->motion.x) : 0;
    buoyancy_apply(rigid, body_mass(body), water, flow, waters->scene->config.gravity, dt);
}

/* A body has gone into a water or come out of it, at `speed` upward. */
static void splash(Waters *waters, Object *body, Water *water, const Immersion *wet, double speed,
                   bool entering) {
    BodySplash made = stir_splash(&body_state(body)->rigid, body_mass(body), speed, entering, wet, water);
    if (made.speed == 0)
        return;

    Object *water_object = waters->objects[water - waters->waters];
    Splash news = {.tick = waters->scene->tick,
                   .x = made.x,
                   .y = water->pool.level,
                   .impulse = made.speed,
                   .radius = made.radius};
    memcpy(news.object, water_object->name, NAME_SIZE);
    memcpy(news.cause, body->name, NAME_SIZE);
    scene_note_splash(waters->scene, &news);
}

/* Nothing lands perfectly straight, and a plank on end must topple. */
static void tip_on_landing(Rigid *rigid, uint32_t seed) {
    if (!rigid->dynamic || rigid->stir_strength == 0)
        return;

    bool anticlockwise = noise_mix((uint32_t)rigid->id + seed) & 1;
    rigid->motion.spin =
        rigid_limit_speed(rigid->motion.spin + (anticlockwise ? LANDING_SPIN : -LANDING_SPIN));
}

void waters_meet(Waters *waters, Object *body, const Motion *before, double dt) {
    BodyState *state = body_state(body);
    Rigid *rigid = &state->rigid;
    const Motion *now = &rigid->motion;

    Water *water = find_water(waters, rigid, dt);
    if (!water) {
        state->submerged = 0;
        return;
    }

    Immersion wet = immersion_in(rigid, water);
    bool was_wet = state->submerged > 0;
    bool entered = !was_wet && wet.area > 0;
    bool left = was_wet && wet.area == 0;
    state->submerged = wet.area / rigid->hull->area;
    if (entered)
        tip_on_landing(rigid, scene_seed(waters->scene));

    /* Only a way through the surface splashes, and not one through a side or the bottom. */
    const Pool *pool = &water->pool;
    if (entered && before->vy < 0 && before->y + rigid->hull->reach > pool_surface(pool, before->x))
        splash(waters, body, water, &wet, before->vy, true);
    else if (left && now->vy > 0 && now->y > pool_surface(pool, now->x))
        splash(waters, body, water, &wet, now->vy, false);
    else if (wet.waterline.width > 0)
        stir_wake(rigid, body_mass(body), &wet, water, dt);
}

void waters_wake_stirred(const Waters *waters) {
    for (size_t i = 0; i < waters->count; i++) {
        if (waters->waters[i].stirred)
            waters->objects[i]->awake = true;
    }
}
