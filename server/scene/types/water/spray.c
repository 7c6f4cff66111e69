/* A water's drops: throwing them, and what happens where they meet its surface. */
#include <string.h>
#include <xxhash.h>

#include "scene/types/open_water.h"
#include "scene/types/water/water.h"
#include "scene/view.h"
#include "sim/noise.h"

/* Rain falls from this share of the water's width, which is above a 16:9 frame that the water fills. A long,
 * low water is seldom seen whole, so its width counts only up to some times its height. */
#define RAIN_HEIGHT 0.6
#define WIDEST_SEEN 8.0

#define PLUME_HEAD_START 1.35
#define PLUNGE_DEPTH 0.6 /* of the water's height: the deepest that an impact drives air */

/* A drop's momentum moves the water down to this many of its own radii. */
#define RIPPLE_DEPTH 9.0
#define RIPPLE_SHARE 0.25 /* of its speed, which is the most that it gives a spring */

/* What a drop or bubble leaves on the surface. */
#define LEAST_FALL 7.0 /* in its own radii, for it to leave anything */
#define FLECK_SIZE 0.9 /* in its own radii */
#define FLECK_LIFE 9.0 /* in units of sqrt(radius / g) */

#define MOMENTS_A_SECOND 10 /* no more than any tick rate, so that all rates make the same splash */

enum { MOST_NEIGHBOURS = 8 };

/* Waters with the same settings still splash differently. */
static uint32_t seed_of(const Object *water, const Scene *scene) {
    return (uint32_t)XXH3_64bits_withSeed(water->name, strlen(water->name), scene_seed(scene));
}

static Splasher splasher_at(const Object *water, const Scene *scene, double x, double y, double half_width,
                            const double velocity[2]) {
    const WaterConfig *config = water->config;

    /* Each splash differs by when and where it is, so a loop's are the same each time round. */
    uint64_t tick = scene_tick_in_period(scene, scene->tick);
    uint32_t moment = noise_cell(round((double)tick / scene->config.tick_rate * MOMENTS_A_SECOND));
    uint32_t place = noise_cell(round(x / fmax(half_width, config->width / MOST_DROPS)));

    return (Splasher){
        .position = {x, y, water->pose.position[2]},
        .half_width = fmin(half_width, config->width / 2),
        .velocity = {velocity[0], velocity[1]},
        .amount = config->spray,
        .gravity = scene->config.gravity,
        .seed = noise_hash(seed_of(water, scene), moment, place, 0, 0),
    };
}

void water_throw_spray(Object *water, const Scene *scene, double x, double half_width,
                       const double velocity[2], bool has_body) {
    const WaterConfig *config = water->config;
    if (config->spray == 0)
        return;

    WaterLayout layout = water_layout_of(water);
    x = clamp(x, layout.x0, layout.x0 + config->width);
    double y = layout.level + water_sample(water, scene, x);
    Splasher splasher = splasher_at(water, scene, x, y, half_width, velocity);

    Drops *drops = &((WaterState *)water->state)->drops;
    water->awake = true;
    if (velocity[1] > 0) {
        /* An impact lifts the springs as fast as it does the spray, which has to outrun them to be seen. */
        if (!has_body)
            splasher.velocity[1] *= PLUME_HEAD_START;
        splash_leave(drops, &splasher);
        return;
    }

    splash_enter(drops, &splasher);
    if (!has_body)
        splash_plunge(drops, &splasher, PLUNGE_DEPTH * config->height);
}

void water_trail_air(Object *water, const Scene *scene, const double position[2], double from_y,
                     double half_width, const double velocity[2]) {
    if (((const WaterConfig *)water->config)->spray == 0)
        return;

    Drops *drops = &((WaterState *)water->state)->drops;
    double level = water_layout_of(water).level;
    Splasher splasher = splasher_at(water, scene, position[0], position[1], half_width, velocity);
    splash_trail(drops, &splasher, level - from_y, level - position[1]);
    if (drops->count > 0)
        water->awake = true;
}

static void add_rain(Object *water, const Scene *scene) {
    const WaterConfig *config = water->config;
    WaterLayout layout = water_layout_of(water);
    Rain rain = {
        .left = layout.x0,
        .width = config->width,
        .level = layout.level,
        .z = water->pose.position[2],
        .height = RAIN_HEIGHT * fmin(config->width, WIDEST_SEEN * config->height),
        .rate = config->rain,
        .seed = seed_of(water, scene),
    };

    double tick = (double)scene_tick_in_period(scene, scene->tick - 1);
    double tick_rate = scene->config.tick_rate;
    splash_rain(&((WaterState *)water->state)->drops, &rain, tick / tick_rate, (tick + 1) / tick_rate);
}

/* One tick's meeting of a water's drops with its surface. */
typedef struct {
    Object *water;
    WaterState *state;
    Scene *scene;
    WaterLayout layout;
    double right_end;

    int neighbour_count; /* -1 until a drop has strayed past an end */
    Object *neighbours[MOST_NEIGHBOURS];
} Meeting;

static double place_on(const WaterLayout *layout, double x) {
    return (x - layout->x0) / layout->dx;
}

/* The swell is slow to work out, so only the springs under some drop get their lift. */
static void find_lifts(const Meeting *meeting) {
    const Drops *drops = &meeting->state->drops;
    double left = INFINITY, right = -INFINITY;
    for (uint32_t i = 0; i < drops->count; i++) {
        double x = drops->items[i].position[0];
        left = x < left ? x : left;
        right = x > right ? x : right;
    }

    int end = meeting->state->springs.count - 1;
    int first = (int)clamp(place_on(&meeting->layout, left) - 1, 0, end - 1);
    int last = (int)clamp(place_on(&meeting->layout, right) + 2, 1, end);
    for (int i = first; i <= last; i++)
        meeting->state->lifts[i] = water_lift(meeting->water, &meeting->layout, meeting->scene, i);
}

static double surface_at(const Meeting *meeting, double x) {
    const WaterState *state = meeting->state;
    return meeting->layout.level +
           springs_interpolate(state->lifts, state->springs.count, place_on(&meeting->layout, x));
}

/* The two springs beside the drop share its momentum. Its area is pi r², and that of the water that it moves
 * is their spacing times RIPPLE_DEPTH r. */
static void ripple(Object *water, const Drop *drop) {
    Springs *springs = &((WaterState *)water->state)->springs;
    WaterLayout layout = water_layout_of(water);
    double share = fmin(M_PI * drop->radius / (RIPPLE_DEPTH * layout.dx), RIPPLE_SHARE);

    double at = clamp(place_on(&layout, drop->position[0]), 0, springs->count - 1);
    int left = (int)fmin(at, springs->count - 2);
    double weights[2] = {1 - (at - left), at - left};

    /* Each is drawn towards the drop's speed, so that no number of drops can drive it faster than that. */
    for (int i = 0; i < 2; i++) {
        float *speed = &springs->v[left + i];
        *speed += (float)((drop->velocity[1] - *speed) * share * weights[i]);
    }
    water->awake = true;
}

static void turn_to_foam(Drop *drop, double surface, double gravity) {
    const float kept_speed = 0.25f;
    double radius = FLECK_SIZE * drop->radius;
    *drop = (Drop){
        .kind = DROP_FOAM,
        .position = {drop->position[0], surface, drop->position[2]},
        .velocity = {kept_speed * drop->velocity[0]},
        .radius = (float)radius,
        .lifetime =
            (float)fmin(FLECK_LIFE * sqrt(radius / fmax(gravity, LEAST_SPLASH_GRAVITY)), LONGEST_DROP_LIFE),
    };
}

static double gap_between(const Object *a, const Object *b) {
    double reach = (((const WaterConfig *)a->config)->width + ((const WaterConfig *)b->config)->width) / 2;
    return fabs(a->pose.position[0] - b->pose.position[0]) - reach;
}

/* The other waters that are less than this one's width away. */
static void find_neighbours(Meeting *meeting) {
    const Scene *scene = meeting->scene;
    double width = meeting->right_end - meeting->layout.x0;
    meeting->neighbour_count = 0;

    for (size_t i = 0; i < scene->object_count && meeting->neighbour_count < MOST_NEIGHBOURS; i++) {
        Object *other = scene->objects[i];
        if (other->type != &water_type || other == meeting->water ||
            gap_between(meeting->water, other) > width)
            continue;
        meeting->neighbours[meeting->neighbour_count] = other;
        meeting->neighbour_count++;
    }
}

/* A drop that has flown past an end falls into another water, or out of sight. */
static void follow_stray(Meeting *meeting, Drop *drop) {
    if (meeting->neighbour_count < 0)
        find_neighbours(meeting);

    double x = drop->position[0], y = drop->position[1];
    double lowest = meeting->layout.bottom;
    for (int i = 0; i < meeting->neighbour_count; i++) {
        Object *other = meeting->neighbours[i];
        WaterLayout layout = water_layout_of(other);
        if (x < layout.x0 || x > layout.x0 + ((const WaterConfig *)other->config)->width)
            continue;

        lowest = fmin(lowest, layout.bottom);
        if (y < layout.level && y > layout.bottom) {
            ripple(other, drop);
            drop_end(drop);
            return;
        }
    }

    if (y < lowest)
        drop_end(drop);
}

static void meet_falling(Meeting *meeting, Drop *drop, bool over_water, double surface) {
    if (drop->velocity[1] > 0)
        return;
    if (!over_water) {
        follow_stray(meeting, drop);
        return;
    }
    if (drop->position[1] > surface)
        return;

    /* A lump that has hardly fallen sinks back, and leaves no trace. */
    double gravity = meeting->scene->config.gravity;
    double speed = drop->velocity[1];
    if (speed * speed < 2 * gravity * LEAST_FALL * drop->radius) {
        if (drop->position[1] + drop->radius < surface)
            drop_end(drop);
        return;
    }

    ripple(meeting->water, drop);
    drop->position[1] = surface;
    if (drop->kind == DROP_RAIN)
        splash_raindrop(&meeting->state->drops, drop, gravity, seed_of(meeting->water, meeting->scene));
    turn_to_foam(drop, surface, gravity);
}

static void meet_bubble(const Meeting *meeting, Drop *bubble, double surface) {
    double *y = &bubble->position[1];
    *y = fmax(*y, meeting->layout.bottom + bubble->radius);

    /* One that is still going down is in the open cavity, and the water will close over it. */
    if (*y > surface && bubble->velocity[1] > 0)
        turn_to_foam(bubble, surface, meeting->scene->config.gravity);
}

static void meet(Meeting *meeting, Drop *drop) {
    double x = drop->position[0];
    bool over_water = x >= meeting->layout.x0 && x <= meeting->right_end;
    double surface = surface_at(meeting, x);

    bool is_liquid = drop->kind == DROP_SPRAY || drop->kind == DROP_RAIN;

    if (!is_liquid && !over_water)
        drop_end(drop);
    else if (water_floats(drop))
        drop->position[1] = surface;
    else if (is_liquid)
        meet_falling(meeting, drop, over_water, surface);
    else if (drop->kind == DROP_BUBBLE && !drop_is_waiting(drop))
        meet_bubble(meeting, drop, surface);
}

static void meet_surface(Object *water, Scene *scene) {
    Meeting meeting = {.water = water, .state = water->state, .scene = scene, .neighbour_count = -1};
    meeting.layout = water_layout_of(water);
    meeting.right_end = meeting.layout.x0 + ((const WaterConfig *)water->config)->width;
    find_lifts(&meeting);

    /* Beads that rain adds on the way have their turn next tick. */
    Drops *drops = &meeting.state->drops;
    uint32_t count = drops->count;
    for (uint32_t i = 0; i < count; i++) {
        Drop *drop = &drops->items[i];
        if (i > 0 && drop[-1].kind != DROP_SPRAY)
            drop->bond = 0;
        if (drop->age < drop->lifetime)
            meet(&meeting, drop);
    }
}

bool water_step_drops(Object *water, Scene *scene) {
    const WaterConfig *config = water->config;
    Drops *drops = &((WaterState *)water->state)->drops;
    if (config->rain > 0)
        add_rain(water, scene);
    if (drops->count == 0)
        return config->rain > 0;

    drops_move(drops, scene->config.gravity, scene_dt(scene));
    meet_surface(water, scene);
    drops_sweep(drops);

    /* Even if the last has just gone: it may have left a ripple. */
    return true;
}

/* Each is [x, y, vx, vy, radius, age]. */
void water_print_particles(const ViewItem *item, cJSON *state) {
    if (!water_has_drops(item->config))
        return;

    const WaterView *view = item->data;
    cJSON *particles = cJSON_CreateObject();
    for (DropKind kind = 0; kind < DROP_KIND_COUNT; kind++)
        json_add(particles, drop_kind_names[kind],
                 open_water_print_drops(view->drops, view->drop_count, kind, 2));
    json_add(state, "particles", particles);
}
