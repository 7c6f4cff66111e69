/* Reading a basin's surface. */
#include <string.h>
#include <xxhash.h>

#include "scene/scene.h"
#include "scene/types/basin/basin.h"
#include "scene/view.h"
#include "sim/cosines.h"

bool basin_heights(const BasinView *view, float *heights, Error *error) {
    memcpy(heights, basin_view_modes(view), mode_count(&view->grid) * sizeof *heights);
    return cosines_sum(heights, view->grid.columns, view->grid.rows, error);
}

double basin_heights_work(const ModeGrid *grid) {
    return cosines_work(grid->columns, grid->rows);
}

double basin_time(const Scene *scene) {
    return (double)scene_tick_in_period(scene, scene->tick) / scene->config.tick_rate;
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

void basin_sum_waves(const Object *basin, const Scene *scene, float *modes) {
    const Modes *waves = &((const BasinState *)basin->state)->waves;
    memcpy(modes, waves->height, mode_count(&waves->grid) * sizeof *modes);
    breeze_add(breeze_of(basin, scene), &waves->grid, basin_time(scene), modes);
}

void basin_sum_modes(const Object *basin, const Scene *scene, float *modes) {
    const BasinState *state = basin->state;
    basin_sum_waves(basin, scene, modes);
    for (uint32_t i = 0; i < state->dent_count; i++)
        bump_add(modes, &state->waves.grid, BUMP_BELL, &state->dents[i]);
}

static double locate(const BasinConfig *config, const Pose *pose, double x, double z, double place[2]) {
    const double *size = config->size;
    double across = x - pose->position[0] + size[0] / 2;
    double down = z - pose->position[2] + size[1] / 2;

    place[0] = clamp(across, 0, size[0]);
    place[1] = clamp(down, 0, size[1]);
    return hypot(across - place[0], down - place[1]);
}

double basin_locate(const Object *basin, double x, double z, double place[2]) {
    return locate(basin->config, &basin->pose, x, z, place);
}

SurfaceSample basin_sample(const ViewItem *item, double x, double z) {
    double place[2];
    locate(item->config, &item->pose, x, z, place);

    const BasinView *view = item->data;
    Lie lie = bump_measure(basin_view_modes(view), &view->grid, place[0], place[1], 0);
    return (SurfaceSample){.rest_y = item->pose.position[1], .displacement = lie.height};
}
