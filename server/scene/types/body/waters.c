#include "scene/types/body/waters.h"

#include <stdlib.h>
#include <string.h>

#include "scene/scene.h"
#include "scene/types/body/boats.h"
#include "scene/types/body/body.h"
#include "scene/types/water/water.h"
#include "sim/loop.h"
#include "sim/noise.h"
#include "sim/stir.h"

/* The noise by which a current varies. */
#define EDDY_METRES 3.0
#define EDDY_SECONDS 2.0
#define EDDY_OFFSET 0.37  /* keeps x = 0 off the lattice, where the noise never varies */
#define EDDY_CONTRAST 3.0 /* the noise seldom strays far from a half */

#define LANDING_SPIN 0.02 /* rad/s */

/* The share of a body's speed that its spray has. Going in, its heft is added, so a stone throws more than a
 * ball. */
#define FEATHER_SPRAY 0.7
#define MOST_SPRAY 1.1
#define LEAVING_SPRAY 0.6

/* One body and the waters near it, for one step. */
typedef struct {
    Floater body;
    WaterSet waters;
    Hull sealed; /* a boat's hull with its dry holds */
} Surroundings;

static Springs *springs_of(const Object *water) {
    return &((WaterState *)water->state)->springs;
}

static const Buoyancy *buoyancy_of(const Object *water) {
    return &((const WaterState *)water->state)->buoyancy;
}

/* Writes the surface into `heights`. */
static Water water_of(Object *object, const Scene *scene, float *heights) {
    const WaterConfig *config = object->config;
    Springs *springs = springs_of(object);
    WaterLayout layout = water_layout(config, &object->pose, springs->count);

    water_surface(object, scene, heights);
    float highest = heights[0];
    for (int i = 1; i < springs->count; i++) {
        if (heights[i] > highest)
            highest = heights[i];
    }

    return (Water){.pool = {heights, springs->count, layout.x0, layout.dx, layout.level, layout.bottom},
                   .buoyancy = buoyancy_of(object),
                   .springs = springs,
                   .stiffness = config->stiffness,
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
    waters->boats = malloc((scene->object_count + 1) * sizeof(Object *));
    return waters->objects && waters->waters && waters->heights && waters->boats;
}

static double level_of(const Object *water) {
    return water_layout_of(water).level;
}

/* An overlap belongs to the denser water, which would sink into it, and then to the higher one. */
static int compare_claims(const void *first, const void *second) {
    const Object *a = *(Object *const *)first, *b = *(Object *const *)second;
    if (buoyancy_of(a)->density != buoyancy_of(b)->density)
        return buoyancy_of(a)->density > buoyancy_of(b)->density ? -1 : 1;
    if (level_of(a) != level_of(b))
        return level_of(a) > level_of(b) ? -1 : 1;
    return strcmp(a->name, b->name);
}

bool waters_gather(Waters *waters, Scene *scene) {
    *waters = (Waters){.scene = scene};
    if (!allocate(waters))
        return false;

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->type == &water_type) {
            waters->objects[waters->count] = object;
            waters->count++;
        } else if (object->type == &body_type && body_is_boat(object)) {
            waters->boats[waters->boat_count] = object;
            waters->boat_count++;
        }
    }
    qsort(waters->objects, waters->count, sizeof(Object *), compare_claims);

    float *heights = waters->heights;
    for (size_t i = 0; i < waters->count; i++) {
        Object *object = waters->objects[i];
        waters->waters[i] = water_of(object, scene, heights);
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
    free(waters->boats);
}

static bool is_within(const Water *water, double x, double y, double distance) {
    const Pool *pool = &water->pool;
    return x + distance >= pool->x0 && x - distance <= pool_right_end(pool) && y + distance >= pool->bottom &&
           y - distance <= water->crest;
}

/* How far from its centre a body can be wet within `dt`. */
static double reach_within(const Scene *scene, const Hull *hull, const Motion *motion, double dt) {
    double top_speed = fabs(motion->vx) + fabs(motion->vy) + scene->config.gravity * dt;
    return hull->reach + top_speed * dt;
}

/* Finds the waters within `distance` of the body's centre; there are none for cargo in a dry hold. */
static void surround(const Waters *waters, Object *body, double distance, Surroundings *around) {
    Rigid *rigid = &body_state(body)->rigid;
    around->waters.count = 0;
    for (size_t i = 0; i < waters->count; i++) {
        if (is_within(&waters->waters[i], rigid->motion.x, rigid->motion.y, distance))
            water_set_add(&around->waters, &waters->waters[i]);
    }
    if (around->waters.count > 0 && boats_shelter(waters->boats, waters->boat_count, body, &around->waters))
        around->waters.count = 0;

    around->body = (Floater){.rigid = rigid,
                             .hull = rigid->hull,
                             .mass = body_mass(body),
                             .ballast = body_config(body)->ballast * body->pose.scale[1]};
    if (around->waters.count > 0 && boat_seal(body, &around->waters, &around->sealed))
        around->body.hull = &around->sealed;
}

/* The current's force on each submerged m². */
static double flow_at(const Scene *scene, const Buoyancy *buoyancy, double x) {
    if (buoyancy->flow_variation == 0)
        return buoyancy->flow;

    double path[2];
    loop_path(scene_period(scene), scene_time(scene), 0, 1, path);
    double noise = noise_gradient(scene_seed(scene), x / EDDY_METRES + EDDY_OFFSET + path[0] / EDDY_SECONDS,
                                  path[1] / EDDY_SECONDS);
    return buoyancy->flow + buoyancy->flow_variation * clamp(EDDY_CONTRAST * (noise - 0.5), -1, 1);
}

void waters_carry(const Waters *waters, Object *body, double dt) {
    const Scene *scene = waters->scene;
    const Rigid *rigid = &body_state(body)->rigid;
    Surroundings around;
    surround(waters, body, reach_within(scene, rigid->hull, &rigid->motion, dt), &around);

    double flows[WATER_SET_SIZE];
    for (int i = 0; i < around.waters.count; i++)
        flows[i] = flow_at(scene, around.waters.waters[i]->buoyancy, rigid->motion.x);
    buoyancy_apply(&around.body, &around.waters, flows, scene->config.gravity, dt);
}

/* Nothing lands perfectly straight, and a plank on end must topple. */
static void tip_on_landing(Rigid *rigid, uint32_t seed) {
    if (!rigid->dynamic || rigid->stir_strength == 0)
        return;

    bool anticlockwise = noise_mix((uint32_t)rigid->id + seed) & 1;
    rigid->motion.spin =
        rigid_limit_speed(rigid->motion.spin + (anticlockwise ? LANDING_SPIN : -LANDING_SPIN));
}

static Object *object_of(const Waters *waters, const Water *water) {
    return waters->objects[water - waters->waters];
}

static void note_splash(const Waters *waters, const Object *body, const Water *water,
                        const BodySplash *made) {
    Splash news = {.tick = waters->scene->tick,
                   .x = made->x,
                   .y = water->pool.level,
                   .impulse = made->speed,
                   .radius = made->radius};
    memcpy(news.object, object_of(waters, water)->name, NAME_SIZE);
    memcpy(news.cause, body->name, NAME_SIZE);
    scene_note_splash(waters->scene, &news);
}

static double half_width_of(const Meeting *meeting) {
    return (meeting->wet.right - meeting->wet.left) / 2;
}

static void throw_spray(const Waters *waters, const Meeting *meeting, const Passing *passing, double x) {
    double share = LEAVING_SPRAY;
    if (passing->way == WAY_IN)
        share = fmin(FEATHER_SPRAY + stir_heft(meeting), MOST_SPRAY);

    double velocity[2] = {meeting->motion.vx, passing->speed * meeting->strength * share};
    water_throw_spray(object_of(waters, meeting->water), waters->scene, x, half_width_of(meeting), velocity,
                      true);
}

static void trail_air(const Waters *waters, const Meeting *meeting, double from_y) {
    const Motion *motion = &meeting->motion;
    double position[2] = {motion->x, motion->y};
    double velocity[2] = {motion->vx, motion->vy * meeting->strength};
    water_trail_air(object_of(waters, meeting->water), waters->scene, position, from_y,
                    half_width_of(meeting), velocity);
}

/* All that a body does to a water happens here: once a step, for each water that it is in, or has just left
 * or gone through. */
static void disturb_water(Waters *waters, Object *body, Meeting *meeting, const Motion *before, bool was_in,
                          double dt) {
    Passing passing = stir_find_passing(meeting, before, was_in);
    if (passing.way != WAY_NONE) {
        BodySplash splash = stir_splash(meeting, &passing);
        if (splash.speed != 0) {
            note_splash(waters, body, meeting->water, &splash);
            throw_spray(waters, meeting, &passing, splash.x);
        }
    } else if (meeting->wet.waterline.width > 0) {
        stir_wake(meeting, dt);
    }

    if (meeting->wet.area > 0 && meeting->motion.vy < 0)
        trail_air(waters, meeting, before->y);
}

/* Which waters it was in before the step. Only whether it was wet at all is kept, and waves have moved since:
 * if they leave it in none, it counts as having been in all. */
static void recall_wetness(const Surroundings *around, const Motion *before, bool was_wet, bool *was_in) {
    const WaterSet *set = &around->waters;
    bool found = false;
    for (int i = 0; was_wet && set->count > 1 && i < set->count; i++) {
        const Pool *pool = &set->waters[i]->pool;
        was_in[i] = hull_immersion(around->body.hull, before->x, before->y, before->angle, pool).area > 0;
        if (was_in[i])
            found = true;
    }

    for (int i = 0; !found && i < set->count; i++)
        was_in[i] = was_wet;
}

/* Gives the whole of what is in each water, and returns the share of the body that is in any. */
static double measure_wetness(const Surroundings *around, Immersion *wet) {
    const Hull *hull = around->body.hull;
    const Motion *now = &around->body.rigid->motion;

    double area = 0;
    for (int i = 0; i < around->waters.count; i++) {
        wet[i] = hull_immersion(hull, now->x, now->y, now->angle, &around->waters.waters[i]->pool);
        area += i == 0 ? wet[i].area : water_set_share(&around->waters, i, hull, now).area;
    }
    return fmin(area / hull->area, 1);
}

void waters_meet(Waters *waters, Object *body, const Motion *before, double dt) {
    BodyState *state = body_state(body);
    Rigid *rigid = &state->rigid;
    const Motion *now = &rigid->motion;

    /* A bounce within the step may have left it slower than it came. */
    double travel = fabs(now->x - before->x) + fmax(now->y, before->y) - rigid->lowest.y;
    Surroundings around;
    surround(waters, body, fmax(reach_within(waters->scene, rigid->hull, now, dt), travel), &around);

    bool was_wet = state->submerged > 0;
    bool was_in[WATER_SET_SIZE] = {0};
    Immersion wet[WATER_SET_SIZE];
    recall_wetness(&around, before, was_wet, was_in);
    state->submerged = measure_wetness(&around, wet);
    if (!was_wet && state->submerged > 0)
        tip_on_landing(rigid, scene_seed(waters->scene));

    double strength = rigid->stir_strength;
    for (int i = 0; i < around.waters.count; i++) {
        Meeting meeting = {&around.body, around.waters.waters[i], *now, wet[i], strength};
        disturb_water(waters, body, &meeting, before, was_in[i], dt);
    }
}

void waters_wake_stirred(const Waters *waters) {
    for (size_t i = 0; i < waters->count; i++) {
        if (waters->waters[i].stirred)
            waters->objects[i]->awake = true;
    }
}
