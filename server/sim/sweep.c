#include "sim/sweep.h"

#include <stdlib.h>

/* The effort of one pass is shared out among the bodies, so that a thousand in one spot do not make half a
 * million pairs. A body that has had its share is looked at only against those that have not. Walls matter
 * more than other bodies, and have a share of their own. One pair can cost many shares, so a pass as a whole
 * has a limit too. */
#define PASS_EFFORT 4e6
#define LEAST_SHARE 2048.0
#define WALL_SHARES 8

/* Slowing one body can put it in the way of the next. */
enum { HOLDING_ROUNDS = 6 };

struct SweepTally {
    double body_effort, wall_effort; /* in this pass */
    bool held;                       /* against a wall, or against a body that is */
};

typedef enum { FIND_FIRST, HOLD_BACK, HOLD_BACK_FROM_WALLS, HOLD_BACK_FROM_STILL_WALLS } Purpose;

typedef struct {
    Sweep *sweep;
    Purpose purpose;
    double duration;
    double share;  /* of the effort, for one body */
    double effort; /* so far */
    double first;  /* the earliest impact so far */
} SweepPass;

bool sweep_init(Sweep *sweep, size_t count) {
    *sweep = (Sweep){.count = count};
    sweep->movers = calloc(count, sizeof *sweep->movers);
    sweep->extents = malloc(count * sizeof *sweep->extents);
    sweep->tallies = calloc(count, sizeof *sweep->tallies);
    return sweep->movers && sweep->extents && sweep->tallies;
}

void sweep_free(Sweep *sweep) {
    free(sweep->movers);
    free(sweep->extents);
    free(sweep->tallies);
}

/* In most steps even the two fastest bodies, head on, would be safe for the thinnest. */
static bool all_are_slow(const Sweep *sweep, double duration) {
    double fastest = 0;
    double least_room = INFINITY;
    for (const Mover *mover = sweep->movers; mover < sweep->movers + sweep->count; mover++) {
        fastest = fmax(fastest, fabs(mover->path.vx) + fabs(mover->path.vy) + impact_rim_speed(mover));
        least_room = fmin(least_room, impact_safe_travel(mover->rigid) - mover->embedding);
    }
    return 2 * fastest * duration <= least_room;
}

static Extent extent_of_path(const Mover *mover, double duration, size_t index) {
    const Motion *path = &mover->path;
    double reach = mover->rigid->hull->reach;
    double end_x = path->x + path->vx * duration;
    double end_y = path->y + path->vy * duration;
    return (Extent){.low = {fmin(path->x, end_x) - reach, fmin(path->y, end_y) - reach},
                    .high = {fmax(path->x, end_x) + reach, fmax(path->y, end_y) + reach},
                    .index = index};
}

/* Only `share` of its motion against `common` is kept. A body that may not move at all loses its velocity
 * too, which would otherwise grow for as long as it is stuck. It may try once more with its easing alone. */
static void slow_down(Mover *mover, const double common[2], double share) {
    Motion *path = &mover->path;
    path->vx = common[0] + (path->vx - common[0]) * share;
    path->vy = common[1] + (path->vy - common[1]) * share;
    path->spin *= share;

    if (share == 0) {
        Motion *motion = &mover->rigid->motion;
        motion->vx = rigid_limit_speed(common[0]);
        motion->vy = rigid_limit_speed(common[1]);
        motion->spin = 0;

        mover_add_ease(mover);
        mover->ease = (Motion){0};
    }
}

/* The body goes along with the point of the wall where it is. */
static void hold_against_wall(Mover *body, const Mover *wall, double share) {
    const Motion *moving = &wall->path;
    double common[2] = {rigid_limit_speed(moving->vx - moving->spin * (body->path.y - moving->y)),
                        rigid_limit_speed(moving->vy + moving->spin * (body->path.x - moving->x))};
    slow_down(body, common, share);
}

/* Both go along with their centre of mass. One that is held counts as too heavy to move. */
static void hold_apart(Sweep *sweep, size_t first, size_t second, double share) {
    Mover *a = &sweep->movers[first], *b = &sweep->movers[second];
    bool *a_held = &sweep->tallies[first].held, *b_held = &sweep->tallies[second].held;

    double weight_of_b = b->rigid->mass / (a->rigid->mass + b->rigid->mass);
    if (*a_held != *b_held) {
        weight_of_b = *b_held ? 1 : 0;
        *a_held = *b_held = true;
    }

    double common[2] = {a->path.vx + (b->path.vx - a->path.vx) * weight_of_b,
                        a->path.vy + (b->path.vy - a->path.vy) * weight_of_b};
    slow_down(a, common, share);
    slow_down(b, common, share);
}

/* impact_time, with its effort put down to two accounts, which may be the same. */
static double find_impact(SweepPass *pass, const Mover *a, const Mover *b, double *account_a,
                          double *account_b) {
    if (!impact_is_possible(a, b, pass->duration))
        return pass->duration;

    double effort = 0;
    double time = impact_time(a, b, pass->duration, &effort);
    *account_a += effort / 2;
    *account_b += effort / 2;
    pass->effort += effort;
    pass->first = fmin(pass->first, time);
    return time;
}

static void check_wall(SweepPass *pass, size_t body_index, size_t wall_index) {
    Mover *body = &pass->sweep->movers[body_index];
    const Mover *wall = &pass->sweep->movers[wall_index];
    SweepTally *tally = &pass->sweep->tallies[body_index];
    if (tally->wall_effort > WALL_SHARES * pass->share || pass->effort > WALL_SHARES * PASS_EFFORT)
        return;
    bool wall_moves = wall->path.vx != 0 || wall->path.vy != 0 || wall->path.spin != 0;
    if (pass->purpose == HOLD_BACK_FROM_STILL_WALLS && wall_moves)
        return;

    double time = find_impact(pass, body, wall, &tally->wall_effort, &tally->wall_effort);
    if (pass->purpose != FIND_FIRST && time < pass->duration) {
        hold_against_wall(body, wall, time / pass->duration);
        tally->held = true;
    }
}

static void check_bodies(SweepPass *pass, size_t first, size_t second) {
    Sweep *sweep = pass->sweep;
    double *account_a = &sweep->tallies[first].body_effort, *account_b = &sweep->tallies[second].body_effort;
    bool walls_only = pass->purpose == HOLD_BACK_FROM_WALLS || pass->purpose == HOLD_BACK_FROM_STILL_WALLS;
    if (walls_only || pass->effort > 2 * PASS_EFFORT)
        return;
    if (*account_a > pass->share && *account_b > pass->share)
        return;

    double time = find_impact(pass, &sweep->movers[first], &sweep->movers[second], account_a, account_b);
    if (pass->purpose == HOLD_BACK && time < pass->duration)
        hold_apart(sweep, first, second, time / pass->duration);
}

/* Any body that is not dynamic is a wall. */
static OverlapsNext check_pair(void *context, size_t first, size_t second, size_t rank) {
    SweepPass *pass = context;
    bool first_is_dynamic = pass->sweep->movers[first].rigid->dynamic;
    bool second_is_dynamic = pass->sweep->movers[second].rigid->dynamic;

    if (first_is_dynamic && second_is_dynamic)
        check_bodies(pass, first, second);
    else if (first_is_dynamic)
        check_wall(pass, first, second);
    else if (second_is_dynamic)
        check_wall(pass, second, first);

    bool found = pass->purpose == FIND_FIRST && pass->first == 0;
    return found ? OVERLAPS_STOP : OVERLAPS_GO_ON;
}

/* Returns the earliest impact that it met. */
static double run_pass(Sweep *sweep, Purpose purpose, double duration) {
    if (all_are_slow(sweep, duration))
        return duration;

    for (size_t i = 0; i < sweep->count; i++) {
        sweep->extents[i] = extent_of_path(&sweep->movers[i], duration, i);
        sweep->tallies[i].body_effort = sweep->tallies[i].wall_effort = 0;
    }
    overlaps_sort(sweep->extents, sweep->count);

    double share = fmax(PASS_EFFORT / (double)sweep->count, LEAST_SHARE);
    SweepPass pass = {
        .sweep = sweep, .purpose = purpose, .duration = duration, .share = share, .first = duration};
    overlaps_visit(sweep->extents, sweep->count, check_pair, &pass);
    sweep->effort += pass.effort;
    return pass.first;
}

double sweep_first_impact(Sweep *sweep, double duration) {
    return run_pass(sweep, FIND_FIRST, duration);
}

void sweep_hold_back(Sweep *sweep, double duration) {
    double most_effort = sweep->effort + PASS_EFFORT;
    for (int round = 0; round < HOLDING_ROUNDS && sweep->effort < most_effort; round++) {
        if (run_pass(sweep, HOLD_BACK, duration) == duration)
            return;
    }

    for (size_t i = 0; i < sweep->count; i++)
        sweep->movers[i].ease = (Motion){0};

    /* Something has to give: other bodies before walls, and moving walls before still ones. Among walls that
     * move alike, holding back only shortens a path, so one pass cannot undo its own work. */
    if (run_pass(sweep, HOLD_BACK_FROM_WALLS, duration) < duration)
        run_pass(sweep, HOLD_BACK_FROM_STILL_WALLS, duration);
}
