#include "sim/wobble.h"

#include "sim/pose.h"

/* The classic model. */
#define CLASSIC_TICK 0.02       /* the tick at which it was tuned, in s */
#define METRES_PER_DEGREE 0.004 /* how much movement a turn counts as */
#define MOST_PUSH 1.0           /* in m/s; faster movement adds no more */
#define KNOCK_TICKS 5           /* a knock gives as much as a tenth of a second of travel at its speed */
#define MOST_KNOCK 5.0          /* in m/s */
#define MOST_AMPLITUDE 100.0

/* The physical model. */
#define FIRST_MODE 1.841      /* the first zero of J1', which is k R for the slowest wave in a cylinder */
#define ROUND_TOLERANCE 0.01  /* of a disc's radius: a pentagon is round, and a square is not */
#define LEAST_OBLONGNESS 1e-6 /* of the variance; a surface with less has no axes of its own */
#define LEAST_AREA 1e-24
#define LEAST_FREQUENCY 1e-9
#define LEAST_RINGING 1e-8 /* of 1 - damping², so that critical damping needs no formula of its own */
#define MOST_SLOPE 1.0
#define MOST_RATE 1e6

#define AT_REST 1e-6

static double within(double value, double most) {
    return clamp(value, -most, most);
}

void wobble_classic_step(Wobble *wobble, const ClassicWobble *model, const double moved[3],
                         const double turned[3], double time, double dt) {
    const double pushes[2] = {
        -moved[0] + METRES_PER_DEGREE * turned[2] / RADIANS_PER_DEGREE,
        -moved[2] + METRES_PER_DEGREE * turned[0] / RADIANS_PER_DEGREE,
    };

    for (int i = 0; i < 2; i++) {
        double amplitude = wobble->drive[i] * (1 - fmin(1, dt * model->recovery));
        wobble->slope[i] = amplitude * sin(model->speed * time) + 0.0; /* adding 0 turns -0 into 0 */

        amplitude += model->max * within(pushes[i] / dt, MOST_PUSH) * dt / CLASSIC_TICK;
        wobble->drive[i] = within(amplitude, MOST_AMPLITUDE);
    }
}

void wobble_classic_knock(Wobble *wobble, const ClassicWobble *model, const double speed[2]) {
    for (int i = 0; i < 2; i++) {
        double kick = KNOCK_TICKS * model->max * within(speed[i], MOST_KNOCK);
        wobble->drive[i] = within(wobble->drive[i] - kick, MOST_AMPLITUDE);
    }
}

/* Of the slowest wave in a cylinder. A wave of wavenumber k in liquid of depth h has w² = g k tanh(k h). */
static double cylinder_frequency(double radius, double depth, double gravity) {
    return sqrt(FIRST_MODE * gravity / radius * tanh(FIRST_MODE * depth / radius));
}

/* Along each principal axis, the surface sloshes like the disc that is spread as widely. A disc's standard
 * deviation is half its radius. That of a tank of length L is L / sqrt(12), which gives k = 3.19 / L, where
 * the truth is pi / L. */
SloshModes wobble_modes(const FillResult *liquid, double gravity) {
    SloshModes modes = {.axis = {1, 0}};
    bool has_surface = liquid->area > LEAST_AREA && liquid->volume > 0;
    if (!has_surface)
        return modes;

    /* The covariance has the eigenvalues mean + swing and mean - swing. */
    double xx = liquid->spread[0], xz = liquid->spread[1], zz = liquid->spread[2];
    double mean = (xx + zz) / 2;
    double swing = hypot((xx - zz) / 2, xz);
    double radii[2] = {2 * sqrt(fmax(mean + swing, 0)), 2 * sqrt(fmax(mean - swing, 0))};

    /* A round surface goes by its area, which is the same from every side. So does one too thin to measure.
     */
    double radius = sqrt(liquid->area / M_PI);
    bool is_round = fmax(fabs(radii[0] - radius), fabs(radii[1] - radius)) <= ROUND_TOLERANCE * radius;
    if (is_round || radii[1] == 0) {
        radii[0] = radius;
        radii[1] = radius;
    } else if (swing > LEAST_OBLONGNESS * mean) {
        double angle = atan2(2 * xz, xx - zz) / 2;
        modes.axis[0] = cos(angle);
        modes.axis[1] = sin(angle);
    }

    for (int i = 0; i < 2; i++)
        modes.frequencies[i] = cylinder_frequency(radii[i], liquid->volume / liquid->area, gravity);
    return modes;
}

typedef enum { INTO_MODES = 1, INTO_WORLD = -1 } Turn;

/* Takes a pair from world x and z to the modes' axes, or back. */
static void turn_pair(double pair[2], const SloshModes *modes, Turn turn) {
    /* Where they are the same, not even the sign of a zero may change: it counts in the scene's hash. */
    if (modes->axis[1] == 0)
        return;

    double cosine = modes->axis[0];
    double sine = turn * modes->axis[1];
    double first = cosine * pair[0] + sine * pair[1];
    pair[1] = cosine * pair[1] - sine * pair[0];
    pair[0] = first;
}

/* One slope, and how fast it changes. */
typedef struct {
    double slope, rate;
} Swing;

/* The slope is a damped spring about `balance`. With u = slope - balance, u'' + 2 z w u' + w² u = 0, so
 *     u(t) = exp(-decay t) (u(0) cos(ringing t) + b sin(ringing t)),
 * where decay = z w, ringing = w sqrt(1 - z²), and b = (u'(0) + decay u(0)) / ringing. */
static Swing swing_for(Swing start, double balance, double frequency, double damping, double dt) {
    double decay = frequency * damping;
    double ringing = frequency * sqrt(fmax(1 - damping * damping, LEAST_RINGING));

    double fade = exp(-decay * dt);
    double cosine = cos(ringing * dt);
    double sine = sin(ringing * dt);

    double u = start.slope - balance;
    double b = (start.rate + decay * u) / ringing;
    return (Swing){
        .slope = balance + fade * (u * cosine + b * sine),
        .rate = fade * ((ringing * b - decay * u) * cosine - (ringing * u + decay * b) * sine),
    };
}

/* At the limit the liquid stops, as against a wall; and no swing is left that would carry it far past. */
static Swing limit_swing(Swing swing, double frequency) {
    if (fabs(swing.slope) > MOST_SLOPE)
        return (Swing){within(swing.slope, MOST_SLOPE), 0};

    return (Swing){swing.slope, within(swing.rate, fmin(2 * frequency, MOST_RATE))};
}

void wobble_physical_step(Wobble *wobble, const PhysicalWobble *model, const double moved[3], double dt) {
    const SloshModes *modes = &model->modes;
    const double velocity[2] = {moved[0] / dt, moved[2] / dt};
    if (fmin(modes->frequencies[0], modes->frequencies[1]) < LEAST_FREQUENCY) {
        *wobble = (Wobble){.velocity = {velocity[0], velocity[1]}};
        return;
    }

    /* Under steady acceleration a, the surface rests at the slope a / g. */
    double balance[2];
    for (int i = 0; i < 2; i++) {
        balance[i] = (velocity[i] - wobble->velocity[i]) / dt / model->gravity;
        wobble->velocity[i] = velocity[i];
    }

    turn_pair(balance, modes, INTO_MODES);
    turn_pair(wobble->slope, modes, INTO_MODES);
    turn_pair(wobble->drive, modes, INTO_MODES);

    for (int i = 0; i < 2; i++) {
        Swing swing = {wobble->slope[i], wobble->drive[i]};
        swing = swing_for(swing, balance[i], modes->frequencies[i], model->damping_ratio, dt);
        swing = limit_swing(swing, modes->frequencies[i]);
        wobble->slope[i] = swing.slope;
        wobble->drive[i] = swing.rate;
    }

    turn_pair(wobble->slope, modes, INTO_WORLD);
    turn_pair(wobble->drive, modes, INTO_WORLD);

    /* The limits hold along the world's axes too. */
    for (int i = 0; i < 2; i++) {
        wobble->slope[i] = within(wobble->slope[i], MOST_SLOPE);
        wobble->drive[i] = within(wobble->drive[i], MOST_RATE);
    }
}

/* A sudden change of speed v is a brief acceleration. Integrating slope'' = w² a / g over it adds w² v / g to
 * the slope's rate. */
void wobble_physical_knock(Wobble *wobble, const PhysicalWobble *model, const double speed[2]) {
    const SloshModes *modes = &model->modes;
    if (modes->frequencies[0] == 0)
        return;

    double along_modes[2] = {speed[0], speed[1]};
    turn_pair(along_modes, modes, INTO_MODES);
    turn_pair(wobble->drive, modes, INTO_MODES);

    for (int i = 0; i < 2; i++) {
        double frequency = modes->frequencies[i];
        double kick = frequency * frequency * along_modes[i] / model->gravity;
        wobble->drive[i] = within(wobble->drive[i] + kick, fmin(frequency, MOST_RATE));
    }

    turn_pair(wobble->drive, modes, INTO_WORLD);
    for (int i = 0; i < 2; i++)
        wobble->drive[i] = within(wobble->drive[i], MOST_RATE);
}

bool wobble_settle(Wobble *wobble) {
    for (int i = 0; i < 2; i++) {
        if (fabs(wobble->slope[i]) >= AT_REST || fabs(wobble->drive[i]) >= AT_REST ||
            wobble->velocity[i] != 0)
            return false;
    }

    *wobble = (Wobble){0};
    return true;
}
