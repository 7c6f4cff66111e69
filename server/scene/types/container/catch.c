/* Liquid that falls on a container: into its mouth, or off its outside. A parcel's way is followed in the
 * mesh's own space, in which the vessel stands still, by steps too short to pass through it. */
#include <stdlib.h>

#include "media/cavity/cavity.h"
#include "scene/types/container/state.h"

#define STEP_SHARE 0.1  /* of the mesh's least side */
#define SKIN 1e-3       /* of its height: how far from a wall liquid is put */
#define BOX_MARGIN 0.02 /* of its size */

#define WALL_CLEARANCE 1.2 /* radii of the stream */

/* Liquid never stands on the outside: it spreads at this share of sqrt(g size), at least. */
#define SPREADING_SPEED 0.2
/* And it clings, so that it runs off at no more than this. */
#define CLINGING_SPEED 0.55
/* Liquid on an inner wall has joined the rest when it is within this share of the size above it, or has been
 * inside for this many times sqrt(size / g). */
#define JOINING_HEIGHT 0.02
#define LONGEST_INSIDE 8.0

/* What a whole vessel of liquid does, falling in at sqrt(g size). */
#define LANDING_STIR 0.25
#define LANDING_AGITATION 4.0

enum { MOST_STEPS = 64 };

/* One vessel, for one tick. */
typedef struct {
    Object *container;
    const Scene *scene;
    uint64_t key;
    Placing now, before;
    const Rings *outside, *inside; /* the second is NULL if it is closed */
    LiquidPlane plane;
    double size, natural_speed; /* sqrt(g size) */
    double longest_step, skin;  /* in the mesh's space */
} Catcher;

/* A parcel on its way, in the mesh's space. */
typedef struct {
    Parcel *parcel;
    Vector from, to; /* of the step under way */
    Vector step;
    int steps;
    bool touched;
} Passage;

/* Liquid keeps only the part of its velocity that runs along a wall. */
static void slide(const Catcher *catcher, Passage *passage, Vector normal, Vector aside) {
    double dt = scene_dt(catcher->scene);
    Vector wall_moved = vector_sub(placing_to_world(&catcher->now, passage->to),
                                   placing_to_world(&catcher->before, passage->to));
    double wall_speed = fmin(vector_normalize(&wall_moved) / dt, catcher->natural_speed);
    Vector wall_velocity = vector_scale(wall_moved, wall_speed);

    Vector away = placing_normal(&catcher->now, normal);
    Vector velocity = vector_sub(vector_load(passage->parcel->drop.velocity), wall_velocity);
    velocity = vector_step(velocity, away, fmax(-vector_dot(velocity, away), 0));

    double speed = vector_length(velocity);
    double fastest = CLINGING_SPEED * catcher->natural_speed;
    if (!passage->parcel->vessel && speed > fastest)
        velocity = vector_scale(velocity, fastest / speed);

    /* `aside` is the way off a level top. */
    double lacking = SPREADING_SPEED * catcher->natural_speed - speed;
    if (lacking > 0)
        velocity = vector_step(velocity, vector_unit(placing_turn(&catcher->now, aside)), lacking);

    vector_store(passage->parcel->drop.velocity, vector_add(velocity, wall_velocity));
    passage->step = vector_scale(placing_unturn(&catcher->now, velocity), dt / passage->steps);
    passage->touched = true;
}

static void land(const Catcher *catcher, Parcel *parcel, Vector place) {
    Object *container = catcher->container;
    double share = parcel->volume / container_capacity(container);
    parcel_land(parcel, place);
    if (share == 0)
        return;

    contents_pour_in(container, share, &parcel->tint);

    const float *velocity = parcel->drop.velocity;
    double strength = fmin(share, 1);
    double jolt = vector_length(vector_load(velocity)) / catcher->natural_speed;
    container_agitate(container, LANDING_AGITATION * strength * jolt);
    container_stir(container, catcher->scene,
                   (double[]){LANDING_STIR * strength * velocity[0], LANDING_STIR * strength * velocity[2]});
}

static double height_over_liquid(const Catcher *catcher, Vector own) {
    return plane_height(&catcher->plane, placing_turn(&catcher->now, own));
}

static void step_inside(const Catcher *catcher, Passage *passage) {
    const Rings *rings = catcher->inside;
    Parcel *parcel = passage->parcel;

    double from = height_over_liquid(catcher, passage->from), to = height_over_liquid(catcher, passage->to);
    if (to <= 0 && to < from) {
        double share = from > 0 ? from / (from - to) : 0;
        Vector place = vector_step(passage->from, vector_sub(passage->to, passage->from), share);
        land(catcher, parcel, placing_to_world(&catcher->now, place));
        return;
    }

    RingPlace place = rings_locate(rings, passage->to);
    if (place.height > rings->high) {
        parcel->vessel = 0;
        return;
    }

    /* The stream is drawn round, so its middle keeps off the wall, as far as there is room. */
    double metres_a_unit = vector_length(placing_turn(&catcher->now, place.normal));
    double clearance = fmin(WALL_CLEARANCE * parcel_radius(parcel) / metres_a_unit, place.radius / 2);
    double depth = fmin((rings->high - place.height) / (2 * clearance + catcher->skin), 1);
    double overstep = place.outside + clearance * depth;

    bool on_wall = overstep > 0;
    if (on_wall) {
        passage->to = vector_step(passage->to, place.normal, -overstep - catcher->skin);
        slide(catcher, passage, vector_scale(place.normal, -1), (Vector){0, 0, 0});
    }

    bool has_joined = on_wall && to < JOINING_HEIGHT * catcher->size;
    bool is_late = parcel->drop.age + 2 * scene_dt(catcher->scene) >= parcel->drop.lifetime;
    if (has_joined || is_late || place.height < rings->low)
        land(catcher, parcel, placing_to_world(&catcher->now, passage->to));
}

static void enter(const Catcher *catcher, Passage *passage) {
    Parcel *parcel = passage->parcel;
    parcel->vessel = catcher->key;

    double longest = LONGEST_INSIDE * catcher->size / catcher->natural_speed + 3 * scene_dt(catcher->scene);
    if (parcel->role == PARCEL_FALLING)
        parcel->drop.lifetime = (float)fmin(parcel->drop.age + longest, LONGEST_DROP_LIFE);
    step_inside(catcher, passage);
}

/* Whether the step starts in front of the mouth, and stays within the rim until it reaches its plane. */
static bool heads_for_mouth(const Catcher *catcher, const Passage *passage) {
    const Rings *rings = catcher->inside;
    if (!rings)
        return false;

    double from = vector_dot(passage->from, rings->up) - rings->high;
    double to = vector_dot(passage->to, rings->up) - rings->high;
    if (from < -catcher->skin)
        return false;

    double share = to < 0 && from > to ? fmax(from, 0) / (from - to) : 1;
    Vector last = vector_step(passage->from, vector_sub(passage->to, passage->from), fmin(share, 1));
    return rings_locate(rings, last).outside < 0;
}

static void step_outside(const Catcher *catcher, Passage *passage) {
    const Rings *rings = catcher->outside;
    if (heads_for_mouth(catcher, passage)) {
        if (vector_dot(passage->to, rings->up) < catcher->inside->high)
            enter(catcher, passage);
        return;
    }

    double height = vector_dot(passage->to, rings->up);
    if (height >= rings->high || height <= rings->low)
        return;
    RingPlace place = rings_locate(rings, passage->to);
    if (place.outside >= 0)
        return;

    /* It goes back out by the face that it came in by. */
    double earlier = vector_dot(passage->from, rings->up);
    Vector normal = place.normal;
    double depth = -place.outside;
    if (earlier >= rings->high - catcher->skin) {
        normal = rings->up;
        depth = rings->high - height;
    } else if (earlier <= rings->low + catcher->skin) {
        normal = vector_scale(rings->up, -1);
        depth = height - rings->low;
    }

    passage->to = vector_step(passage->to, normal, depth + catcher->skin);
    slide(catcher, passage, normal, place.outward);
}

static void follow(const Catcher *catcher, Parcel *parcel) {
    Vector start = placing_to_own(&catcher->before, vector_of(parcel->before));
    Vector way = vector_sub(placing_to_own(&catcher->now, vector_of(parcel->drop.position)), start);

    Passage passage = {.parcel = parcel, .to = start};
    passage.steps = (int)fmin(1 + vector_length(way) / catcher->longest_step, MOST_STEPS);
    passage.step = vector_divide(way, passage.steps);

    for (int i = 0; i < passage.steps && parcel_moves(parcel); i++) {
        passage.from = passage.to;
        passage.to = vector_add(passage.from, passage.step);
        if (parcel->vessel)
            step_inside(catcher, &passage);
        else
            step_outside(catcher, &passage);
    }

    if (passage.touched && parcel_moves(parcel))
        vector_put(parcel->drop.position, placing_to_world(&catcher->now, passage.to));
}

static Rings *make_rings(Object *container, const Asset *asset, Error *error) {
    Vector up = {0, 1, 0};
    const Asset *cavity = container->assets[CONTAINER_CAVITY];
    if (cavity && cavity->mesh.rim_count > 0)
        up = cavity_mouth(&cavity->mesh).direction;

    Rings *rings = malloc(sizeof *rings);
    if (!rings) {
        error_no_memory(error);
        return NULL;
    }
    if (!rings_make(rings, &asset->mesh, up, error) || !object_charge(container, sizeof *rings, error)) {
        free(rings);
        return NULL;
    }
    return rings;
}

bool container_open(Object *container, Error *error) {
    const Asset *cavity = container->assets[CONTAINER_CAVITY];
    if (cavity && cavity->mesh.rim_count == 0)
        return error_invalid_at(error, "open",
                                "the mesh's hollow is sealed, so it has no mouth to be open at");

    ContainerState *state = state_of(container);
    state->inside = make_rings(container, container_space(container->assets), error);
    if (!state->inside)
        return false;

    state->outside = make_rings(container, container->assets[CONTAINER_VESSEL], error);
    return state->outside != NULL;
}

/* Most closed vessels are never poured on, so they get their rings only now. With no memory for that, the
 * liquid passes through. */
static bool make_catcher(Catcher *catcher, Object *container, const Scene *scene) {
    ContainerState *state = state_of(container);
    Error no_memory;
    if (!state->outside)
        state->outside = make_rings(container, container->assets[CONTAINER_VESSEL], &no_memory);
    if (!state->outside)
        return false;

    const Rings *rings = state->outside;
    double height = rings->high - rings->low;
    *catcher = (Catcher){
        .container = container,
        .scene = scene,
        .key = pouring_key(container->name),
        .now = placing_of(&container->pose),
        .before = placing_of(&state->previous),
        .outside = rings,
        .inside = state->inside,
        .size = container_size(container),
        .longest_step = STEP_SHARE * fmin(height, fmin(rings->stretch[0], rings->stretch[1])),
        .skin = SKIN * height,
    };
    catcher->natural_speed = sqrt(fmax(scene->config.gravity, LEAST_GRAVITY) * catcher->size);
    if (catcher->before.is_flat)
        catcher->before = catcher->now;
    if (catcher->inside)
        catcher->plane = container_plane(container);
    return !catcher->now.is_flat;
}

static Box reach_of(const Object *container) {
    Box box = object_world_bounds(container, &container->pose);
    double margin = BOX_MARGIN * container_size(container);
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] -= margin;
        box.high[axis] += margin;
    }
    return box;
}

void container_intercept(Object *container, Scene *scene) {
    Pouring *pouring = &scene->pouring;
    uint64_t key = pouring_key(container->name);
    Box reach = reach_of(container);
    Catcher catcher;
    bool is_ready = false;

    for (Parcel *parcel = pouring->parcels; parcel < pouring->parcels + pouring->count; parcel++) {
        if (parcel->vessel == key && !config_of(container)->open)
            parcel->vessel = 0;

        bool is_near = parcel->vessel ? parcel->vessel == key : parcel_may_touch(parcel, &reach);
        if (!is_near || !parcel_moves(parcel))
            continue;

        if (!is_ready && !make_catcher(&catcher, container, scene))
            return;
        is_ready = true;
        follow(&catcher, parcel);
    }
}
