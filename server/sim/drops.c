#include "sim/drops.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "sim/noise.h"

/* Seconds in which the liquid around takes all but 1/e of a particle's own speed. */
#define BUBBLE_DRAG_TIME 0.15
#define FOAM_DRAG_TIME 0.7

/* Lift goes with r³ and drag with r² v², so a bubble rises at a multiple of sqrt(g r). */
#define BUBBLE_RISE 1.5
#define BUBBLE_WOBBLE 0.7      /* its sideways speed, as a share of that */
#define BUBBLE_WOBBLE_RATE 2.2 /* swings a second */

#define SAVED_BOUND 1e9 /* on any number in a snapshot */

const char *const drop_kind_names[DROP_KIND_COUNT] = {"spray", "rain", "bubble", "cavity", "foam"};

bool drops_init(Drops *drops) {
    *drops = (Drops){.items = malloc(DROPS_BYTES)};
    return drops->items != NULL;
}

void drops_free(Drops *drops) {
    free(drops->items);
    *drops = (Drops){0};
}

void drops_inherit(Drops *drops, const Drops *from) {
    if (!drops->items || !from->items)
        return;

    drops_copy_out(from, drops->items);
    drops->count = from->count;
}

void drops_copy_out(const Drops *drops, Drop *out) {
    if (drops->count > 0)
        memcpy(out, drops->items, drops->count * sizeof(Drop));
}

int drops_count_alive(const Drops *drops) {
    int alive = 0;
    for (uint32_t i = 0; i < drops->count; i++) {
        const Drop *drop = &drops->items[i];
        if (!drop_is_waiting(drop) && drop->kind != DROP_CAVITY && drop->kind != DROP_FOAM)
            alive++;
    }
    return alive;
}

void drops_add(Drops *drops, const Drop *drop) {
    assert(drops->items && drop->kind < DROP_KIND_COUNT);
    if (drops->count == MOST_DROPS)
        return;

    Drop *added = &drops->items[drops->count];
    drops->count++;

    *added = *drop;
    added->age = fmaxf(drop->age, -LONGEST_DROP_LIFE);
    added->lifetime = fminf(drop->lifetime, LONGEST_DROP_LIFE);
    added->bond = fminf(drop->bond, LONGEST_DROP_LIFE);
}

static void coast(Drop *drop, double seconds) {
    for (int axis = 0; axis < 3; axis++)
        drop->position[axis] += drop->velocity[axis] * seconds;
}

/* y = y0 + v t - g t² / 2. */
void drop_fall(Drop *drop, double gravity, double seconds) {
    coast(drop, seconds);
    drop->position[1] -= gravity * seconds * seconds / 2;
    drop->velocity[1] -= (float)(gravity * seconds);
}

/* From -1 to 1, with a period of 1. Two parabolas stand in for a sine. */
static float swing(float turns) {
    float part = turns - (float)(int)turns - 0.5f;
    return 16 * part * (0.5f - fabsf(part));
}

/* `grip` is the share of the way to its natural velocity that it goes in this move. */
static void rise(Drop *bubble, double gravity, float grip, double seconds) {
    float phase = noise_unit(noise_mix(drop_identity(bubble)));

    float upward = (float)(BUBBLE_RISE * sqrt(gravity * bubble->radius));
    float sideways = (float)BUBBLE_WOBBLE * upward * swing(phase + (float)BUBBLE_WOBBLE_RATE * bubble->age);
    bubble->velocity[0] += (sideways - bubble->velocity[0]) * grip;
    bubble->velocity[1] += (upward - bubble->velocity[1]) * grip;
    coast(bubble, seconds);
}

static void drift(Drop *foam, float grip, double seconds) {
    coast(foam, seconds);
    for (int axis = 0; axis < 3; axis++)
        foam->velocity[axis] -= foam->velocity[axis] * grip;
}

void drops_move(Drops *drops, double gravity, double dt) {
    float bubble_grip = (float)(1 - exp(-dt / BUBBLE_DRAG_TIME));
    float foam_grip = (float)(1 - exp(-dt / FOAM_DRAG_TIME));

    for (Drop *drop = drops->items; drop < drops->items + drops->count; drop++) {
        drop->age += (float)dt;
        if (drop_is_waiting(drop))
            continue;

        /* One that set off during this move has had only the rest of it. */
        double seconds = drop->age < dt ? drop->age : dt;
        if (drop->kind == DROP_SPRAY)
            drop_fall(drop, gravity, seconds);
        else if (drop->kind == DROP_BUBBLE)
            rise(drop, gravity, bubble_grip, seconds);
        else if (drop->kind == DROP_FOAM)
            drift(drop, foam_grip, seconds);
        else
            coast(drop, seconds);
    }
}

void drops_sweep(Drops *drops) {
    uint32_t kept = 0;
    bool after_gap = true;

    for (uint32_t i = 0; i < drops->count; i++) {
        Drop *drop = &drops->items[i];
        if (drop->age >= drop->lifetime) {
            after_gap = true;
            continue;
        }

        if (after_gap)
            drop->bond = 0;
        after_gap = false;

        if (kept < i)
            drops->items[kept] = *drop;
        kept++;
    }
    drops->count = kept;
}

void drop_save(const Drop *drop, Buffer *out) {
    buffer_u32(out, drop->kind);
    buffer_f64s(out, drop->position, 3);
    buffer_f32s(out, drop->velocity, 3);
    buffer_f32s(out, (float[]){drop->radius, drop->age, drop->lifetime, drop->bond}, 4);
}

void drops_save(const Drops *drops, Buffer *out) {
    buffer_u32(out, drops->count);
    for (uint32_t i = 0; i < drops->count; i++)
        drop_save(&drops->items[i], out);
}

bool drop_load(Drop *drop, Reader *reader) {
    drop->kind = reader_u32(reader);
    reader_f64s(reader, drop->position, 3, SAVED_BOUND);
    reader_f32s(reader, drop->velocity, 3, SAVED_BOUND);
    reader_f32s(reader, &drop->radius, 1, SAVED_BOUND);
    reader_f32s(reader, &drop->age, 1, LONGEST_DROP_LIFE);
    reader_f32s(reader, &drop->lifetime, 1, LONGEST_DROP_LIFE);
    reader_f32s(reader, &drop->bond, 1, LONGEST_DROP_LIFE);
    return drop->kind < DROP_KIND_COUNT && drop->radius > 0 && drop->lifetime > 0;
}

void drops_load(Drops *drops, Reader *reader) {
    assert(drops->items);
    drops->count = 0;

    uint32_t count = reader_u32(reader);
    if (count > MOST_DROPS)
        reader->failed = true;

    while (drops->count < count && !reader->failed) {
        if (drop_load(&drops->items[drops->count], reader))
            drops->count++;
        else
            reader->failed = true;
    }
}
