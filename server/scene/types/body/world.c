/* One tick of a scene's bodies: read their poses, step them among each other and in the waters, and write the
 * poses back. */
#include <stdlib.h>

#include "base/deadline.h"
#include "scene/scene.h"
#include "scene/types/body/body.h"
#include "scene/types/body/sleep.h"
#include "scene/types/body/waters.h"

#define FAR_BELOW 100.0 /* m under everything else, where a falling body is removed */

typedef struct {
    Object *object;
    Motion before; /* the present step */
    Motion goal;   /* where a body that is not dynamic ends the tick */
} Member;

typedef struct {
    Scene *scene;
    size_t count;
    Member *members;
    Rigid **rigids; /* one for each member */
    Waters waters;
    double lowest; /* the least y of anything that does not fall */
} World;

/* Puts the centre of mass where the pose has it. A turn by a about z is the quaternion (0, 0, sin a/2, cos
 * a/2), and cos a = 1 - 2 sin² a/2, sin a = 2 sin a/2 cos a/2. */
static void place_at_pose(Motion *motion, const Pose *pose, const double centre[2]) {
    double half_sine = pose->rotation[2], half_cosine = pose->rotation[3];
    double cosine = 1 - 2 * half_sine * half_sine;
    double sine = 2 * half_sine * half_cosine;

    motion->angle = atan2(sine, cosine);
    motion->x = pose->position[0] + cosine * centre[0] - sine * centre[1];
    motion->y = pose->position[1] + sine * centre[0] + cosine * centre[1];
}

/* The other way round. */
static void pose_from_place(Pose *pose, const Motion *motion, const double centre[2]) {
    double cosine = cos(motion->angle), sine = sin(motion->angle);
    pose->position[0] = motion->x - cosine * centre[0] + sine * centre[1];
    pose->position[1] = motion->y - sine * centre[0] - cosine * centre[1];

    pose->rotation[0] = pose->rotation[1] = 0;
    pose->rotation[2] = sin(motion->angle / 2);
    pose->rotation[3] = cos(motion->angle / 2);
}

/* Gives a body that is not dynamic its goal, and the velocity that takes it there in one tick. */
static void drive(Member *member, bool commanded, double dt) {
    const BodyConfig *config = body_config(member->object);
    BodyState *state = body_state(member->object);
    Motion *motion = &state->rigid.motion;
    Motion *goal = &member->goal;

    *goal = *motion;
    if (config->motion == BODY_KINEMATIC && !commanded) {
        goal->x += config->velocity[0] * dt;
        goal->y += config->velocity[1] * dt;
        goal->angle += config->angular_velocity * RADIANS_PER_DEGREE * dt;
    } else if (config->motion != BODY_STATIC) {
        /* Its pose is already the goal. It gets there from where it was, turning the short way round. */
        place_at_pose(motion, &state->last_pose, state->centre);
        motion->angle = goal->angle - remainder(goal->angle - motion->angle, 2 * M_PI);
    }

    motion->vx = rigid_limit_speed((goal->x - motion->x) / dt);
    motion->vy = rigid_limit_speed((goal->y - motion->y) / dt);
    motion->spin = rigid_limit_speed((goal->angle - motion->angle) / dt);

    bool moves = motion->vx != 0 || motion->vy != 0 || motion->spin != 0;
    state->rigid.stir_strength = moves ? 1 : 0;
}

/* Reads what commands have done to the body since the last tick. */
static void begin_body(const World *world, Member *member) {
    Object *body = member->object;
    BodyState *state = body_state(body);
    Rigid *rigid = &state->rigid;
    bool moved = !pose_equal(&state->last_pose, &body->pose);
    bool gliding = object_is_gliding(body);

    /* A dynamic body that is told to glide is carried, and then let go at that speed. */
    bool carried = gliding || (state->carried && moved);
    rigid->dynamic = body_config(body)->motion == BODY_DYNAMIC && !carried;
    state->carried = gliding;

    body_fit_hull(body);
    place_at_pose(&rigid->motion, &body->pose, state->centre);
    if (moved)
        state->calm_for = 0;

    if (!rigid->dynamic)
        drive(member, moved || gliding, scene_dt(world->scene));
    else if (moved || world->waters.struck) /* what an impact throws up may splash as it lands */
        rigid->stir_strength = 1;
}

/* A body that falls counts where it was put. */
static double lowest_y(const Scene *scene) {
    double lowest = INFINITY;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type == &body_type && body_config(object)->motion == BODY_DYNAMIC)
            lowest = fmin(lowest, object->placed.position[1]);
        else
            lowest = fmin(lowest, object_world_bounds(object, &object->pose).low[1]);
    }
    return lowest;
}

/* False, with nothing changed, when out of memory. */
static bool begin_tick(World *world) {
    Scene *scene = world->scene;
    world->members = calloc(scene->object_count, sizeof *world->members);
    world->rigids = calloc(scene->object_count, sizeof(Rigid *));
    if (!world->members || !world->rigids)
        return false;
    if (!waters_gather(&world->waters, scene))
        return false;

    world->lowest = lowest_y(scene);
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *body = scene->objects[i];
        if (body->type != &body_type)
            continue;

        world->members[world->count].object = body;
        world->rigids[world->count] = &body_state(body)->rigid;
        begin_body(world, &world->members[world->count]);
        world->count++;
    }
    return true;
}

static bool is_stopped(void) {
    Error why;
    return !deadline_check(&why);
}

/* A tick that the thread's deadline stops is left half done, for whoever runs the job to undo. */
static void step(World *world, double dt) {
    for (size_t i = 0; i < world->count; i++) {
        if (is_stopped())
            return;

        world->members[i].before = world->rigids[i]->motion;
        if (world->rigids[i]->dynamic)
            waters_carry(&world->waters, world->members[i].object, dt);
    }

    if (!rigid_step(world->rigids, world->count, dt))
        return;

    for (size_t i = 0; i < world->count && !is_stopped(); i++)
        waters_meet(&world->waters, world->members[i].object, &world->members[i].before, dt);
}

static bool is_lost(const World *world, const Object *body) {
    const double *position = body->pose.position;
    if (fabs(position[0]) > WORLD_EDGE || fabs(position[1]) > WORLD_EDGE)
        return true;
    return body_state(body)->rigid.dynamic && position[1] < world->lowest - FAR_BELOW;
}

static void end_body(const World *world, const Member *member) {
    Object *body = member->object;
    BodyState *state = body_state(body);
    const Rigid *rigid = &state->rigid;

    /* A pose that a command has set, or that has not moved, keeps its exact numbers. */
    bool coasted = rigid->stir_strength != 0 && pose_equal(&state->last_pose, &body->pose);
    if (rigid->dynamic)
        pose_from_place(&body->pose, &rigid->motion, state->centre);
    else if (coasted)
        pose_from_place(&body->pose, &member->goal, state->centre);

    body_count_calm(body, scene_dt(world->scene));
    state->last_pose = body->pose;
    body->awake = true;
    body->expired = is_lost(world, body);
}

static void end_tick(World *world) {
    for (size_t i = 0; i < world->count; i++)
        end_body(world, &world->members[i]);

    waters_wake_stirred(&world->waters);
    bodies_sleep_if_calm(world->scene);
}

void bodies_step(Scene *scene) {
    if (!bodies_need_tick(scene))
        return;

    World world = {.scene = scene};
    if (begin_tick(&world)) {
        int steps = (int)ceil(scene_dt(scene) / BODY_LONGEST_STEP);
        for (int i = 0; i < steps; i++)
            step(&world, scene_dt(scene) / steps);
        end_tick(&world);
    }

    free(world.members);
    free(world.rigids);
    waters_free(&world.waters);
}
