/* How much liquid a container holds, and of what colour. Its config says what was last set, and this what has
 * become of it. */
#include <assert.h>

#include "scene/presets.h"
#include "scene/types/container/state.h"

/* Summed ticks may fall short of a fill's duration by this share of one. */
#define TICK_ROUNDING 1e-6

/* A fill of the whole vessel knocks the liquid at this share of sqrt(g size). Smaller ones go by their root,
 * so that one of a few percent still shows. */
#define FILL_KNOCK 0.12
#define FILL_AGITATION 2.0 /* for each whole vessel that runs in or out */

#define MOST_SAVED_HEADING 1e3

/* The parts of the material that belong to the liquid. Their order is the one that tint.h counts on. */
#define PART(member)                                                                                         \
    { offsetof(ContainerMaterial, member), sizeof(((ContainerMaterial *)0)->member) }
static const struct {
    size_t offset;
    size_t bytes; /* which are all doubles */
} liquid_parts[] = {PART(color),      PART(top_color),  PART(foam_color), PART(rim_color),
                    PART(glow_color), PART(cloudiness), PART(bubbles)};

static Tint tint_of_material(const ContainerMaterial *material) {
    Tint tint = {0};
    float *next = tint.numbers;

    for (size_t i = 0; i < COUNT_OF(liquid_parts); i++) {
        const double *part = (const double *)((const char *)material + liquid_parts[i].offset);
        size_t count = liquid_parts[i].bytes / sizeof(double);
        assert(next + count <= tint.numbers + TINT_NUMBERS);
        for (size_t k = 0; k < count; k++)
            next[k] = (float)part[k];
        next += count;
    }
    return tint;
}

static void put_tint(const Tint *tint, ContainerMaterial *material) {
    const float *next = tint->numbers;
    for (size_t i = 0; i < COUNT_OF(liquid_parts); i++) {
        double *part = (double *)((char *)material + liquid_parts[i].offset);
        size_t count = liquid_parts[i].bytes / sizeof(double);
        for (size_t k = 0; k < count; k++)
            part[k] = fmax(next[k], 0);
        next += count;
    }
}

static Tint own_tint(const Object *container) {
    ContainerMaterial material = config_of(container)->material;
    container_material_resolve(&material, container_size(container));
    return tint_of_material(&material);
}

Tint contents_tint(const Object *container) {
    const Contents *contents = &state_of(container)->contents;
    return contents->is_mixed ? contents->tint : own_tint(container);
}

void contents_reset(Object *container) {
    state_of(container)->contents = (Contents){.share = config_of(container)->fill};
}

bool contents_are_as_set(const Object *container) {
    const Contents *contents = &state_of(container)->contents;
    return contents->share == config_of(container)->fill && contents->seconds_left == 0 &&
           !contents->is_mixed;
}

static void move_level(Contents *contents, double share) {
    if (contents->seconds_left > 0)
        contents->heading += share - contents->share;
    contents->share = share;
}

void contents_pour_in(Object *container, double share, const Tint *tint) {
    Contents *contents = &state_of(container)->contents;
    double total = contents->share + share;
    if (total == 0)
        return;

    contents->tint = contents_tint(container);
    contents->is_mixed = true;
    tint_mix(&contents->tint, tint, share / total);
    move_level(contents, total);
}

void contents_pour_out(Object *container, double share_left) {
    move_level(&state_of(container)->contents, share_left);
}

/* What a fill adds is the vessel's own liquid. */
static void fill_to(Object *container, double share) {
    Contents *contents = &state_of(container)->contents;
    if (contents->is_mixed && share > contents->share) {
        Tint own = own_tint(container);
        tint_mix(&contents->tint, &own, 1 - contents->share / share);
    }

    container_agitate(container, FILL_AGITATION * fabs(share - contents->share));
    contents->share = share;
    if (share == 0) {
        contents->is_mixed = false;
        contents->tint = (Tint){0};
    }
}

static double target_of(const FillChange *change, double heading) {
    return field_given(change->to) ? change->to : clamp(heading + change->add, 0, 1);
}

static void stir_for_fill(Object *container, const Scene *scene, double from, double to) {
    double strength = FILL_KNOCK * sqrt(fabs(to - from));

    /* An open vessel is stirred less as it nears its rim, so that filling it spills nothing. */
    if (config_of(container)->open)
        strength *= pow(1 - fmax(from, to), 2);

    double speed = strength * sqrt(scene->config.gravity * container_size(container));
    container_stir(container, scene, (double[]){copysign(speed, to - from), 0});
}

void container_fill(Object *container, Scene *scene, const FillChange *change) {
    Contents *contents = &state_of(container)->contents;
    double heading = contents->seconds_left > 0 ? clamp(contents->heading, 0, 1) : contents->share;
    double target = target_of(change, heading);
    double from = contents->share;

    ((ContainerConfig *)container->config)->fill = target;
    contents->seconds_left = change->duration;
    contents->heading = change->duration > 0 ? target : 0;
    if (change->duration == 0)
        fill_to(container, target);

    stir_for_fill(container, scene, from, target);
}

void container_foresee_fill(Object *draft, const FillChange *change) {
    ContainerConfig *config = draft->config;
    config->fill = target_of(change, config->fill);
}

bool contents_step(Object *container, const Scene *scene) {
    Contents *contents = &state_of(container)->contents;
    if (contents->seconds_left == 0)
        return false;

    /* Liquid that has just fallen in may have taken it over the rim, and has yet to spill. */
    double dt = scene_dt(scene);
    double end = clamp(contents->heading, 0, fmax(contents->share, 1));
    if (contents->seconds_left < dt * (1 + TICK_ROUNDING)) {
        fill_to(container, end);
        contents->seconds_left = 0;
        contents->heading = 0;
        return false;
    }

    fill_to(container, contents->share + (end - contents->share) * dt / contents->seconds_left);
    contents->seconds_left -= dt;
    return true;
}

static bool same_liquid(const Object *a, const Object *b) {
    Tint of_a = own_tint(a), of_b = own_tint(b);
    for (int i = 0; i < TINT_NUMBERS; i++) {
        if (of_a.numbers[i] != of_b.numbers[i])
            return false;
    }
    return true;
}

/* Naming `fill` sets the level even if the number is the one that was last set: that refills a bottle. */
void container_heed_patch(Object *container, const Object *old, const cJSON *patch) {
    ContainerConfig *config = container->config;
    Contents *contents = &state_of(container)->contents;
    *contents = state_of(old)->contents;

    bool preset_fills = patch && preset_is_named(patch) && config->fill != config_of(old)->fill;
    if (json_get(patch, "fill") || preset_fills) {
        contents_reset(container);
        return;
    }

    config->fill = config_of(old)->fill;
    if (contents->is_mixed && !same_liquid(container, old)) {
        contents->is_mixed = false;
        contents->tint = (Tint){0};
    }
}

void container_show(const Object *container, void *config) {
    const Contents *contents = &state_of(container)->contents;
    ContainerConfig *shown = config;

    shown->fill = fmin(contents->share, 1);
    if (contents->is_mixed)
        put_tint(&contents->tint, &shown->material);
}

void contents_save(const Contents *contents, Buffer *out) {
    buffer_f64s(out, (double[]){contents->share, contents->heading, contents->seconds_left}, 3);
    buffer_u32(out, contents->is_mixed);
    if (contents->is_mixed)
        tint_save(&contents->tint, out);
}

void contents_load(Contents *contents, Reader *reader) {
    *contents = (Contents){0};
    reader_f64s(reader, &contents->share, 1, 1);
    reader_f64s(reader, &contents->heading, 1, MOST_SAVED_HEADING);
    reader_f64s(reader, &contents->seconds_left, 1, LONGEST_GLIDE);
    contents->is_mixed = reader_u32(reader);
    if (contents->is_mixed)
        tint_load(&contents->tint, reader);

    contents->share = fmax(contents->share, 0);
    contents->seconds_left = fmax(contents->seconds_left, 0);
}
