/* How fast liquid runs over a rim. Metres and seconds. Pure functions. */
#pragma once

#include "base/vector.h"

typedef struct {
    double flow;   /* m³/s */
    Vector centre; /* of that flow; the rim's own if there is none */
    Vector middle; /* of the rim */
    double area;   /* within the rim */
} Weir;

/* `rim` is a closed loop, and `heads` says how far the liquid's level is above each of its points. */
Weir weir_measure(const Vector *rim, const double *heads, int count, double gravity);
/* Of a stream that leaves with that flow. */
double weir_speed(const Weir *weir, double flow, double gravity);
