#include "sim/stir.h"

#include <assert.h>

#define FULL_SIZE_AREA (1 - 1e-9) /* m², less rounding */
#define USUAL_STIFFNESS 60.0      /* 1/s² */
#define DRIVEN_HEFT 0.7           /* of a body that is not dynamic, whose mass means nothing */

/* The lengths, speeds and masses here suit things of about a metre: see `miniature`. */
#define SLOWEST_SPLASH 0.3  /* m/s; a slower body only leaves a wake */
#define SPLASH_MARGIN 0.5   /* m by which a splash's radius may exceed the body's width */
#define FEATHER_SPLASH 0.35 /* the share of its speed that a body with no heft can give the water */
/* In kg; a body of about this mass makes half the splash that its speed allows. */
#define HALF_SPLASH_MASS 0.25
#define LEAVING_SPLASH 0.4 /* against that of entering */
#define STRENGTH_AFTER_SPLASH 0.6

#define WAKE_RATE 12.0        /* per second: how fast the springs under a body take on its motion */
#define SLOWEST_WAKE 0.01     /* m/s */
#define WAKE_MARGIN 0.3       /* m by which a wake reaches past the waterline, at least */
#define FULL_DRAUGHT 0.25     /* m; a shallower hull heaps up less water */
#define BOW_WAVE_GAIN 3.0     /* m/s of rise ahead of a hull, for each m/s through the water */
#define FASTEST_BOW_WAVE 10.0 /* m/s through the water; a faster hull heaps up no more */

/* Both ends are included. */
typedef struct {
    int first, last;
} SpringRange;

double stir_heft(const Meeting *meeting) {
    const Floater *body = meeting->body;
    if (!body->rigid->dynamic)
        return DRIVEN_HEFT;
    return body->mass / (body->mass + meeting->water->buoyancy->density * body->hull->area);
}

/* A small body in a water of under 1 m² stirs it as a model at a scale s would. Under the same gravity,
 * speeds go as sqrt(s) and masses as s². A spring that is given a speed v swings v / sqrt(stiffness), so for
 * waves s times as high it must get only a further sqrt(s) of that speed, unless it is stiffer than usual. */
typedef struct {
    double length, speed;
    double push; /* the share of its speed that the springs get */
} Miniature;

static Miniature miniature(const Meeting *meeting) {
    const Pool *pool = &meeting->water->pool;
    double water_area = (pool_right_end(pool) - pool->x0) * (pool->level - pool->bottom);
    if (water_area >= FULL_SIZE_AREA)
        return (Miniature){1, 1, 1};

    /* The scale is the body's size, but goes smoothly to 1 as the water nears full size. */
    double nearness = water_area * water_area * water_area * water_area;
    double size = fmin(1, sqrt(meeting->body->hull->area));
    double scale = size + (1 - size) * nearness;
    double stiffer = fmax(1, meeting->water->stiffness / USUAL_STIFFNESS);
    return (Miniature){scale, sqrt(scale), sqrt(fmin(1, scale * stiffer))};
}

/* The springs within `radius` of x, and at least the nearest. False if x is not over the water. */
static bool find_springs(const Pool *pool, double x, double radius, SpringRange *range) {
    double at = (x - pool->x0) / pool->dx;
    double reach = fmax(radius / pool->dx, 0.5);
    double end = pool->count - 1;

    range->first = (int)ceil(clamp(at - reach, 0, end));
    range->last = (int)clamp(at + reach, 0, end);
    return at + reach >= 0 && at - reach <= end;
}

/* Stirring several waters in one step costs no more than stirring one. */
static void spend_strength(const Meeting *meeting, double share_left) {
    Rigid *rigid = meeting->body->rigid;
    if (rigid->dynamic)
        rigid->stir_strength = fmin(rigid->stir_strength, stir_strength_left(meeting->strength, share_left));
}

/* The speeds fall off as a parabola. A spring that already moves faster that way is left alone, so that many
 * splashes in one place do not add up. */
static void push_springs(Water *water, const SpringRange *range, const BodySplash *splash, bool downward) {
    const Pool *pool = &water->pool;
    for (int i = range->first; i <= range->last; i++) {
        double away = (pool->x0 + i * pool->dx - splash->x) / (splash->radius + pool->dx);
        float pushed = (float)(splash->speed * (1 - away * away));
        float *speed = &water->springs->v[i];
        *speed = downward ? fminf(*speed, pushed) : fmaxf(*speed, pushed);
    }
    water->stirred = true;
}

/* Moves the meeting to the point between `from` and `to` that is nearest to the surface, if the body is wet
 * there. */
static bool meet_on_the_way(Meeting *meeting, const Motion *from, const Motion *to) {
    const Pool *pool = &meeting->water->pool;
    double from_height = from->y - pool_surface(pool, from->x);
    double to_height = to->y - pool_surface(pool, to->x);
    double share = from_height / (from_height - to_height);
    if (!(share > 0))
        return false;

    Motion place = *to;
    place.x = from->x + (to->x - from->x) * fmin(share, 1);
    place.y = from->y + (to->y - from->y) * fmin(share, 1);
    Immersion wet = hull_immersion(meeting->body->hull, place.x, place.y, place.angle, pool);
    if (wet.area == 0)
        return false;

    meeting->motion = place;
    meeting->wet = wet;
    return true;
}

Passing stir_find_passing(Meeting *meeting, const Motion *before, bool was_in) {
    const Rigid *rigid = meeting->body->rigid;
    const Motion *now = &rigid->motion;
    const Pool *pool = &meeting->water->pool;
    bool is_in = meeting->wet.area > 0;
    if (was_in && is_in)
        return (Passing){WAY_NONE};

    bool came_down = before->vy < 0 && before->y + rigid->hull->reach > pool_surface(pool, before->x);
    bool went_up = now->vy > 0 && now->y > pool_surface(pool, now->x);
    Passing in = {WAY_IN, before->vy}, out = {WAY_OUT, now->vy};
    if (is_in && came_down)
        return in;
    if (was_in && went_up)
        return out;
    if (is_in || was_in)
        return (Passing){WAY_NONE};

    /* It is dry at both ends of the step, but may have gone right through, or bounced off something in there.
     */
    if (came_down && rigid->lowest.y < before->y && meet_on_the_way(meeting, before, &rigid->lowest))
        return in;
    if (went_up && meet_on_the_way(meeting, &rigid->lowest, now))
        return out;
    return (Passing){WAY_NONE};
}

BodySplash stir_splash(const Meeting *meeting, const Passing *passing) {
    double speed = passing->speed;
    const Buoyancy *buoyancy = meeting->water->buoyancy;
    Miniature scale = miniature(meeting);
    double momentum = fmax(meeting->body->mass * fabs(speed), buoyancy->min_impulse);
    double half_width = (meeting->wet.right - meeting->wet.left) / 2;
    double widest = 2 * half_width + SPLASH_MARGIN * scale.length;
    BodySplash splash = {.x = meeting->motion.x + meeting->wet.left + half_width,
                         .radius = fmax(half_width, fmin(momentum * buoyancy->impulse_radius_ratio, widest))};

    if (fabs(speed) < SLOWEST_SPLASH * scale.speed || meeting->strength == 0)
        return splash;
    SpringRange range;
    if (!find_springs(&meeting->water->pool, splash.x, splash.radius, &range))
        return splash;

    /* It grows with the momentum p as top p / (p + p_half), and so levels off near the body's own speed. */
    double top_speed = fabs(speed) * (FEATHER_SPLASH + stir_heft(meeting));
    double half_momentum = top_speed * HALF_SPLASH_MASS * scale.length * scale.length;
    double splash_speed = top_speed * momentum / (momentum + half_momentum) * scale.push;
    splash.speed = copysign(splash_speed, speed) * meeting->strength;
    if (passing->way == WAY_OUT)
        splash.speed *= LEAVING_SPLASH;

    push_springs(meeting->water, &range, &splash, speed < 0);
    spend_strength(meeting, STRENGTH_AFTER_SPLASH);
    return splash;
}

/* The speed at which the current's force and drag cancel. */
static double current_speed(const Buoyancy *buoyancy) {
    return buoyancy->linear_drag > 0 ? buoyancy->flow / buoyancy->linear_drag : 0;
}

void stir_wake(const Meeting *meeting, double dt) {
    Water *water = meeting->water;
    const Pool *pool = &water->pool;
    const Motion *motion = &meeting->motion;
    const Immersion *wet = &meeting->wet;
    assert(wet->waterline.width > 0);
    Miniature scale = miniature(meeting);

    /* The gap between a spring's speed and the hull's decays as exp(-WAKE_RATE t), at any tick rate. */
    double grip = (1 - exp(-WAKE_RATE * dt)) * meeting->strength * stir_heft(meeting);
    spend_strength(meeting, exp(-dt / STIR_FADE_SECONDS));

    double half_width = wet->waterline.width / 2;
    double through_water = motion->vx - current_speed(water->buoyancy);
    double hull_speed = fabs(motion->vy) + fabs(through_water) + fabs(motion->spin) * half_width;
    if (grip == 0 || hull_speed < SLOWEST_WAKE * scale.speed)
        return;

    double middle = wet->waterline.moment / wet->waterline.width;
    double reach = half_width + fmax(2 * pool->dx, WAKE_MARGIN * scale.length);
    SpringRange range;
    if (!find_springs(pool, motion->x + middle, reach, &range))
        return;

    /* Water follows the hull up and down, heaps up ahead of it and falls in behind it. */
    double draught_share = fmin(1, wet->area / (2 * half_width) / (FULL_DRAUGHT * scale.length));
    double fastest = FASTEST_BOW_WAVE * scale.speed;
    double bow_wave = BOW_WAVE_GAIN * clamp(through_water, -fastest, fastest) * draught_share * scale.push;
    for (int i = range.first; i <= range.last; i++) {
        double offset = pool->x0 + i * pool->dx - motion->x;
        double away = clamp((offset - middle) / reach, -1, 1);
        double hull_rise =
            motion->vy + motion->spin * clamp(offset, middle - half_width, middle + half_width);
        double wanted = rigid_limit_speed(hull_rise + bow_wave * away);

        float *speed = &water->springs->v[i];
        *speed += (float)((wanted - *speed) * grip * (1 - away * away));
    }
    water->stirred = true;
}
