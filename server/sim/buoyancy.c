/* A body of mass m, with an area A under water of density rho, feels
 *
 *     weight   m g                   down, at its centre
 *     lift     rho g A               up, at the centre of A
 *     drag     linear_drag A v       against its velocity v
 *     current  flow A                along x
 *
 * Lift is a stiff spring for a light body, so taking these at the start of a step would gain energy and throw
 * the body out. They are taken at its end instead (backward Euler), which only ever loses energy. That makes
 * A depend on the new velocity, and the new velocity on A: `motion_with_area` is the one direction,
 * `immersion_after` the other, and `balanced_area` finds where they agree. */
#include "sim/buoyancy.h"

#include "sim/pose.h"

/* A rising body must shove water aside, however little drag there is. Lift rho g A against a resistance near
 * rho sqrt(A) v² gives a top speed of this many times sqrt(g sqrt(A)). */
#define FASTEST_RISE 1.5
#define STEEPEST_SLOPE 1.0 /* rise over run; a steeper wave pushes a body no harder */

#define AREA_TOLERANCE 1e-3 /* as a share of the area that the body displaces at rest */
#define LEAST_DENSITY 1e-30 /* spares a division by zero */
enum { NEWTON_ROUNDS = 8, MOST_ROUNDS = 40 };

/* What stays the same while the wet area of one body in one step is sought. */
typedef struct {
    const Rigid *body;
    const Water *water;
    double mass, gravity, dt;
    double flow;           /* the current's force on each wet m² */
    double lift_arm;       /* along x, from the body's centre to that of the wet area */
    double tilt_stiffness; /* the torque with which the water resists each radian of tilt */
    double surface_slope;  /* across the waterline */
    double fastest_rise;   /* m/s */
} Step;

/* The velocities at the end of the step, if `area` is then under water. For a force F and a drag c v,
 *
 *     m (v' - v) = dt (F - c v')    so    v' = (m v + dt F) / (m + dt c)
 *
 * and drag acts as added mass. */
static Motion motion_with_area(const Step *step, double area) {
    const Buoyancy *buoyancy = step->water->buoyancy;
    const Motion *now = &step->body->motion;
    double dt = step->dt;
    double mass = step->mass;
    double weight = mass * step->gravity;
    double dragged_mass = mass + dt * buoyancy->linear_drag * area;
    Motion next = *now;

    /* Up. The most lift is the formula above, solved for the F that gives v' = fastest_rise. */
    double full_lift = buoyancy->density * step->gravity * area;
    double most_lift = weight + (dragged_mass * step->fastest_rise - mass * now->vy) / dt;
    double lift = clamp(most_lift, 0, full_lift);
    next.vy = (mass * now->vy + dt * (lift - weight)) / dragged_mass;

    /* Along. Lift stands at right angles to the surface, so the weight that it bears slides down a slope. */
    double downhill_force = fmin(lift, weight) * step->surface_slope;
    next.vx = (mass * now->vx + dt * (step->flow * area - downhill_force)) / dragged_mass;

    /* Round. The arm was measured where the present spin w takes the body. A new spin w' tilts it dt (w' - w)
     * further, against the stiffness k, which therefore acts as added inertia:
     *
     *     I (w' - w) = dt (lift arm - k dt (w' - w) - c w')
     *     w' = ((I + dt² k) w + dt lift arm) / (I + dt² k + dt c)
     */
    double gyration = step->body->hull->gyration;
    double inertia = mass * gyration + dt * dt * step->tilt_stiffness;
    double dragged_inertia = inertia + dt * buoyancy->angular_drag * area * gyration;
    next.spin = (inertia * now->spin + dt * lift * step->lift_arm) / dragged_inertia;

    return next;
}

/* What is under water at the end of the step, if the body rises and turns as in `next`. */
static Immersion immersion_after(const Step *step, const Motion *next) {
    const Motion *now = &step->body->motion;
    double x = now->x + step->dt * now->vx;
    double y = now->y + step->dt * next->vy;
    double angle = now->angle + step->dt * next->spin;
    return hull_immersion(step->body->hull, x, y, angle, &step->water->pool);
}

/* Tilting by a small angle a about the waterline's middle x0 wets a wedge of height a (x - x0) on one side,
 * and dries one on the other. Their torque is rho g a times
 *
 *     integral of (x - x0)²  =  second_moment - moment² / width
 */
static double tilt_stiffness(const Step *step, const Waterline *line) {
    double spread = line->second_moment - line->moment * line->moment / line->width;
    return step->water->buoyancy->density * step->gravity * fmax(0, spread);
}

/* From end to end of the waterline, so that ripples shorter than the body cancel. */
static double surface_slope(const Step *step, const Waterline *line) {
    const Pool *pool = &step->water->pool;
    double middle = step->body->motion.x + line->moment / line->width;
    double rise = pool_surface(pool, middle + line->width / 2) - pool_surface(pool, middle - line->width / 2);
    return clamp(rise / line->width, -STEEPEST_SLOPE, STEEPEST_SLOPE);
}

/* How fast the surface rises at x. */
static double surface_speed(const Water *water, double x) {
    const Pool *pool = &water->pool;
    return springs_interpolate(water->springs->v, pool->count, (x - pool->x0) / pool->dx);
}

/* Fills in the parts of the step that depend on how the body lies in the water. */
static void measure_step(Step *step, const Immersion *wet) {
    step->lift_arm = wet->moment / wet->area;

    double rise_in_still_water = FASTEST_RISE * sqrt(step->gravity * sqrt(step->body->hull->area));
    step->fastest_rise = rise_in_still_water + fmax(0, surface_speed(step->water, step->body->motion.x));

    if (wet->waterline.width != 0) {
        step->tilt_stiffness = tilt_stiffness(step, &wet->waterline);
        step->surface_slope = surface_slope(step, &wet->waterline);
    }
}

/* The most by which the wet area can differ between going on as now and going on as in `next`: no point of
 * the hull moves further than `shift`, and no waterline is wider than the hull. */
static double most_area_change(const Step *step, const Motion *next) {
    const Motion *now = &step->body->motion;
    double reach = step->body->hull->reach;
    double shift = (fabs(next->vy - now->vy) + fabs(next->spin - now->spin) * reach) * step->dt;
    return shift * 2 * reach;
}

/* How many metres higher the body ends the step for each further m² of wet area. From the formula for v',
 *
 *     dt dv'/dA = dt² (rho g - linear_drag v') / (m + dt linear_drag A)
 */
static double rise_per_area(const Step *step, double area, double next_vy) {
    const Buoyancy *buoyancy = step->water->buoyancy;
    double force_per_area = buoyancy->density * step->gravity - buoyancy->linear_drag * next_vy;
    double dragged_mass = step->mass + step->dt * buoyancy->linear_drag * area;
    return force_per_area * step->dt * step->dt / dragged_mass;
}

/* The area that is under water once the body has responded to that very area: the root of
 *
 *     excess(A) = A - (the wet area after a step with A)
 *
 * More area lifts the body higher, which dries a strip as wide as the waterline, so the excess grows with A
 * at the rate 1 + width rise_per_area. Newton's method uses that; bisection takes over if it strays or
 * dawdles. */
static double balanced_area(const Step *step, const Immersion *guess) {
    const Hull *hull = step->body->hull;
    double floating_area = step->mass / fmax(step->water->buoyancy->density, LEAST_DENSITY);
    double tolerance = AREA_TOLERANCE * fmin(hull->area, floating_area);

    double area = guess->area;
    double width = guess->waterline.width;
    double low = 0, high = hull->area;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Motion next = motion_with_area(step, area);
        if (round == 0 && most_area_change(step, &next) < tolerance)
            break;

        Immersion wet = immersion_after(step, &next);
        double excess = area - wet.area;
        if (fabs(excess) < tolerance || high - low < tolerance)
            break;

        if (excess > 0)
            high = area;
        else
            low = area;
        if (wet.waterline.width > 0)
            width = wet.waterline.width;

        double newton = area - excess / (1 + width * fmax(rise_per_area(step, area, next.vy), 0));
        bool trusted = round < NEWTON_ROUNDS && newton > low && newton <= high;
        area = trusted ? newton : (low + high) / 2;
    }
    return area;
}

/* Contacts must meet the same added mass and inertia, or a raft would sink further under a load than it
 * should.
 */
static void add_water_resistance(Rigid *body, const Step *step, double area) {
    const Buoyancy *buoyancy = step->water->buoyancy;
    double dt = step->dt;
    body->mass += dt * buoyancy->linear_drag * area;
    body->inertia +=
        dt * buoyancy->angular_drag * area * body->hull->gyration + dt * dt * step->tilt_stiffness;
}

/* A high wave carries a body up with `wave_force`, as fast as it rises itself and no faster. */
static void ride_wave(Rigid *body, double mass, const Water *water, double dt) {
    const Buoyancy *buoyancy = water->buoyancy;
    const Pool *pool = &water->pool;
    double x = body->motion.x;
    if (x < pool->x0 || x > pool_right_end(pool))
        return;

    double surface = pool_surface(pool, x);
    double above = body->motion.y - surface;
    if (surface - pool->level <= buoyancy->wave_min_height || above < buoyancy->wave_min_depth)
        return;

    double wave_speed = surface_speed(water, x);
    if (wave_speed <= 0)
        return;

    /* The force fades with the centre's height over the surface, to a half at `wave_half_life`. */
    double share = 1;
    if (above > 0)
        share = buoyancy->wave_half_life / (buoyancy->wave_half_life + above);
    body->free_vy += clamp(wave_speed - body->free_vy, 0, buoyancy->wave_force * share * dt / mass);
}

static void set_free_velocity(Rigid *body, const Motion *motion) {
    body->free_vx = rigid_limit_speed(motion->vx);
    body->free_vy = rigid_limit_speed(motion->vy);
    body->free_spin = rigid_limit_speed(motion->spin);
}

void buoyancy_apply(Rigid *body, double mass, const Water *water, double flow, double gravity, double dt) {
    Motion falling = body->motion;
    falling.vy -= gravity * dt;
    set_free_velocity(body, &falling);
    body->mass = mass;
    body->inertia = mass * body->hull->gyration;
    if (!water)
        return;

    /* A first guess: the body goes on as it is. If that leaves it dry, the fall of this step may yet wet it.
     */
    Step step = {.body = body, .water = water, .mass = mass, .gravity = gravity, .dt = dt, .flow = flow};
    Immersion guess = immersion_after(&step, &body->motion);
    if (guess.area == 0)
        guess = immersion_after(&step, &falling);

    if (guess.area > 0) {
        measure_step(&step, &guess);
        double area = balanced_area(&step, &guess);
        Motion floating = motion_with_area(&step, area);
        set_free_velocity(body, &floating);
        add_water_resistance(body, &step, area);
    }

    ride_wave(body, mass, water, dt);
}
