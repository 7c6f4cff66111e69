/* One tick of the liquid in flight. Every parcel falls freely; then each vessel near its way may turn it
 * aside or take it in; then waters and basins may take it. */
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "scene/scene.h"
#include "sim/noise.h"

#define LINGERING_TICKS 2.5f /* for which a parcel stays where it has landed */

/* A splash is measured by the stream's radius r, and by the time sqrt(r / g). */
#define BEADS_IN_THAT_TIME 1.5
#define LEAST_SPLASH_FALL 6.0 /* radii; a stream that has fallen less slips in quietly */
#define HIGHEST_BEAD 7.0      /* radii */
#define BEAD_REBOUND 0.45     /* of the stream's speed, at most */
#define BEAD_SPREAD 0.55      /* its speed outward, as a share of that upward */
#define SMALLEST_BEAD 0.2     /* radii */
#define LARGEST_BEAD 0.55
#define LEAST_RADIUS 1e-12 /* m */

enum { MOST_BEADS_A_PARCEL = 8, VESSELS_AT_ONCE = 256 };

void parcel_land(Parcel *parcel, Vector place) {
    vector_put(parcel->drop.position, place);
    parcel->volume = 0;

    if (parcel->role == PARCEL_SPLASH)
        drop_end(&parcel->drop);
    parcel->role = PARCEL_LANDING;
}

static Box way_of(const Parcel *parcel) {
    Box way;
    for (int axis = 0; axis < 3; axis++) {
        double from = parcel->before[axis], to = parcel->drop.position[axis];
        way.low[axis] = from < to ? from : to;
        way.high[axis] = from < to ? to : from;
    }
    return way;
}

static bool boxes_touch(const Box *a, const Box *b) {
    for (int axis = 0; axis < 3; axis++) {
        if (a->low[axis] > b->high[axis] || b->low[axis] > a->high[axis])
            return false;
    }
    return true;
}

bool parcel_may_touch(const Parcel *parcel, const Box *box) {
    Box way = way_of(parcel);
    return boxes_touch(&way, box);
}

/* Returns the box around all their ways. */
static Box move_parcels(Scene *scene) {
    Pouring *pouring = &scene->pouring;
    Box all = box_empty();

    for (Parcel *parcel = pouring->parcels; parcel < pouring->parcels + pouring->count; parcel++) {
        memcpy(parcel->before, parcel->drop.position, sizeof parcel->before);
        parcel->drop.age += (float)scene_dt(scene);
        if (!parcel_moves(parcel))
            continue;

        drop_fall(&parcel->drop, scene->config.gravity, scene_dt(scene));
        Box way = way_of(parcel);
        box_include(&all, &way);
    }
    return all;
}

typedef struct {
    Object *object;
    double top;
} Obstacle;

static int compare_obstacles(const void *left, const void *right) {
    const Obstacle *a = left, *b = right;
    if (a->top != b->top)
        return a->top > b->top ? -1 : 1;
    return strcmp(a->object->name, b->object->name);
}

/* The highest first, since a parcel may pass several in one tick. */
static void meet_obstacles(Scene *scene, Obstacle *obstacles, size_t count) {
    qsort(obstacles, count, sizeof *obstacles, compare_obstacles);

    for (size_t i = 0; i < count; i++) {
        Error stop;
        if (!scene_check_deadline_at(i, &stop))
            return;
        obstacles[i].object->type->intercept(obstacles[i].object, scene);
    }
}

static void meet_vessels(Scene *scene, const Box *ways) {
    Obstacle obstacles[VESSELS_AT_ONCE];
    size_t count = 0;

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (!object->type->intercept)
            continue;

        /* One that moves may have left behind the liquid that is inside it. */
        Box box = object_world_bounds(object, &object->pose);
        if (!object->awake && !boxes_touch(&box, ways))
            continue;

        obstacles[count] = (Obstacle){object, box.high[1]};
        count++;
        if (count == VESSELS_AT_ONCE) {
            meet_obstacles(scene, obstacles, count);
            count = 0;
        }
    }
    meet_obstacles(scene, obstacles, count);
}

static void offer(Scene *scene, Object *object, Parcel *parcel) {
    Falling falling = {.volume = parcel->volume, .radius = parcel_radius(parcel)};
    memcpy(falling.from, parcel->before, sizeof falling.from);
    memcpy(falling.to, parcel->drop.position, sizeof falling.to);
    vector_put(falling.velocity, vector_load(parcel->drop.velocity));

    double place[3];
    if (!object->type->receive(object, scene, &falling, place))
        return;

    scene->pouring.lost += parcel->volume;
    parcel_land(parcel, vector_of(place));
}

static void meet_waters(Scene *scene) {
    Pouring *pouring = &scene->pouring;
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        Error stop;
        if (!scene_check_deadline_at(i, &stop))
            return;
        if (!object->type->receive)
            continue;

        for (Parcel *parcel = pouring->parcels; parcel < pouring->parcels + pouring->count; parcel++) {
            if (parcel->role == PARCEL_FALLING && !parcel->vessel)
                offer(scene, object, parcel);
        }
    }
}

static double next_chance(uint32_t *seed) {
    *seed = noise_mix(*seed + 1);
    return noise_unit(*seed);
}

/* It is thrown up at `speed` or less, and is gone when it is back at the height from which it set off. */
static Parcel make_bead(const Parcel *landed, double speed, double gravity, uint32_t *seed) {
    double radius = parcel_radius(landed);
    double angle = 2 * M_PI * next_chance(seed);
    double size = next_chance(seed);
    double upward = speed * (1 + next_chance(seed)) / 2;
    Vector outward = {cos(angle), 0, sin(angle)};

    Parcel bead = *landed;
    bead.role = PARCEL_SPLASH;
    bead.drop = (Drop){
        .kind = DROP_SPRAY,
        .radius = (float)fmax(radius * (SMALLEST_BEAD + (LARGEST_BEAD - SMALLEST_BEAD) * size * size),
                              LEAST_RADIUS),
        .lifetime = (float)clamp(2 * upward / gravity, LEAST_RADIUS, LONGEST_DROP_LIFE),
    };
    vector_put(bead.drop.position, vector_step(vector_of(landed->drop.position), outward, radius));
    vector_store(bead.drop.velocity, vector_step((Vector){0, upward, 0}, outward, BEAD_SPREAD * speed));
    memcpy(bead.before, landed->drop.position, sizeof bead.before);
    return bead;
}

/* Beads never take more than half of the list. */
static void splash(Scene *scene, const Parcel *landed) {
    double gravity = scene->config.gravity;
    double radius = parcel_radius(landed);
    double fall_speed = -landed->drop.velocity[1];
    if (gravity == 0 || fall_speed <= sqrt(2 * gravity * LEAST_SPLASH_FALL * radius))
        return;

    uint32_t moment = (uint32_t)scene_tick_in_period(scene, landed->born);
    uint32_t seed = noise_hash(scene_seed(scene), moment, (uint32_t)landed->source, 0, 0);
    double expected = BEADS_IN_THAT_TIME * scene_dt(scene) * sqrt(gravity / radius);
    int count = (int)fmin(expected + next_chance(&seed), MOST_BEADS_A_PARCEL);

    double speed = fmin(BEAD_REBOUND * fall_speed, sqrt(2 * gravity * HIGHEST_BEAD * radius));
    for (int i = 0; i < count && scene->pouring.count < MOST_DROPS / 2; i++) {
        Parcel bead = make_bead(landed, speed, gravity, &seed);
        pouring_add(&scene->pouring, &bead);
    }
}

static void finish_landings(Scene *scene) {
    Pouring *pouring = &scene->pouring;
    uint32_t count = pouring->count;

    for (Parcel *parcel = pouring->parcels; parcel < pouring->parcels + count; parcel++) {
        Drop *drop = &parcel->drop;
        if (parcel->role != PARCEL_LANDING || drop->age >= drop->lifetime)
            continue;

        parcel->role = PARCEL_LANDED;
        drop->lifetime = fminf(drop->age + LINGERING_TICKS * (float)scene_dt(scene), LONGEST_DROP_LIFE);
        splash(scene, parcel);
    }
}

/* The y under which nothing can take liquid. */
static double find_floor(const Scene *scene) {
    double floor = INFINITY;
    for (size_t i = 0; i < scene->object_count; i++) {
        const Object *object = scene->objects[i];
        if (object->type->intercept || object->type->receive)
            floor = fmin(floor, object_world_bounds(object, &object->pose).low[1]);
    }
    return floor;
}

static void sweep(Scene *scene) {
    Pouring *pouring = &scene->pouring;
    double floor = find_floor(scene);
    uint32_t kept = 0;

    for (uint32_t i = 0; i < pouring->count; i++) {
        const Parcel *parcel = &pouring->parcels[i];
        bool out_of_sight = parcel->drop.position[1] < fmin(floor, parcel->lowest);
        if (out_of_sight || parcel->drop.age >= parcel->drop.lifetime) {
            pouring->lost += parcel->volume;
            continue;
        }

        if (kept < i)
            pouring->parcels[kept] = *parcel;
        kept++;
    }
    pouring->count = kept;
}

void pouring_step(Scene *scene) {
    if (scene->pouring.count == 0)
        return;

    Box ways = move_parcels(scene);
    meet_vessels(scene, &ways);
    meet_waters(scene);
    finish_landings(scene);
    sweep(scene);
}

void pouring_release(Scene *scene) {
    Pouring *pouring = &scene->pouring;
    uint64_t last_found = 0;
    if (pouring->count == 0)
        return;

    for (Parcel *parcel = pouring->parcels; parcel < pouring->parcels + pouring->count; parcel++) {
        if (!parcel->vessel || parcel->vessel == last_found)
            continue;

        const Object *vessel = pouring_find(scene, parcel->vessel);
        if (vessel && vessel->type->intercept)
            last_found = parcel->vessel;
        else
            parcel->vessel = 0;
    }
}

const Object *pouring_find(const Scene *scene, uint64_t key) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (pouring_key(scene->objects[i]->name) == key)
            return scene->objects[i];
    }
    return NULL;
}
