#include "sim/buoyancy.h"

#include "sim/pose.h"

#define SLOWEST_SPLASH 0.3 /* m/s; a slower body only leaves a wake */
#define WAKE_RATE 12.0     /* per second: how fast the springs under a body take on its motion */

typedef struct {
    const Rigid *body;
    const Basin *basin;
    double mass, gravity, dt, flow;
    double arm, stiffness; /* where the lift acts, from the centre; and its torque for each radian of tilt */
    double slope;
    double
        fastest_rise; /* the water that a body must shove aside limits this, however little drag there is */
} Forces;

/* The motion after the step, if `area` is then under water. */
static Motion respond(const Forces *forces, double area) {
    const Buoyancy *water = forces->basin->buoyancy;
    Motion next = forces->body->motion;
    double dt = forces->dt, mass = forces->mass, gyration = forces->body->hull->gyration;
    double lift = water->density * forces->gravity * area, held = mass + dt * water->linear_drag * area;
    double most_lift = mass * forces->gravity + (held * forces->fastest_rise - mass * next.vy) / dt;
    lift = clamp(most_lift, 0, lift);
    double turning = mass * gyration + dt * dt * forces->stiffness;
    next.vx =
        (mass * next.vx + dt * (forces->flow * area - fmin(lift, mass * forces->gravity) * forces->slope)) /
        held;
    next.vy = (mass * next.vy + dt * (lift - mass * forces->gravity)) / held;
    next.spin = (turning * next.spin + dt * lift * forces->arm) /
                (turning + dt * water->angular_drag * area * gyration);
    return next;
}

static Immersion immersion_after(const Forces *forces, const Motion *motion) {
    const Motion *now = &forces->body->motion;
    double dt = forces->dt;
    return hull_immersion(forces->body->hull, now->x + dt * now->vx, now->y + dt * motion->vy,
                          now->angle + dt * motion->spin, &forces->basin->pool);
}

static void read_waterline(Forces *forces, const Immersion *wet) {
    const double *line = wet->waterline, x = forces->body->motion.x;
    const Basin *basin = forces->basin;
    forces->arm = wet->moment / wet->area;
    forces->stiffness = forces->slope = 0;
    if (line[0] == 0)
        return;
    forces->stiffness =
        basin->buoyancy->density * forces->gravity * fmax(0, line[2] - line[1] * line[1] / line[0]);
    double middle = x + line[1] / line[0];
    forces->slope = clamp((pool_surface(&basin->pool, middle + line[0] / 2) -
                           pool_surface(&basin->pool, middle - line[0] / 2)) /
                              line[0],
                          -1, 1);
}

/* Finds the area that is under water once the body has responded to that very area. A light body, which would
 * shoot out if pushed by the area it had ploughed into, is then stopped no harder than it takes. */
static double balance(Forces *forces, const Immersion *first) {
    const Rigid *body = forces->body;
    const Buoyancy *water = forces->basin->buoyancy;
    double tolerance = 1e-3 * fmin(body->hull->area, forces->mass / fmax(water->density, 1e-30));
    double area = first->area, low = 0, high = body->hull->area, width = first->waterline[0];
    for (int round = 0; round < 40; round++) {
        Motion next = respond(forces, area);
        double shift =
            fabs(next.vy - body->motion.vy) + fabs(next.spin - body->motion.spin) * body->hull->reach;
        if (round == 0 && shift * forces->dt * 2 * body->hull->reach < tolerance)
            break;
        Immersion wet = immersion_after(forces, &next);
        double excess = area - wet.area;
        if (fabs(excess) < tolerance || high - low < tolerance)
            break;
        *(excess > 0 ? &high : &low) = area;
        width = wet.waterline[0] > 0 ? wet.waterline[0] : width;
        double push = (water->density * forces->gravity - water->linear_drag * next.vy) * forces->dt *
                      forces->dt / (forces->mass + forces->dt * water->linear_drag * area);
        double newton = area - excess / (1 + width * fmax(push, 0));
        area = round < 8 && newton > low && newton <= high ? newton : (low + high) / 2;
    }
    return area;
}

static double spring_speed(const Basin *basin, double x) {
    return springs_interpolate(basin->springs->v, basin->pool.count, (x - basin->pool.x0) / basin->pool.dx);
}

/* A wave can carry a body up as fast as it rises itself, and no faster. */
static void ride(Rigid *body, double mass, const Basin *basin, double dt) {
    const Buoyancy *water = basin->buoyancy;
    const Pool *pool = &basin->pool;
    double x = body->motion.x, surface = pool_surface(pool, x), above = body->motion.y - surface;
    if (x < pool->x0 || x > pool->x0 + (pool->count - 1) * pool->dx ||
        surface - pool->level <= water->wave_min_height || above < water->wave_min_depth)
        return;
    double share = above > 0 ? water->wave_half_life / (water->wave_half_life + above) : 1;
    double rising = spring_speed(basin, x);
    if (rising > 0)
        body->free_vy += clamp(rising - body->free_vy, 0, water->wave_force * share * dt / mass);
}

void buoyancy_apply(Rigid *body, double mass, const Basin *basin, double flow, double gravity, double dt) {
    Forces forces = {body, basin, mass, gravity, dt, flow};
    Motion next = body->motion;
    next.vy -= gravity * dt;
    body->mass = mass;
    body->inertia = mass * body->hull->gyration;
    Immersion wet = basin ? immersion_after(&forces, &body->motion) : (Immersion){0};
    if (basin && wet.area == 0) /* the fall of this very step may wet it */
        wet = immersion_after(&forces, &next);
    if (basin && wet.area > 0) {
        read_waterline(&forces, &wet);
        forces.fastest_rise =
            1.5 * sqrt(gravity * sqrt(body->hull->area)) + fmax(0, spring_speed(basin, next.x));
        double area = balance(&forces, &wet);
        next = respond(&forces, area);
        /* Contacts meet the drag too; otherwise a raft would sink further under a load than it should. */
        body->mass += dt * basin->buoyancy->linear_drag * area;
        body->inertia +=
            dt * basin->buoyancy->angular_drag * area * body->hull->gyration + dt * dt * forces.stiffness;
    }
    body->free_vx = clamp(next.vx, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    body->free_vy = clamp(next.vy, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    body->free_spin = clamp(next.spin, -RIGID_TOP_SPEED, RIGID_TOP_SPEED);
    if (basin)
        ride(body, mass, basin, dt);
}

/* From 0 for a feather to 1 for a body that nothing can slow. */
static double heft(const Rigid *body, double mass, const Basin *basin) {
    return body->dynamic ? mass / (mass + basin->buoyancy->density * body->hull->area) : 0.7;
}

/* The springs within `radius` of x, and at least the nearest. False if x is not over the water. */
static bool springs_near(const Pool *pool, double x, double radius, int *first, int *last) {
    double at = (x - pool->x0) / pool->dx, reach = fmax(radius / pool->dx, 0.5), end = pool->count - 1;
    *first = (int)ceil(clamp(at - reach, 0, end));
    *last = (int)clamp(at + reach, 0, end);
    return at + reach >= 0 && at - reach <= end;
}

static void spend(Rigid *body, double share_left) {
    if (body->dynamic)
        body->vigour = vigour_spent(body->vigour, share_left);
}

BodySplash buoyancy_splash(Rigid *body, double mass, double speed, bool entering, const Immersion *immersion,
                           Basin *basin) {
    const Pool *pool = &basin->pool;
    double size = fmax(mass * fabs(speed), basin->buoyancy->min_impulse),
           half_width = (immersion->right - immersion->left) / 2;
    BodySplash splash = {
        body->motion.x + immersion->left + half_width, 0,
        fmax(half_width, fmin(size * basin->buoyancy->impulse_radius_ratio, 2 * half_width + 0.5))};
    int first, last;
    if (fabs(speed) < SLOWEST_SPLASH || body->vigour == 0 ||
        !springs_near(pool, splash.x, splash.radius, &first, &last))
        return splash;
    /* It grows with the size, and levels off at about the body's own speed. */
    double cap = fabs(speed) * (0.35 + heft(body, mass, basin));
    splash.speed = copysign(cap * size / (size + cap / 4), speed) * body->vigour * (entering ? 1 : 0.4);
    for (int i = first; i <= last; i++) {
        double away = (pool->x0 + i * pool->dx - splash.x) / (splash.radius + pool->dx);
        float pushed = (float)(splash.speed * (1 - away * away)), *v = &basin->springs->v[i];
        *v = speed < 0 ? fminf(*v, pushed) : fmaxf(*v, pushed);
    }
    basin->stirred = true;
    spend(body, 0.6);
    return splash;
}

void buoyancy_wake(Rigid *body, double mass, const Immersion *immersion, Basin *basin, double dt) {
    const Pool *pool = &basin->pool;
    const Buoyancy *water = basin->buoyancy;
    double half_width = immersion->waterline[0] / 2,
           middle = immersion->waterline[1] / immersion->waterline[0];
    double drift = water->linear_drag > 0 ? water->flow / water->linear_drag : 0;
    double across = body->motion.vx - drift, draught = fmin(1, immersion->area / (2 * half_width) / 0.25);
    double grip = (1 - exp(-WAKE_RATE * dt)) * body->vigour * heft(body, mass, basin);
    spend(body, exp(-dt / VIGOUR_SECONDS));
    int first, last;
    double reach = half_width + fmax(2 * pool->dx, 0.3);
    if (grip == 0 || fabs(body->motion.vy) + fabs(across) + fabs(body->motion.spin) * half_width < 0.01 ||
        !springs_near(pool, body->motion.x + middle, reach, &first, &last))
        return;
    for (int i = first; i <= last; i++) {
        double offset = pool->x0 + i * pool->dx - body->motion.x,
               away = clamp((offset - middle) / reach, -1, 1);
        /* Water follows the hull up and down, heaps up ahead of it and falls in behind it. */
        double wanted = body->motion.vy +
                        body->motion.spin * clamp(offset, middle - half_width, middle + half_width) +
                        3 * clamp(across, -10, 10) * draught * away;
        float *v = &basin->springs->v[i];
        *v += (float)((clamp(wanted, -RIGID_TOP_SPEED, RIGID_TOP_SPEED) - *v) * grip * (1 - away * away));
    }
    basin->stirred = true;
}
