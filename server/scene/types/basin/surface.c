/* Reading a basin's surface. */
#include <string.h>
#include <xxhash.h>

#include "scene/scene.h"
#include "scene/types/basin/basin.h"
#include "sim/cosines.h"

bool basin_heights(const BasinView *view, float *heights, Error *error) {
    memcpy(heights, basin_view_modes(view), mode_count(&view->grid) * sizeof *heights);
    return cosines_sum(heights, view->grid.columns, view->grid.rows, error);
}

double basin_heights_work(const ModeGrid *grid) {
    return cosines_work(grid->columns, grid->rows);
}

/* The cell that is seen at `index`, which may be up to two beyond a wall. */
static size_t mirrored(int index, int count) {
    if (index < 0)
        return (size_t)(-1 - index);
    return (size_t)(index < count ? index : 2 * count - 1 - index);
}

/* The slope of the quartic through five cells, in heights a cell. Three would flatten short waves. */
static float difference(float two_before, float before, float after, float two_after) {
    return (8 * (after - before) - (two_after - two_before)) * (1.0f / 12);
}

void basin_slopes(const ModeGrid *grid, const float *heights, float *slopes) {
    int columns = grid->columns, rows = grid->rows;
    float cells_a_metre[2] = {(float)(columns / grid->width), (float)(rows / grid->length)};

    for (int z = 0; z < rows; z++) {
        const float *near[5];
        for (int i = 0; i < 5; i++)
            near[i] = heights + mirrored(z + i - 2, rows) * (size_t)columns;

        const float *row = near[2];
        for (int x = 0; x < columns; x++) {
            float across = difference(row[mirrored(x - 2, columns)], row[mirrored(x - 1, columns)],
                                      row[mirrored(x + 1, columns)], row[mirrored(x + 2, columns)]);
            slopes[0] = cells_a_metre[0] * across;
            slopes[1] = cells_a_metre[1] * difference(near[0][x], near[1][x], near[3][x], near[4][x]);
            slopes += 2;
        }
    }
}

uint32_t basin_seed(const Object *basin, const Scene *scene) {
    return (uint32_t)XXH3_64bits_withSeed(basin->name, strlen(basin->name), scene_seed(scene));
}

/* The object's own settings never change, but those of its scene may. */
static const Breeze *breeze_of(const Object *basin, const Scene *scene) {
    BasinState *state = basin->state;
    BreezeSettings now = {.strength = ((const BasinConfig *)basin->config)->breeze,
                          .wavelength = state->breeze_length,
                          .gravity = scene->config.gravity,
                          .depth = state->depth,
                          .period = scene_period(scene),
                          .seed = basin_seed(basin, scene)};

    const BreezeSettings *made = &state->breeze_settings;
    if (now.strength != made->strength || now.gravity != made->gravity || now.period != made->period ||
        now.seed != made->seed) {
        breeze_init(&state->breeze, &state->waves.grid, &now);
        state->breeze_settings = now;
    }
    return &state->breeze;
}

void basin_sum_modes(const Object *basin, const Scene *scene, float *modes) {
    const BasinState *state = basin->state;
    const ModeGrid *grid = &state->waves.grid;

    memcpy(modes, state->waves.height, mode_count(grid) * sizeof *modes);
    for (uint32_t i = 0; i < state->dent_count; i++)
        bump_add(modes, grid, BUMP_BELL, &state->dents[i]);

    double time = (double)scene_tick_in_period(scene, scene->tick) / scene->config.tick_rate;
    breeze_add(breeze_of(basin, scene), grid, time, modes);
}

double basin_locate(const Object *basin, double x, double z, double place[2]) {
    const double *size = ((const BasinConfig *)basin->config)->size;
    double across = x - basin->pose.position[0] + size[0] / 2;
    double down = z - basin->pose.position[2] + size[1] / 2;

    place[0] = clamp(across, 0, size[0]);
    place[1] = clamp(down, 0, size[1]);
    return hypot(across - place[0], down - place[1]);
}
