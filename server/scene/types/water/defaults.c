/* The fields of a water that are left out. Their usual values suit one of 16 by 5 m, and would bury a small
 * one in foam. So a small water gets those of an exact miniature. */
#include "scene/types/water/water.h"

#define SMALL_AREA 1.0 /* m² */
/* The least water that the usual values suit, in metres. */
#define FULL_WIDTH 4.0
#define FULL_HEIGHT 5.0

#define USUAL_SPACING 0.25        /* m between springs */
enum { MOST_BY_DEFAULT = 65537 }; /* springs; not the limit, since a stored scene must not depend on a flag */

#define AT(member) offsetof(WaterConfig, member)

/* Each is its usual value times the shrinkage to a power: 1 for a length, and 2 for a mass or a weight. */
static const struct {
    size_t offset;
    double usual, power;
    double low, high; /* what the field allows, where that matters */
} shrinking[] = {
    {AT(swell.length), 4, 1, 0.01, INFINITY},
    {AT(swell.speed), 1, 1, 0, INFINITY},
    {AT(buoyancy.min_impulse), 5, 2.5, 0, INFINITY},
    {AT(buoyancy.wave_force), 20, 2, 0, INFINITY},
    {AT(buoyancy.wave_min_height), 0.1, 1, 0, INFINITY},
    {AT(buoyancy.wave_min_depth), -0.5, 1, -INFINITY, 0},
    {AT(buoyancy.wave_half_life), 0.001, 1, 0, INFINITY},
    {AT(material.surface_view_depth), 2, 1, 0, INFINITY},
    {AT(material.foam_depth), 0.05, 1, 0, INFINITY},
    {AT(material.foam_wave_scale), 1, -1, 0, 1000},
    {AT(material.foam_wave_depth), 0.1, 1, 0, INFINITY},
    {AT(material.detail), 1, 1, 1e-4, INFINITY},
};

double water_shrinkage(const WaterConfig *config) {
    if (config->width * config->height >= SMALL_AREA)
        return 1;
    return fmin(config->width / FULL_WIDTH, config->height / FULL_HEIGHT);
}

void water_fill_defaults(WaterConfig *config) {
    double shrinkage = water_shrinkage(config);

    for (size_t i = 0; i < COUNT_OF(shrinking); i++) {
        double *value = (double *)((char *)config + shrinking[i].offset);
        if (!field_given(*value))
            *value = clamp(shrinking[i].usual * pow(shrinkage, shrinking[i].power), shrinking[i].low,
                           shrinking[i].high);
    }

    if (!field_given(config->springs))
        config->springs = clamp(round(config->width / (USUAL_SPACING * shrinkage)) + 1, 2, MOST_BY_DEFAULT);
}
