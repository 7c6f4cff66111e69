#include "scene/types/basin/basin.h"

#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/types/open_water.h"
#include "scene/view.h"

#define SAVED_BOUND 1e15f /* on a mode's height and speed in a snapshot */

/* Rain calms water as well as stirring it. Without this, in 1/s, its ripples would add up for ever. */
#define LEAST_DAMPING_IN_RAIN 0.1

/* In units of LIMIT_WORK. */
#define MODE_WORK 1.0 /* for a mode, in a tick */
#define BUMP_WORK 0.3 /* for a mode, as a bump is added or measured */
#define DROP_WORK 20
#define QUICK_BUFFER_WORK 1e5

static const ModeGrid *grid_of(const Object *basin) {
    return &((const BasinState *)basin->state)->waves.grid;
}

static bool is_raining(const Object *basin) {
    return ((const BasinConfig *)basin->config)->rain > 0;
}

static bool allocate(Object *basin, const ModeGrid *grid, Error *error) {
    BasinState *state = basin->state;
    bool has_drops = basin_has_drops(basin->config);
    size_t surface_bytes = mode_count(grid) * sizeof *state->surface;
    if (!object_charge(basin, modes_bytes(grid) + surface_bytes + (has_drops ? DROPS_BYTES : 0), error))
        return false;

    state->surface = malloc(surface_bytes);
    if (!state->surface || !modes_init(&state->waves, grid))
        return error_no_memory(error);
    if (has_drops && !drops_init(&state->drops))
        return error_no_memory(error);
    return true;
}

static bool create(Object *basin, const AssetSet *assets, Error *error) {
    BasinConfig config = *(const BasinConfig *)basin->config;
    basin_fill_defaults(&config);
    if (!limit_check(LIMIT_CELLS, config.cells[0] * config.cells[1], ERROR_INVALID, error))
        return error_within(error, "cells");
    if (!basin_use_material(basin, &config.material, assets, error))
        return false;

    BasinState *state = basin->state;
    state->depth = config.depth;
    state->viscosity = config.viscosity;
    state->breeze_length = config.breeze_length;
    basin->awake = is_raining(basin);

    ModeGrid grid = {config.size[0], config.size[1], (int)config.cells[0], (int)config.cells[1]};
    return allocate(basin, &grid, error);
}

static void destroy(Object *basin) {
    BasinState *state = basin->state;
    modes_free(&state->waves);
    drops_free(&state->drops);
    free(state->surface);
}

static void inherit(Object *basin, const Object *old) {
    BasinState *state = basin->state;
    const BasinState *old_state = old->state;

    modes_resample(&state->waves, &old_state->waves);
    drops_inherit(&state->drops, &old_state->drops);

    memcpy(state->dents, old_state->dents, sizeof state->dents);
    state->dent_count = old_state->dent_count;
    basin->awake |= is_raining(basin);
}

static void resolve(const Object *basin, void *config) {
    basin_fill_defaults(config);
}

static bool check_transform(const Object *basin, const Transform *transform, Error *error) {
    return open_water_check_transform(transform,
                                      "a basin stays level and cannot be rotated; move the camera instead",
                                      "a basin cannot be scaled; set its size and depth instead", error);
}

static Box bounds(const Object *basin) {
    const BasinConfig *config = basin->config;
    double depth = ((const BasinState *)basin->state)->depth;
    BasinRim rim = basin_rim(&config->material, config->size, depth);

    double half_width = config->size[0] / 2 + rim.width;
    double half_length = config->size[1] / 2 + rim.width;
    return (Box){{-half_width, -depth - rim.bed, -half_length}, {half_width, rim.height, half_length}};
}

static void reset(Object *basin) {
    BasinState *state = basin->state;
    modes_calm(&state->waves);
    state->drops.count = 0;
    basin->awake = object_is_gliding(basin) || is_raining(basin);
}

static bool step_waves(Object *basin, const Scene *scene) {
    const BasinConfig *config = basin->config;
    BasinState *state = basin->state;
    ModeTuning tuning = {.depth = state->depth,
                         .gravity = scene->config.gravity,
                         .damping = config->damping,
                         .viscosity = state->viscosity,
                         .dt = scene_dt(scene)};
    if (is_raining(basin))
        tuning.damping = fmax(tuning.damping, LEAST_DAMPING_IN_RAIN);

    return modes_tick(&state->waves, &tuning, vector_path_best());
}

static void step_basin(Object *basin, Scene *scene) {
    basin_move_dents(basin, scene);

    bool was_awake = basin->awake;
    if (was_awake) {
        bool waves = step_waves(basin, scene);
        bool drops = basin_step_drops(basin, scene);
        basin->awake = waves || drops || basin_rocks_floaters(basin) || object_is_gliding(basin);
    }

    basin_carry_floaters(basin, scene, !was_awake);
}

/* Basins go first, so that the liquid in a floater answers on the same tick. */
static void step_together(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->type != &basin_type)
            continue;

        Error stop;
        if (!deadline_check(&stop))
            return;
        step_basin(scene->objects[i], scene);
    }
}

static bool step(Object *basin, Scene *scene) {
    return basin->awake;
}

/* A floater is measured once, and a dent that moves is taken away and added. */
static double work(const Object *basin, double dt) {
    const BasinState *state = basin->state;
    double bumps = state->floater_count + 2.0 * state->dent_count + basin_ripples_a_second(basin) * dt;
    double modes = (double)mode_count(grid_of(basin));
    return modes * (MODE_WORK + BUMP_WORK * bumps) + DROP_WORK * (double)state->drops.count;
}

static void describe(Object *basin, cJSON *json) {
    const BasinConfig *config = basin->config;
    const BasinState *state = basin->state;
    cJSON_AddBoolToObject(json, "moving", basin->awake || config->breeze > 0);
    cJSON_AddNumberToObject(json, "drops", drops_count_alive(&state->drops));
}

static void *view(Object *basin, const Scene *scene, size_t *bytes) {
    const BasinState *state = basin->state;
    size_t drops_bytes = state->drops.count * sizeof(Drop);
    *bytes = sizeof(BasinView) + drops_bytes + mode_count(grid_of(basin)) * sizeof(float);

    BasinView *data = malloc(*bytes);
    if (!data)
        return NULL;

    memset(data, 0, sizeof *data);
    data->grid = *grid_of(basin);
    data->gravity = scene->config.gravity;
    data->drop_count = state->drops.count;
    drops_copy_out(&state->drops, data->drops);
    basin_sum_modes(basin, scene, (float *)basin_view_modes(data));
    return data;
}

/* Drops come and go, so the two ticks' lists do not pair up. They fly on from this tick's. */
static void blend(ViewItem *item, const ViewItem *next, double share, double dt) {
    BasinView *data = item->data;
    float *modes = (float *)basin_view_modes(data);
    const float *next_modes = basin_view_modes(next->data);
    for (size_t i = 0; i < mode_count(&data->grid); i++)
        modes[i] += (next_modes[i] - modes[i]) * (float)share;

    Drops drops = {.items = data->drops, .count = data->drop_count};
    drops_move(&drops, data->gravity, share * dt);
}

static bool displacement(const ViewItem *item, const View *whole, Displacement *out) {
    const BasinView *data = item->data;
    const ModeGrid *grid = &data->grid;
    float *heights = malloc(mode_count(grid) * sizeof *heights);
    if (!heights)
        return false;

    Error error;
    if (!basin_heights(data, heights, &error)) {
        free(heights);
        return false;
    }

    double dx = grid->width / grid->columns;
    double dz = grid->length / grid->rows;
    *out = (Displacement){.values = heights,
                          .count = mode_count(grid),
                          .rows = (size_t)grid->rows,
                          .x0 = item->pose.position[0] - (grid->width - dx) / 2,
                          .z0 = item->pose.position[2] - (grid->length - dz) / 2,
                          .dx = dx,
                          .dz = dz};
    return true;
}

static size_t displacement_count(const Object *basin) {
    return mode_count(grid_of(basin));
}

static double displacement_work(const Object *basin) {
    return basin_heights_work(grid_of(basin));
}

static bool displacement_is_quick(const Object *basin) {
    return displacement_work(basin) <= QUICK_BUFFER_WORK;
}

static void save(const Object *basin, Buffer *out) {
    const BasinState *state = basin->state;
    const ModeGrid *grid = grid_of(basin);
    buffer_u32(out, (uint32_t)grid->columns);
    buffer_u32(out, (uint32_t)grid->rows);
    buffer_f32s(out, state->waves.height, mode_count(grid));
    buffer_f32s(out, state->waves.speed, mode_count(grid));

    buffer_u32(out, state->dent_count);
    for (const Bump *dent = state->dents; dent < state->dents + state->dent_count; dent++)
        buffer_f64s(out, (double[]){dent->x, dent->z, dent->radius, dent->size}, 4);

    if (basin_has_drops(basin->config))
        drops_save(&state->drops, out);
}

static void load_dents(BasinState *state, Reader *reader) {
    state->dent_count = reader_u32(reader);
    if (state->dent_count > MOST_DENTS) {
        state->dent_count = 0;
        reader->failed = true;
    }

    for (uint32_t i = 0; i < state->dent_count; i++) {
        double numbers[4];
        reader_f64s(reader, numbers, 4, WORLD_EDGE);
        state->dents[i] = (Bump){numbers[0], numbers[1], numbers[2], numbers[3]};
    }
}

static void load(Object *basin, Reader *reader, uint32_t version) {
    BasinState *state = basin->state;
    const ModeGrid *grid = grid_of(basin);
    uint32_t columns = reader_u32(reader);
    uint32_t rows = reader_u32(reader);
    if (columns != (uint32_t)grid->columns || rows != (uint32_t)grid->rows)
        reader->failed = true;

    reader_f32s(reader, state->waves.height, mode_count(grid), SAVED_BOUND);
    reader_f32s(reader, state->waves.speed, mode_count(grid), SAVED_BOUND);
    state->waves.height[0] = 0;
    state->waves.speed[0] = 0;

    load_dents(state, reader);
    if (basin_has_drops(basin->config))
        drops_load(&state->drops, reader);
}

const ObjectType basin_type = {
    .name = "basin",
    .help = "A rectangle of water seen from above or at an angle, with real water's ripples and wakes.",
    .fields = basin_fields,
    .impact_fields = basin_impact_fields,
    .config_size = sizeof(BasinConfig),
    .state_size = sizeof(BasinState),
    .seen_from_above = true,
    .buffer_is_grid = true,
    .counts_hits = true,
    .create = create,
    .destroy = destroy,
    .inherit = inherit,
    .resolve = resolve,
    .check_transform = check_transform,
    .bounds = bounds,
    .impact = basin_impact,
    .meet = basin_meet,
    .touch = basin_touch,
    .receive = basin_receive,
    .reset = reset,
    .arrange = basin_arrange,
    .step_together = step_together,
    .step = step,
    .work = work,
    .describe = describe,
    .view = view,
    .blend = blend,
    .displacement = displacement,
    .displacement_count = displacement_count,
    .displacement_work = displacement_work,
    .displacement_is_quick = displacement_is_quick,
    .describe_view = basin_print_particles,
    .sample_view = basin_sample,
    .tile = basin_tile,
    .save = save,
    .load = load,
};
