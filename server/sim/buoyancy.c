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
 * `wet_after` the other, and `balanced_area` finds where they agree.
 *
 * Several waters act as one mixture. Its rho is that of the densest, and A is the area of that water which
 * would lift as much as they all do: the sum of A_i rho_i / rho. */
#include "sim/buoyancy.h"

/* A rising body must shove water aside, however little drag there is. Lift rho g A against a resistance near
 * rho sqrt(A) v² gives a top speed of this many times sqrt(g sqrt(A)). */
#define FASTEST_RISE 1.5
#define STEEPEST_SLOPE 1.0 /* rise over run; a steeper wave pushes a body no harder */

#define AREA_TOLERANCE 1e-3 /* as a share of the area that the body displaces at rest */
#define LEAST_DENSITY 1e-30 /* spares a division by zero */
#define LEAST_WORTH 1e-9    /* of a water against the densest, so that one with no density still drags */
enum { NEWTON_ROUNDS = 8, MOST_ROUNDS = 40 };

/* What stays the same while the wet area of one body in one step is sought. */
typedef struct {
    const Hull *hull;
    const Motion *now;
    double mass, ballast, gravity, dt;

    const WaterSet *waters;
    bool crossed[WATER_SET_SIZE]; /* in this one step, so that the end of the step would miss it */

    /* Of the mixture. */
    double density, linear_drag, angular_drag, flow;
    double surface_speed, surface_slope;

    double lift_arm;       /* along x, from where the weight acts to where the lift does */
    double tilt_stiffness; /* the torque with which the water resists each radian of tilt */
    double fastest_rise;   /* m/s */
} Step;

/* The velocities at the end of the step, if `area` is then under water. For a force F and a drag c v,
 *
 *     m (v' - v) = dt (F - c v')    so    v' = (m v + dt F) / (m + dt c)
 *
 * and drag acts as added mass. */
static Motion motion_with_area(const Step *step, double area) {
    const Motion *now = step->now;
    double dt = step->dt;
    double mass = step->mass;
    double weight = mass * step->gravity;
    double dragged_mass = mass + dt * step->linear_drag * area;
    Motion next = *now;

    /* Up. The most lift is the formula above, solved for the F that gives v' = fastest_rise. */
    double full_lift = step->density * step->gravity * area;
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
    double gyration = step->hull->gyration;
    double inertia = mass * gyration + dt * dt * step->tilt_stiffness;
    double dragged_inertia = inertia + dt * step->angular_drag * area * gyration;
    next.spin = (inertia * now->spin + dt * lift * step->lift_arm) / dragged_inertia;

    return next;
}

/* What is in one water at the end of the step, if the body rises and turns as in `next`. For a water that it
 * crosses, the mean over the step stands in, which gives the whole impulse of the crossing. */
static Immersion share_after(const Step *step, int water, const Motion *next) {
    if (step->crossed[water])
        return water_set_mean_share(step->waters, water, step->hull, next, step->dt);

    Motion end = motion_after(next, step->dt);
    end.x = step->now->x + step->dt * step->now->vx;
    return water_set_share(step->waters, water, step->hull, &end);
}

static const Buoyancy *buoyancy_of(const Step *step, int water) {
    return step->waters->waters[water]->buoyancy;
}

/* How many m² of the mixture one m² of this water stands for. */
static double worth(const Step *step, int water) {
    double density = fmax(buoyancy_of(step, water)->density, LEAST_DENSITY);
    return fmax(density / fmax(step->density, LEAST_DENSITY), LEAST_WORTH);
}

/* What is in the mixture at the end of the step. */
static Immersion wet_after(const Step *step, const Motion *next) {
    Immersion wet = {0};
    for (int i = 0; i < step->waters->count; i++) {
        Immersion share = share_after(step, i, next);
        immersion_add(&wet, &share, worth(step, i));
    }
    return wet;
}

/* From end to end of the waterline, so that ripples shorter than the body cancel. */
static double surface_slope(const Pool *pool, double x, const Waterline *line) {
    if (line->width == 0)
        return 0;

    double middle = x + line->moment / line->width;
    double rise = pool_surface(pool, middle + line->width / 2) - pool_surface(pool, middle - line->width / 2);
    return clamp(rise / line->width, -STEEPEST_SLOPE, STEEPEST_SLOPE);
}

/* How fast the surface rises at x. */
static double surface_speed(const Water *water, double x) {
    const Pool *pool = &water->pool;
    return springs_interpolate(water->springs->v, pool->count, (x - pool->x0) / pool->dx);
}

/* Mixes the waters in the proportions in which the body would lie in them after going on as in `next`, and
 * returns what is then in the mixture. Drag and current are sums over the waters, c_i A_i, so for each m² of
 * the mixture they are c_i A_i / A. The surface is their mean, by the lift that each gives. */
static Immersion mix_waters(Step *step, const double *flows, const Motion *next) {
    Immersion shares[WATER_SET_SIZE];
    int count = step->waters->count;
    for (int i = 0; i < count; i++) {
        shares[i] = share_after(step, i, next);
        if (shares[i].area > 0)
            step->density = fmax(step->density, buoyancy_of(step, i)->density);
    }

    Immersion wet = {0};
    for (int i = 0; i < count; i++)
        immersion_add(&wet, &shares[i], worth(step, i));

    for (int i = 0; i < count; i++) {
        if (shares[i].area == 0)
            continue;

        const Water *water = step->waters->waters[i];
        double part = shares[i].area / wet.area;
        step->linear_drag += part * water->buoyancy->linear_drag;
        step->angular_drag += part * water->buoyancy->angular_drag;
        step->flow += part * flows[i];

        double part_of_lift = part * worth(step, i);
        step->surface_speed += part_of_lift * surface_speed(water, step->now->x);
        step->surface_slope += part_of_lift * surface_slope(&water->pool, step->now->x, &shares[i].waterline);
    }
    return wet;
}

/* Tilting by a small angle a about the waterline's middle x0 wets a wedge of height a (x - x0) on one side,
 * and dries one on the other. Their torque is rho g a times
 *
 *     integral of (x - x0)²  =  second_moment - moment² / width
 */
static double tilt_stiffness(const Step *step, const Waterline *line) {
    if (line->width == 0)
        return 0;

    double spread = line->second_moment - line->moment * line->moment / line->width;
    return step->density * step->gravity * fmax(0, spread);
}

/* Fills in the parts of the step that depend on how the body lies in the water. */
static void measure_step(Step *step, const Immersion *wet) {
    double rise_in_still_water = FASTEST_RISE * sqrt(step->gravity * sqrt(step->hull->area));
    step->fastest_rise = rise_in_still_water + fmax(0, step->surface_speed);
    step->lift_arm = wet->moment / wet->area;
    step->tilt_stiffness = tilt_stiffness(step, &wet->waterline);

    /* A weight that hangs b under the centre swings b sin(a) aside at a tilt of a, and at most b for each
     * radian. */
    if (step->ballast != 0) {
        step->lift_arm -= step->ballast * sin(step->now->angle + step->dt * step->now->spin);
        step->tilt_stiffness += step->density * step->gravity * wet->area * fabs(step->ballast);
    }
}

/* The most by which the wet area can differ between going on as now and going on as in `next`: no point of
 * the hull moves further than `shift`, and no waterline is wider than the hull. */
static double most_area_change(const Step *step, const Motion *next) {
    double reach = step->hull->reach;
    double shift = (fabs(next->vy - step->now->vy) + fabs(next->spin - step->now->spin) * reach) * step->dt;
    return shift * 2 * reach;
}

/* How many metres higher the body ends the step for each further m² of wet area. From the formula for v',
 *
 *     dt dv'/dA = dt² (rho g - linear_drag v') / (m + dt linear_drag A)
 */
static double rise_per_area(const Step *step, double area, double next_vy) {
    double force_per_area = step->density * step->gravity - step->linear_drag * next_vy;
    double dragged_mass = step->mass + step->dt * step->linear_drag * area;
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
    double floating_area = step->mass / fmax(step->density, LEAST_DENSITY);
    double tolerance = AREA_TOLERANCE * fmin(step->hull->area, floating_area);

    double area = guess->area;
    double width = guess->waterline.width;
    double low = 0, high = step->hull->area;
    for (int round = 0; round < MOST_ROUNDS; round++) {
        Motion next = motion_with_area(step, area);
        if (round == 0 && most_area_change(step, &next) < tolerance)
            break;

        Immersion wet = wet_after(step, &next);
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

/* Contacts must meet the same added mass and inertia, or a raft would sink too far under a load. */
static void add_water_resistance(Rigid *rigid, const Step *step, double area) {
    double dt = step->dt;
    rigid->mass += dt * step->linear_drag * area;
    rigid->inertia += dt * step->angular_drag * area * step->hull->gyration + dt * dt * step->tilt_stiffness;
}

/* A high wave carries a body up with `wave_force`, as fast as it rises itself and no faster. False if this
 * water has no such wave under the body. */
static bool ride_wave(const Floater *body, const Water *water, double dt) {
    const Buoyancy *buoyancy = water->buoyancy;
    const Pool *pool = &water->pool;
    Rigid *rigid = body->rigid;
    double x = rigid->motion.x;
    if (x < pool->x0 || x > pool_right_end(pool))
        return false;

    double surface = pool_surface(pool, x);
    double above = rigid->motion.y - surface;
    if (surface - pool->level <= buoyancy->wave_min_height || above < buoyancy->wave_min_depth)
        return false;

    double wave_speed = surface_speed(water, x);
    if (wave_speed <= 0)
        return false;

    /* The force fades with the centre's height over the surface, to a half at `wave_half_life`. */
    double share = 1;
    if (above > 0)
        share = buoyancy->wave_half_life / (buoyancy->wave_half_life + above);
    rigid->free_vy += clamp(wave_speed - rigid->free_vy, 0, buoyancy->wave_force * share * dt / body->mass);
    return true;
}

static void set_free_velocity(Rigid *rigid, const Motion *motion) {
    rigid->free_vx = rigid_limit_speed(motion->vx);
    rigid->free_vy = rigid_limit_speed(motion->vy);
    rigid->free_spin = rigid_limit_speed(motion->spin);
}

void buoyancy_apply(const Floater *body, const WaterSet *waters, const double *flows, double gravity,
                    double dt) {
    Rigid *rigid = body->rigid;
    Motion falling = rigid->motion;
    falling.vy -= gravity * dt;
    set_free_velocity(rigid, &falling);
    rigid->mass = body->mass;
    rigid->inertia = body->mass * body->hull->gyration;

    Step step = {.hull = body->hull,
                 .now = &rigid->motion,
                 .mass = body->mass,
                 .ballast = body->ballast,
                 .gravity = gravity,
                 .dt = dt,
                 .waters = waters};
    for (int i = 0; i < waters->count; i++)
        step.crossed[i] = water_is_crossed(waters->waters[i], body->hull, &falling, dt);

    /* A first guess: the body goes on as it is. If that leaves it dry, the fall of this step may yet wet it.
     */
    Immersion guess = mix_waters(&step, flows, &rigid->motion);
    if (guess.area == 0)
        guess = mix_waters(&step, flows, &falling);

    if (guess.area > 0) {
        measure_step(&step, &guess);
        double area = balanced_area(&step, &guess);
        Motion floating = motion_with_area(&step, area);
        set_free_velocity(rigid, &floating);
        add_water_resistance(rigid, &step, area);
    }

    for (int i = 0; i < waters->count; i++) {
        if (ride_wave(body, waters->waters[i], dt))
            break;
    }
}
