/* One tick of a scene's bodies, among each other and in its waters. They sleep and wake together. */
#include <stdlib.h>
#include <string.h>

#include "scene/scene.h"
#include "scene/types/body/body.h"
#include "scene/types/water/water.h"
#include "sim/noise.h"

#define CALM_SPEED 5e-4 /* m/s, of a body's fastest point */
#define CALM_SECONDS 1.0
#define FAR_BELOW 100.0 /* m under everything else */

typedef struct {
    Object *object;
    Motion before; /* the present substep */
    Motion goal;   /* where a body that is not dynamic ends the tick */
} Member;

typedef struct {
    Scene *scene;
    size_t body_count, water_count, spring_count;
    Member *members;
    Rigid **rigids;
    Object **waters;
    Basin *basins;
    float *heights;
    double floor;
} World;

static bool water_is_restless(const Object *water) {
    const WaterConfig *config = water->config;
    return water->awake || config->swell.height > 0 || config->buoyancy.flow_variation > 0;
}

static bool may_touch(const Object *body, const Object *water) {
    const WaterConfig *config = water->config;
    const BodyState *state = body->state;
    double reach = state->hull.reach + hypot(state->centre[0], state->centre[1]);
    if (((const BodyConfig *)body->config)->motion != BODY_DYNAMIC)
        return false;
    if (water->awake && state->submerged > 0) /* its water may just have been moved away */
        return true;
    return fabs(body->pose.position[0] - water->pose.position[0]) < config->width / 2 + reach &&
           body->pose.position[1] + reach > water->pose.position[1] - config->height / 2 &&
           (water->awake || body->pose.position[1] - reach <
                                water->pose.position[1] + config->height / 2 + config->swell.height);
}

/* Counts what there is, and returns whether the bodies need this tick. */
static bool survey(World *world) {
    const Scene *scene = world->scene;
    bool needed = false;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type == &body_type) {
            const BodyState *state = object->state;
            needed |= state->calm_for < BODY_ASLEEP || !pose_equal(&state->seen, &object->pose);
            world->body_count++;
        } else if (object->type == &water_type) {
            world->water_count++;
            world->spring_count += (size_t)((const WaterState *)object->state)->springs.count;
        }
    }
    for (size_t i = 0; i < scene->object_count && world->body_count > 0 && !needed; i++) {
        const Object *water = scene->objects[i];
        for (size_t k = 0; water->type == &water_type && water->awake && k < scene->object_count && !needed;
             k++)
            needed = scene->objects[k]->type == &body_type && may_touch(scene->objects[k], water);
    }
    return needed;
}

static Basin basin_of(Object *water, double time, float *heights) {
    const WaterConfig *config = water->config;
    Springs *springs = &((WaterState *)water->state)->springs;
    WaterLayout layout = water_layout(config, &water->pose, springs->count);
    water_surface(water, time, heights);
    float crest = heights[0];
    for (int i = 1; i < springs->count; i++)
        crest = heights[i] > crest ? heights[i] : crest;
    return (Basin){{heights, springs->count, layout.x0, layout.dx, layout.level, layout.bottom},
                   &config->buoyancy,
                   springs,
                   layout.level + crest};
}

static void place_at(Motion *motion, const Pose *pose, const double centre[2]) {
    double cosine = 1 - 2 * pose->rotation[2] * pose->rotation[2],
           sine = 2 * pose->rotation[2] * pose->rotation[3];
    motion->angle = atan2(sine, cosine);
    motion->x = pose->position[0] + cosine * centre[0] - sine * centre[1];
    motion->y = pose->position[1] + sine * centre[0] + cosine * centre[1];
}

/* Reads what commands have done to the body since the last tick. */
static void begin_body(Member *member, double dt) {
    Object *body = member->object;
    const BodyConfig *config = body->config;
    BodyState *state = body->state;
    Rigid *rigid = &state->rigid;
    Motion *motion = &rigid->motion;
    body_fit_hull(body);
    bool moved = !pose_equal(&state->seen, &body->pose), gliding = object_is_gliding(body);
    /* A dynamic body that is told to glide is carried, and then let go at that speed. */
    bool carried = config->motion == BODY_DYNAMIC && (gliding || (state->carried && moved));
    state->carried = gliding;
    rigid->dynamic = config->motion == BODY_DYNAMIC && !carried;
    place_at(motion, &body->pose, state->centre);
    if (moved)
        state->calm_for = 0;
    if (rigid->dynamic) {
        rigid->vigour = moved ? 1 : rigid->vigour;
        return;
    }
    member->goal = *motion;
    if (config->motion == BODY_KINEMATIC && !moved && !gliding) {
        member->goal.x += config->velocity[0] * dt;
        member->goal.y += config->velocity[1] * dt;
        member->goal.angle += config->angular_velocity * RADIANS_PER_DEGREE * dt;
    } else if (config->motion != BODY_STATIC) {
        place_at(motion, &state->seen, state->centre);
        motion->angle = member->goal.angle - remainder(member->goal.angle - motion->angle, 2 * M_PI);
    }
    motion->vx = clamp((member->goal.x - motion->x) / dt, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    motion->vy = clamp((member->goal.y - motion->y) / dt, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    motion->spin = clamp((member->goal.angle - motion->angle) / dt, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    rigid->vigour = motion->vx != 0 || motion->vy != 0 || motion->spin != 0;
}

static bool gather(World *world) {
    Scene *scene = world->scene;
    world->members = calloc(world->body_count, sizeof *world->members);
    world->rigids = calloc(world->body_count, sizeof(Rigid *));
    world->waters = calloc(world->water_count + 1, sizeof(Object *));
    world->basins = calloc(world->water_count + 1, sizeof *world->basins);
    world->heights = malloc((world->spring_count + 1) * sizeof *world->heights);
    if (!world->members || !world->rigids || !world->waters || !world->basins || !world->heights)
        return false;
    float *heights = world->heights;
    bool struck = false;
    world->body_count = world->water_count = 0;
    world->floor = INFINITY;
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        bool falls =
            object->type == &body_type && ((const BodyConfig *)object->config)->motion == BODY_DYNAMIC;
        world->floor = fmin(world->floor, falls ? object->placed.position[1]
                                                : object_world_bounds(object, &object->pose).low[1]);
        if (object->type == &water_type) {
            world->waters[world->water_count] = object;
            world->basins[world->water_count] = basin_of(object, scene_time(scene), heights);
            heights += world->basins[world->water_count++].pool.count;
            struck |= ((const WaterState *)object->state)->struck;
        } else if (object->type == &body_type) {
            world->members[world->body_count].object = object;
            world->rigids[world->body_count] = &((BodyState *)object->state)->rigid;
            begin_body(&world->members[world->body_count++], scene_dt(scene));
        }
    }
    for (size_t i = 0; struck && i < world->body_count;
         i++) /* what an impact throws up may splash as it lands */
        world->rigids[i]->vigour = world->rigids[i]->dynamic ? 1 : world->rigids[i]->vigour;
    return true;
}

/* The water that the body is most in, or failing that could reach within `dt`. NULL if there is none. */
static Basin *find_basin(const World *world, const Rigid *rigid, double dt) {
    const Motion *motion = &rigid->motion;
    double reach =
        rigid->hull->reach + (fabs(motion->vx) + fabs(motion->vy) + world->scene->config.gravity * dt) * dt;
    Basin *best = NULL;
    for (Basin *basin = world->basins; basin < world->basins + world->water_count; basin++) {
        const Pool *pool = &basin->pool;
        if (motion->x + reach < pool->x0 || motion->x - reach > pool->x0 + (pool->count - 1) * pool->dx ||
            motion->y + reach < pool->bottom || motion->y - reach > basin->crest)
            continue;
        if (!best || hull_immersion(rigid->hull, motion->x, motion->y, motion->angle, pool).area >
                         hull_immersion(rigid->hull, motion->x, motion->y, motion->angle, &best->pool).area)
            best = basin;
    }
    return best;
}

static double mass_of(const Object *body) {
    return ((const BodyConfig *)body->config)->density * ((const BodyState *)body->state)->hull.area;
}

static double flow_at(const World *world, const Basin *basin, double x) {
    const Buoyancy *water = basin->buoyancy;
    if (water->flow_variation == 0)
        return water->flow;
    double noise = noise_gradient(scene_seed(world->scene), x / 3 + 0.37, scene_time(world->scene) / 2);
    return water->flow + water->flow_variation * clamp(3 * (noise - 0.5), -1, 1);
}

static void splash(World *world, Object *body, Basin *basin, const Immersion *wet, double speed,
                   bool entering) {
    BodySplash made =
        buoyancy_splash(&((BodyState *)body->state)->rigid, mass_of(body), speed, entering, wet, basin);
    if (made.speed == 0)
        return;
    Splash news = {world->scene->tick, .x = made.x, .y = basin->pool.level, .impulse = made.speed,
                   .radius = made.radius};
    memcpy(news.water, world->waters[basin - world->basins]->name, NAME_SIZE);
    memcpy(news.body, body->name, NAME_SIZE);
    scene_note_splash(world->scene, &news);
}

/* After a step: how wet the body is now, and what it did to the water. `before` is its motion before the
 * step. */
static void stir(World *world, Object *body, const Motion *before, double dt) {
    BodyState *state = body->state;
    Rigid *rigid = &state->rigid;
    const Motion *motion = &rigid->motion;
    Basin *basin = find_basin(world, rigid, dt);
    Immersion wet = basin ? hull_immersion(rigid->hull, motion->x, motion->y, motion->angle, &basin->pool)
                          : (Immersion){0};
    bool was_wet = state->submerged > 0, is_wet = wet.area > 0;
    state->submerged = wet.area / rigid->hull->area;
    if (!basin)
        return;
    if (is_wet && !was_wet && rigid->dynamic &&
        rigid->vigour > 0) /* nothing lands perfectly straight, and a plank on end must topple */
        rigid->motion.spin = clamp(
            motion->spin + (noise_mix((uint32_t)rigid->id + scene_seed(world->scene)) & 1 ? 0.02 : -0.02),
            -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    bool was_above = before->y + rigid->hull->reach > pool_surface(&basin->pool, before->x);
    if (is_wet && !was_wet && was_above && before->vy < 0)
        splash(world, body, basin, &wet, before->vy, true);
    else if (was_wet && !is_wet && motion->vy > 0 && motion->y > pool_surface(&basin->pool, motion->x))
        splash(world, body, basin, &wet, motion->vy, false);
    else if (wet.waterline[0] > 0)
        buoyancy_wake(rigid, mass_of(body), &wet, basin, dt);
}

static void substep(World *world, double dt) {
    for (size_t i = 0; i < world->body_count; i++) {
        Rigid *rigid = world->rigids[i];
        world->members[i].before = rigid->motion;
        if (!rigid->dynamic)
            continue;
        const Basin *basin = find_basin(world, rigid, dt);
        buoyancy_apply(rigid, mass_of(world->members[i].object), basin,
                       basin ? flow_at(world, basin, rigid->motion.x) : 0, world->scene->config.gravity, dt);
    }
    if (!rigid_step(world->rigids, world->body_count, dt))
        return;
    for (size_t i = 0; i < world->body_count; i++)
        stir(world, world->members[i].object, &world->members[i].before, dt);
}

/* Writes the motion back to the pose. Returns whether the body has been calm for long enough to sleep. */
static bool end_body(const World *world, const Member *member) {
    Object *body = member->object;
    BodyState *state = body->state;
    const Motion *motion = &state->rigid.motion, *end = state->rigid.dynamic ? motion : &member->goal;
    bool commanded =
        !state->rigid.dynamic && (!pose_equal(&state->seen, &body->pose) || state->rigid.vigour == 0);
    double dt = scene_dt(world->scene), *position = body->pose.position;
    if (!commanded) {
        double cosine = cos(end->angle), sine = sin(end->angle);
        position[0] = end->x - cosine * state->centre[0] + sine * state->centre[1];
        position[1] = end->y - sine * state->centre[0] - cosine * state->centre[1];
        memcpy(body->pose.rotation, (double[]){0, 0, sin(end->angle / 2), cos(end->angle / 2)},
               sizeof body->pose.rotation);
    }
    /* Measured by travel, since being eased out of an overlap is no velocity. */
    double travel = fabs(position[0] - state->seen.position[0]) + fabs(position[1] - state->seen.position[1]);
    bool calm =
        fmax(travel / dt, fabs(motion->vx) + fabs(motion->vy)) + fabs(motion->spin) * state->hull.reach <
        CALM_SPEED;
    state->calm_for = calm && (state->rigid.dynamic || state->rigid.vigour == 0)
                          ? fmin(state->calm_for + dt, CALM_SECONDS)
                          : 0;
    state->seen = body->pose;
    body->awake = true;
    body->expired = fabs(position[0]) > WORLD_EDGE || fabs(position[1]) > WORLD_EDGE ||
                    (state->rigid.dynamic && position[1] < world->floor - FAR_BELOW);
    return state->calm_for >= CALM_SECONDS;
}

static void end_tick(World *world) {
    bool calm = true;
    for (size_t i = 0; i < world->body_count; i++)
        calm &= end_body(world, &world->members[i]);
    for (size_t i = 0; i < world->water_count; i++) {
        Object *water = world->waters[i];
        water->awake |= world->basins[i].stirred;
        for (size_t k = 0; calm && water_is_restless(water) && k < world->body_count; k++)
            calm = !may_touch(world->members[k].object, water);
    }
    for (size_t i = 0; calm && i < world->body_count; i++) {
        ((BodyState *)world->members[i].object->state)->calm_for = BODY_ASLEEP;
        world->rigids[i]->motion.vx = world->rigids[i]->motion.vy = world->rigids[i]->motion.spin = 0;
    }
}

void bodies_step(Scene *scene) {
    World world = {.scene = scene};
    if (survey(&world) && gather(&world)) {
        int steps = (int)ceil(scene_dt(scene) / BODY_LONGEST_STEP);
        for (int i = 0; i < steps; i++)
            substep(&world, scene_dt(scene) / steps);
        end_tick(&world);
    }
    free(world.members);
    free(world.rigids);
    free(world.waters);
    free(world.basins);
    free(world.heights);
}
