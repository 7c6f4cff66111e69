/* A basin's fields, and what stands in for those that are left out. */
#include "scene/types/basin/basin.h"

/* The usual basin is 8 by 4.5 m, in 256 by 144 cells. */
#define USUAL_AREA 36.0
#define USUAL_CELLS 36864.0
#define USUAL_DEPTH 1.0
#define USUAL_VISCOSITY 1e-4
#define USUAL_BREEZE_LENGTH 0.6

#define LEAST_LENGTH 0.001
#define MOST_LENGTH 1e4

enum { FEWEST_CELLS = 2, FEWEST_BY_DEFAULT = 16 };

const Field basin_fields[] = {
    PLACEMENT_FIELDS,
    SIZE(BasinConfig, size, "[8,4.5]", 0.01, MOST_LENGTH, "Along x and z."),
    NUMBER(BasinConfig, depth, NULL, LEAST_LENGTH, MOST_LENGTH,
           "From the resting surface to the floor. Left out, 1, or in proportion in a basin under 36 m².",
           .unit = "m"),
    FIELD(BasinConfig, cells, Pair, field_counts, NULL,
          "How many along x and z. Left out, about 37,000 square ones: 256 by 144 at the usual size.",
          .count = 2, .min = FEWEST_CELLS, .max = MOST_MODES_A_SIDE),
    NUMBER(BasinConfig, damping, "0.2", 0, 200, "How fast all waves die away.", .unit = "1/s"),
    NUMBER(BasinConfig, viscosity, NULL, 0, 10,
           "How much faster short waves do. Left out, 0.0001, or less in a basin under 36 m².",
           .unit = "m²/s"),
    NUMBER(BasinConfig, breeze, "0", 0, 4,
           "Small waves that never die away. 1 gives slopes of about a tenth.", .basic = true),
    NUMBER(BasinConfig, breeze_length, NULL, LEAST_LENGTH, MOST_LENGTH,
           "From crest to crest of those. Left out, a tenth of the basin's mean side.", .unit = "m"),
    NUMBER(BasinConfig, rain, "0", 0, 1000, "Raindrops a second, on each square metre.", .basic = true),
    NUMBER(BasinConfig, spray, "0", 0, 4, "How much a hard impact throws. 1 is natural."),
    GROUP(BasinConfig, material, BasinMaterial, basin_material_fields, "How it looks."),
    {0},
};

double basin_proportion(const BasinConfig *config) {
    return sqrt(config->size[0] * config->size[1] / USUAL_AREA);
}

static bool has_small_factors(int number) {
    for (int factor = 2; factor <= 5; factor++) {
        while (number % factor == 0)
            number /= factor;
    }
    return number == 1;
}

/* The next number whose transform is quick. */
static double quick_count(double wanted) {
    int count = (int)clamp(round(wanted), FEWEST_BY_DEFAULT, USUAL_CELLS / FEWEST_BY_DEFAULT);
    while (!has_small_factors(count))
        count++;
    return count;
}

void basin_fill_defaults(BasinConfig *config) {
    double area = config->size[0] * config->size[1];
    double shrinkage = fmin(basin_proportion(config), 1);

    if (!field_given(config->depth))
        config->depth = fmax(USUAL_DEPTH * shrinkage, LEAST_LENGTH);
    if (!field_given(config->breeze_length))
        config->breeze_length = fmax(USUAL_BREEZE_LENGTH * basin_proportion(config), LEAST_LENGTH);

    /* Under the same gravity a miniature's times shrink by the root, and viscosity is length² over time. */
    if (!field_given(config->viscosity))
        config->viscosity = USUAL_VISCOSITY * shrinkage * sqrt(shrinkage);

    if (!field_given(config->cells[0])) {
        double cell = sqrt(area / USUAL_CELLS);
        config->cells[0] = quick_count(config->size[0] / cell);
        config->cells[1] = quick_count(config->size[1] / cell);
    }
}
