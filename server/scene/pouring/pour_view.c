#include "scene/pouring/pour_view.h"

#include <stdlib.h>
#include <string.h>

/* Two parcels have gone different ways when they are this many ticks of their speed apart, and some radii. */
#define PARTING_TICKS 2.0
#define PARTING_RADII 2.0
#define OVERTAKEN 0.2 /* a cosine */
/* Room in an item's bounds for beads and the foot of a stream, in radii at the lip. */
#define MARGIN 3.0

const ObjectType pour_type = {.name = "pour"};

/* Marks all the parcels from the source of parcel `first`, and returns how many they are. */
static uint32_t mark_source(const Pouring *pouring, uint32_t first, bool *marked) {
    uint32_t count = 0;
    for (uint32_t i = first; i < pouring->count; i++) {
        if (pouring->parcels[i].source == pouring->parcels[first].source) {
            marked[i] = true;
            count++;
        }
    }
    return count;
}

size_t pour_view_count(const Scene *scene) {
    bool marked[MOST_DROPS];
    memset(marked, 0, scene->pouring.count);

    size_t count = 0;
    for (uint32_t i = 0; i < scene->pouring.count; i++) {
        if (marked[i])
            continue;
        mark_source(&scene->pouring, i, marked);
        count++;
    }
    return count;
}

static double speed_of(const Parcel *parcel) {
    return vector_length(vector_load(parcel->drop.velocity));
}

static bool follows(const Parcel *parcel, const Parcel *ahead, double dt) {
    if (!ahead || ahead->born + 1 != parcel->born)
        return false;

    Vector way = vector_sub(vector_of(ahead->drop.position), vector_of(parcel->drop.position));
    double apart = vector_length(way) - PARTING_RADII * parcel_radius(parcel);
    if (apart <= 0)
        return true;

    /* One that was held up by a vessel may have been overtaken. */
    bool is_ahead =
        vector_dot(vector_unit(way), vector_load(parcel->drop.velocity)) > -OVERTAKEN * speed_of(parcel);
    return is_ahead && apart <= PARTING_TICKS * fmax(speed_of(parcel), speed_of(ahead)) * dt;
}

static Knot *add_knot(PourView *pour, const Scene *scene, const Parcel *parcel) {
    Knot *knot = &pour->knots[pour->count];
    pour->count++;

    *knot = (Knot){.radius = (float)parcel_radius(parcel),
                   .age = parcel->drop.age,
                   .first_radius = parcel->drop.radius,
                   .bond = parcel->drop.bond,
                   .role = parcel->role,
                   .born = (uint32_t)scene_tick_in_period(scene, parcel->born)};
    memcpy(knot->position, parcel->drop.position, sizeof knot->position);
    memcpy(knot->before, parcel->before, sizeof knot->before);
    memcpy(knot->velocity, parcel->drop.velocity, sizeof knot->velocity);
    return knot;
}

static void add_stream(PourView *pour, const Scene *scene, const Parcel *first) {
    const Parcel *end = scene->pouring.parcels + scene->pouring.count;
    const Parcel *ahead = NULL;
    double volume = 0;
    uint64_t vessel = 0;

    for (const Parcel *parcel = first; parcel < end; parcel++) {
        if (parcel->source != first->source)
            continue;
        if (parcel->vessel)
            vessel = parcel->vessel;
        if (parcel->role == PARCEL_SPLASH)
            continue;

        Knot *knot = add_knot(pour, scene, parcel);
        knot->follows = follows(parcel, ahead, pour->dt);
        ahead = parcel;

        volume += parcel->volume;
        if (volume > 0)
            tint_mix(&pour->tint, &parcel->tint, parcel->volume / volume);
    }

    const Object *object = vessel ? pouring_find(scene, vessel) : NULL;
    if (object)
        memcpy(pour->vessel, object->name, NAME_SIZE);
}

static void add_beads(PourView *pour, const Scene *scene, const Parcel *first) {
    const Parcel *end = scene->pouring.parcels + scene->pouring.count;
    for (const Parcel *parcel = first; parcel < end; parcel++) {
        if (parcel->source == first->source && parcel->role == PARCEL_SPLASH)
            add_knot(pour, scene, parcel);
    }
}

/* The item is at the world's origin, unturned. */
static void find_bounds(ViewItem *item) {
    const PourView *pour = item->data;
    item->bounds = box_empty();

    for (const Knot *knot = pour->knots; knot < pour->knots + pour->count; knot++) {
        Box box;
        for (int axis = 0; axis < 3; axis++) {
            box.low[axis] = knot->position[axis] - MARGIN * knot->first_radius;
            box.high[axis] = knot->position[axis] + MARGIN * knot->first_radius;
        }
        box_include(&item->bounds, &box);
    }
}

static bool add_item(View *view, const Scene *scene, const Parcel *first, uint32_t count, Error *error) {
    size_t bytes = sizeof(PourView) + count * sizeof(Knot);
    PourView *pour = malloc(bytes);
    if (!pour)
        return error_no_memory(error);

    *pour = (PourView){.tint = first->tint,
                       .is_clear = first->is_clear,
                       .gravity = scene->config.gravity,
                       .dt = scene_dt(scene)};
    add_stream(pour, scene, first);
    add_beads(pour, scene, first);

    ViewItem *item = &view->items[view->item_count];
    view->item_count++;
    view->bytes += sizeof *item + bytes;
    *item = (ViewItem){.type = &pour_type,
                       .data = pour,
                       .data_bytes = bytes,
                       .pose = {.rotation = {0, 0, 0, 1}, .scale = {1, 1, 1}},
                       .foreground = first->foreground};
    find_bounds(item);
    return true;
}

bool pour_view_add(View *view, const Scene *scene, Error *error) {
    const Pouring *pouring = &scene->pouring;
    bool marked[MOST_DROPS];
    memset(marked, 0, pouring->count);

    for (uint32_t i = 0; i < pouring->count; i++) {
        if (marked[i])
            continue;

        uint32_t count = mark_source(pouring, i, marked);
        if (!add_item(view, scene, &pouring->parcels[i], count, error))
            return false;
    }
    return true;
}

void pour_view_rewind(ViewItem *item, double share) {
    PourView *pour = item->data;
    for (uint32_t i = 0; i < pour->count; i++) {
        Knot *knot = &pour->knots[i];

        /* The newest had not yet left the lip, where the one ahead of it was. */
        bool is_new = knot->age == 0 && knot->follows;
        point_blend(knot->position, is_new ? knot[-1].before : knot->before, share, knot->position);
        knot->age = fmaxf(knot->age - (float)(share * pour->dt), 0);
    }

    /* And a knot that was a tick nearer to the lip was as thick as the one behind it is. */
    for (uint32_t i = 0; i + 1 < pour->count; i++) {
        Knot *knot = &pour->knots[i];
        if (!knot[1].follows)
            continue;

        knot->radius += (float)share * (knot[1].radius - knot->radius);
        for (int axis = 0; axis < 3; axis++)
            knot->velocity[axis] += (float)share * (knot[1].velocity[axis] - knot->velocity[axis]);
    }
    find_bounds(item);
}
