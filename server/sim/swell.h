/* Small travelling waves that lie on top of a water's springs. */
#pragma once

typedef struct {
    double height; /* m: no crest rises further above the rest level */
    double length; /* m, of the longest wave */
    double speed;  /* m/s along +x, of the longest wave */
} Swell;

/* The lift in metres at world `x` and scene `time`. `period` is that of loop.h. */
double swell_at(const Swell *swell, double x, double time, double period);
