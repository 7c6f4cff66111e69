#include "sim/weir.h"

/* The share of the ideal flow that passes a sharp edge. */
#define DISCHARGE 0.6
/* A round stream whose speed is that of a fall through its own width has v = 1.26 (g² Q)^(1/5). The lip holds
 * it back to this. */
#define LIP_SPEED 0.8

/* The mean of head^1.5 along an edge over which the head is linear, counting none where it is negative: the
 * difference of head^2.5 / 2.5 between the ends, over that of the head. */
static double mean_power(double first, double second) {
    const double alike = 1e-6;
    double high = fmax(first, second), low = fmin(first, second);
    if (high <= 0)
        return 0;
    if (high - low < alike * high)
        return high * sqrt(high);

    double wet_low = fmax(low, 0);
    return (high * high * sqrt(high) - wet_low * wet_low * sqrt(wet_low)) / (2.5 * (high - low));
}

/* At a depth d liquid leaves at sqrt(2 g d). Over a head h that sums to (2/3) sqrt(2 g) h^1.5 for each metre
 * of rim. A mouth that is well under the level is a hole instead, and passes its area times sqrt(2 g h). */
Weir weir_measure(const Vector *rim, const double *heads, int count, double gravity) {
    Vector moment = {0, 0, 0}, sum = {0, 0, 0}, area = {0, 0, 0};
    double integral = 0, deepest = 0;

    for (int i = 0; i < count; i++) {
        int next = (i + 1) % count;
        Vector edge = vector_sub(rim[next], rim[i]);
        double part = vector_length(edge) * mean_power(heads[i], heads[next]);

        integral += part;
        moment = vector_step(moment, vector_step(rim[i], edge, 0.5), part);
        sum = vector_add(sum, rim[i]);
        area = vector_add(area, vector_across(rim[0], rim[i], rim[next]));
        deepest = fmax(deepest, heads[i]);
    }

    Weir weir = {.middle = vector_divide(sum, count), .area = vector_length(area) / 2};
    weir.centre = integral > 0 ? vector_divide(moment, integral) : weir.middle;
    weir.flow = DISCHARGE * sqrt(2 * gravity) * fmin(2 * integral / 3, weir.area * sqrt(deepest));
    return weir;
}

double weir_speed(const Weir *weir, double flow, double gravity) {
    double over_lip = LIP_SPEED * pow(gravity * gravity * flow, 0.2);
    return weir->area > 0 ? fmax(over_lip, fmin(flow, weir->flow) / weir->area) : over_lip;
}
