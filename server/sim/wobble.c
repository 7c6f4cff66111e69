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
#define FIRST_MODE 1.841 /* the first zero of J1', which is k R for the slowest wave in a cylinder */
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

/* A wave of wavenumber k in liquid of depth h has w² = g k tanh(k h). */
double wobble_frequency(double area, double volume, double gravity) {
    bool has_surface = area > LEAST_AREA && volume > 0;
    if (!has_surface)
        return 0;

    double radius = sqrt(area / M_PI);
    double depth = volume / area;
    return sqrt(FIRST_MODE * gravity / radius * tanh(FIRST_MODE * depth / radius));
}

/* One slope, and how fast it changes. */
typedef struct {
    double slope, rate;
} Swing;

/* The slope is a damped spring about `balance`. With u = slope - balance, u'' + 2 z w u' + w² u = 0, so
 *     u(t) = exp(-decay t) (u(0) cos(ringing t) + b sin(ringing t)),
 * where decay = z w, ringing = w sqrt(1 - z²), and b = (u'(0) + decay u(0)) / ringing. */
static Swing swing_for(Swing start, double balance, const PhysicalWobble *model, double dt) {
    double damping = model->damping_ratio;
    double decay = model->frequency * damping;
    double ringing = model->frequency * sqrt(fmax(1 - damping * damping, LEAST_RINGING));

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
    const double velocity[2] = {moved[0] / dt, moved[2] / dt};
    if (model->frequency < LEAST_FREQUENCY) {
        *wobble = (Wobble){.velocity = {velocity[0], velocity[1]}};
        return;
    }

    for (int i = 0; i < 2; i++) {
        /* Under steady acceleration a, the surface rests at the slope a / g. */
        double balance = (velocity[i] - wobble->velocity[i]) / dt / model->gravity;
        Swing swing = swing_for((Swing){wobble->slope[i], wobble->drive[i]}, balance, model, dt);
        swing = limit_swing(swing, model->frequency);

        wobble->slope[i] = swing.slope;
        wobble->drive[i] = swing.rate;
        wobble->velocity[i] = velocity[i];
    }
}

/* A sudden change of speed v is a brief acceleration. Integrating slope'' = w² a / g over it adds w² v / g to
 * the slope's rate. */
void wobble_physical_knock(Wobble *wobble, const PhysicalWobble *model, const double speed[2]) {
    if (model->frequency == 0)
        return;

    double most_rate = fmin(model->frequency, MOST_RATE);
    for (int i = 0; i < 2; i++) {
        double kick = model->frequency * model->frequency * speed[i] / model->gravity;
        wobble->drive[i] = within(wobble->drive[i] + kick, most_rate);
    }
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
