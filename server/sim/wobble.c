#include "sim/wobble.h"

#include "sim/pose.h"

#define CLASSIC_TICK 0.02 /* the tick at which the classic model was tuned */
#define MOST_AMPLITUDE 100.0
#define MOST_RATE 1e6
#define FIRST_MODE 1.841

void wobble_classic_step(Wobble *wobble, const ClassicWobble *model, const double moved[3],
                         const double turned[3], double time, double dt) {
    double pushes[2] = {-moved[0] + 0.004 * turned[2] / RADIANS_PER_DEGREE,
                        -moved[2] + 0.004 * turned[0] / RADIANS_PER_DEGREE};
    for (int i = 0; i < 2; i++) {
        double amplitude = wobble->drive[i] * (1 - fmin(1, dt * model->recovery));
        wobble->slope[i] = amplitude * sin(model->speed * time) + 0.0;
        amplitude += model->max * clamp(pushes[i] / dt, -1, 1) * dt / CLASSIC_TICK;
        wobble->drive[i] = clamp(amplitude, -MOST_AMPLITUDE, MOST_AMPLITUDE);
    }
}

/* As much as a tenth of a second of travel at that speed gives. */
void wobble_classic_knock(Wobble *wobble, const ClassicWobble *model, const double speed[2]) {
    for (int i = 0; i < 2; i++)
        wobble->drive[i] = clamp(wobble->drive[i] - 5 * model->max * clamp(speed[i], -5, 5), -MOST_AMPLITUDE,
                                 MOST_AMPLITUDE);
}

double wobble_frequency(double area, double volume, double gravity) {
    if (!(area > 1e-24 && volume > 0))
        return 0;
    double radius = sqrt(area / M_PI), depth = volume / area;
    return sqrt(FIRST_MODE * gravity / radius * tanh(FIRST_MODE * depth / radius));
}

void wobble_physical_step(Wobble *wobble, const PhysicalWobble *model, const double moved[3], double dt) {
    if (model->frequency < 1e-9) {
        *wobble = (Wobble){.velocity = {moved[0] / dt, moved[2] / dt}};
        return;
    }
    double decay = model->frequency * model->damping_ratio;
    double ringing = model->frequency * sqrt(fmax(1 - model->damping_ratio * model->damping_ratio, 1e-8));
    double fade = exp(-decay * dt), cosine = cos(ringing * dt), sine = sin(ringing * dt);
    for (int i = 0; i < 2; i++) {
        double velocity = moved[i ? 2 : 0] / dt,
               balance = (velocity - wobble->velocity[i]) / dt / model->gravity;
        double offset = wobble->slope[i] - balance, swing = (wobble->drive[i] + decay * offset) / ringing;
        double slope = balance + fade * (offset * cosine + swing * sine);
        double rate =
            fade * ((ringing * swing - decay * offset) * cosine - (ringing * offset + decay * swing) * sine);
        /* At the limit the liquid stops, as against a wall; and no swing is left that would carry it far
         * past. */
        double most_rate = fmin(2 * model->frequency, MOST_RATE);
        wobble->drive[i] = fabs(slope) > 1 ? 0 : clamp(rate, -most_rate, most_rate);
        wobble->slope[i] = clamp(slope, -1, 1);
        wobble->velocity[i] = velocity;
    }
}

void wobble_physical_knock(Wobble *wobble, const PhysicalWobble *model, const double speed[2]) {
    for (int i = 0; i < 2 && model->frequency > 0; i++) {
        double kick = model->frequency * model->frequency * speed[i] / model->gravity,
               most_rate = fmin(model->frequency, MOST_RATE);
        wobble->drive[i] = clamp(wobble->drive[i] + kick, -most_rate, most_rate);
    }
}

bool wobble_settle(Wobble *wobble) {
    for (int i = 0; i < 2; i++) {
        if (fabs(wobble->slope[i]) >= 1e-6 || fabs(wobble->drive[i]) >= 1e-6 || wobble->velocity[i] != 0)
            return false;
    }
    *wobble = (Wobble){0};
    return true;
}
