#include "sim/stir.h"

#include <assert.h>

#include "sim/pose.h"

#define DRIVEN_HEFT 0.7 /* of a body that is not dynamic, whose mass means nothing */

#define SLOWEST_SPLASH 0.3    /* m/s; a slower body only leaves a wake */
#define SPLASH_MARGIN 0.5     /* m by which a splash's radius may exceed the body's width */
#define FEATHER_SPLASH 0.35   /* the share of its speed that a body with no heft can give the water */
#define HALF_SPLASH_MASS 0.25 /* kg; a body of about this mass makes half the splash that its speed allows   \
                               */
#define LEAVING_SPLASH 0.4    /* against that of entering */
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

/* The share of its speed that a body would keep after sticking to its own area of still water, m / (m + rho
 * A): from 0 for a feather to 1 for a body that nothing can slow. */
static double heft(const Rigid *body, double mass, const Water *water) {
    if (!body->dynamic)
        return DRIVEN_HEFT;
    return mass / (mass + water->buoyancy->density * body->hull->area);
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

static void spend_strength(Rigid *body, double share_left) {
    if (body->dynamic)
        body->stir_strength = stir_strength_left(body->stir_strength, share_left);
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

BodySplash stir_splash(Rigid *body, double mass, double speed, bool entering, const Immersion *wet,
                       Water *water) {
    const Buoyancy *buoyancy = water->buoyancy;
    double momentum = fmax(mass * fabs(speed), buoyancy->min_impulse);
    double half_width = (wet->right - wet->left) / 2;
    double widest = 2 * half_width + SPLASH_MARGIN;
    BodySplash splash = {.x = body->motion.x + wet->left + half_width,
                         .radius = fmax(half_width, fmin(momentum * buoyancy->impulse_radius_ratio, widest))};

    if (fabs(speed) < SLOWEST_SPLASH || body->stir_strength == 0)
        return splash;
    SpringRange range;
    if (!find_springs(&water->pool, splash.x, splash.radius, &range))
        return splash;

    /* It grows with the momentum p as top p / (p + p_half), and so levels off at about the body's own speed.
     */
    double top_speed = fabs(speed) * (FEATHER_SPLASH + heft(body, mass, water));
    double splash_speed = top_speed * momentum / (momentum + top_speed * HALF_SPLASH_MASS);
    splash.speed = copysign(splash_speed, speed) * body->stir_strength;
    if (!entering)
        splash.speed *= LEAVING_SPLASH;

    push_springs(water, &range, &splash, speed < 0);
    spend_strength(body, STRENGTH_AFTER_SPLASH);
    return splash;
}

/* The speed at which the current's force and drag cancel. */
static double current_speed(const Buoyancy *buoyancy) {
    return buoyancy->linear_drag > 0 ? buoyancy->flow / buoyancy->linear_drag : 0;
}

void stir_wake(Rigid *body, double mass, const Immersion *wet, Water *water, double dt) {
    assert(wet->waterline.width > 0);
    const Pool *pool = &water->pool;
    const Motion *motion = &body->motion;

    /* The gap between a spring's speed and the hull's decays as exp(-WAKE_RATE t), at any tick rate. */
    double grip = (1 - exp(-WAKE_RATE * dt)) * body->stir_strength * heft(body, mass, water);
    spend_strength(body, exp(-dt / STIR_FADE_SECONDS));

    double half_width = wet->waterline.width / 2;
    double through_water = motion->vx - current_speed(water->buoyancy);
    double hull_speed = fabs(motion->vy) + fabs(through_water) + fabs(motion->spin) * half_width;
    if (grip == 0 || hull_speed < SLOWEST_WAKE)
        return;

    double middle = wet->waterline.moment / wet->waterline.width;
    double reach = half_width + fmax(2 * pool->dx, WAKE_MARGIN);
    SpringRange range;
    if (!find_springs(pool, motion->x + middle, reach, &range))
        return;

    /* Water follows the hull up and down, heaps up ahead of it and falls in behind it. */
    double draught_share = fmin(1, wet->area / (2 * half_width) / FULL_DRAUGHT);
    double bow_wave =
        BOW_WAVE_GAIN * clamp(through_water, -FASTEST_BOW_WAVE, FASTEST_BOW_WAVE) * draught_share;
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
