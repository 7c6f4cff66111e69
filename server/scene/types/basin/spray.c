/* A basin's drops, and liquid that is poured into it: throwing them, and the ripples where they land. */
#include "base/deadline.h"
#include "scene/types/basin/basin.h"
#include "scene/types/open_water.h"
#include "scene/view.h"
#include "sim/crown.h"
#include "sim/loop.h"
#include "sim/noise.h"

/* A ripple goes through every mode, so there are only so many a second. Rain can have half of them. */
#define MOST_RIPPLES 1800.0
#define MOST_RAIN 900.0

/* Rain on the usual basin. Drops are drawn larger than life, so that they are seen. */
#define RAIN_HEIGHT 3.5   /* m */
#define RAIN_SPEED 7.0    /* m/s */
#define RAIN_RADIUS 0.007 /* m */
#define HEAVIEST_RAIN 1.5 /* times that radius */

#define RIPPLE_RADIUS 5.0   /* in the drop's radii, if the grid can hold that */
#define LEAST_RIPPLE 0.02   /* a weaker one is left out: its speed, in units of sqrt(g radius) */
#define MOMENTS_A_SECOND 10 /* no more than any tick rate, so that all rates make the same splash */

/* A stream. */
#define STREAM_RIPPLE_RADIUS 2.5 /* in its own radii */
#define HARDEST_PRESS 0.5        /* in g; this makes a dent of about a sixth of its radius */
#define FLUTTER 0.8              /* the share by which its force swings */
#define FLUTTER_RATE 0.27        /* swings a second, in units of sqrt(g / radius): the dent's own rate */

static BasinState *state_of(const Object *basin) {
    return basin->state;
}

void basin_throw_spray(Object *basin, const Scene *scene, const Bump *impact) {
    const BasinConfig *config = basin->config;
    if (config->spray == 0)
        return;

    /* Each splash differs by when and where it is, so a loop's are the same each time round. */
    uint32_t moment = noise_cell(round(basin_time(scene) * MOMENTS_A_SECOND));
    uint32_t column = noise_cell(round(impact->x / impact->radius));
    uint32_t row = noise_cell(round(impact->z / impact->radius));

    const double *centre = basin->pose.position;
    Blow blow = {.position = {centre[0] + impact->x - config->size[0] / 2, centre[1],
                              centre[2] + impact->z - config->size[1] / 2},
                 .radius = fmin(impact->radius, fmax(config->size[0], config->size[1]) / 2),
                 .speed = impact->size,
                 .amount = config->spray,
                 .gravity = scene->config.gravity,
                 .seed = noise_hash(basin_seed(basin, scene), moment, column, row, 0)};
    crown_throw(&state_of(basin)->drops, &blow);
}

static double rain_wanted(const BasinConfig *config) {
    return config->rain * config->size[0] * config->size[1];
}

static void add_rain(Object *basin, const Scene *scene) {
    const BasinConfig *config = basin->config;
    double proportion = basin_proportion(config);
    double excess = rain_wanted(config) / MOST_RAIN;

    Shower shower = {.size = {config->size[0], config->size[1]},
                     .rate = loop_rate(scene_period(scene), fmin(rain_wanted(config), MOST_RAIN)),
                     .height = RAIN_HEIGHT * proportion,
                     .speed = RAIN_SPEED * sqrt(proportion),
                     .radius = RAIN_RADIUS * proportion * clamp(cbrt(excess), 1, HEAVIEST_RAIN),
                     .seed = basin_seed(basin, scene)};
    memcpy(shower.centre, basin->pose.position, sizeof shower.centre);

    double tick = (double)scene_tick_in_period(scene, scene->tick - 1);
    double tick_rate = scene->config.tick_rate;
    crown_rain(&state_of(basin)->drops, &shower, tick / tick_rate, (tick + 1) / tick_rate);
}

/* One tick's meeting of a basin's drops with its surface. */
typedef struct {
    Object *basin;
    double gravity, dt;
    int ripples_left;
} Landing;

/* A drop's energy goes with r³ V², and a ripple's with R³ v². So v = V (r / R)^1.5 gives the waves the same
 * share of it on any grid: about 3%. */
static void ripple(Landing *landing, const Drop *drop, const double place[2]) {
    Modes *waves = &state_of(landing->basin)->waves;
    double radius = fmax(RIPPLE_RADIUS * drop->radius, bump_least_radius(&waves->grid));
    double ratio = drop->radius / radius;
    double speed = drop->velocity[1] * ratio * sqrt(ratio);
    if (fabs(speed) < LEAST_RIPPLE * sqrt(landing->gravity * radius))
        return;

    bump_add(waves->speed, &waves->grid, BUMP_HAT, &(Bump){place[0], place[1], radius, speed});
    landing->ripples_left--;

    Error stop;
    if (!deadline_check(&stop))
        landing->ripples_left = 0;
}

/* Drops land at the rest level: the true height would cost as much as a ripple does, for each drop and tick.
 */
static void land(Landing *landing, Drop *drop) {
    Object *basin = landing->basin;
    double under = basin->pose.position[1] - drop->position[1];
    if (under < 0 || drop->velocity[1] >= 0)
        return;

    /* Where it crossed the surface, within this tick. */
    double since = fmin(under / -drop->velocity[1], landing->dt);
    Vector crossing = vector_step(vector_of(drop->position), vector_load(drop->velocity), -since);
    double place[2];
    if (basin_locate(basin, crossing.x, crossing.z, place) > 0) {
        if (under > state_of(basin)->depth)
            drop_end(drop);
        return;
    }

    drop_end(drop);
    vector_put(drop->position, (Vector){crossing.x, basin->pose.position[1], crossing.z});
    if (landing->ripples_left > 0)
        ripple(landing, drop, place);
    if (drop->kind == DROP_RAIN)
        crown_raindrop(&state_of(basin)->drops, drop, landing->gravity);
}

bool basin_step_drops(Object *basin, const Scene *scene) {
    const BasinConfig *config = basin->config;
    Drops *drops = &state_of(basin)->drops;
    if (config->rain > 0)
        add_rain(basin, scene);
    if (drops->count == 0)
        return config->rain > 0;

    Landing landing = {.basin = basin, .gravity = scene->config.gravity, .dt = scene_dt(scene)};
    landing.ripples_left = (int)ceil(MOST_RIPPLES * landing.dt);
    drops_move(drops, landing.gravity, landing.dt);

    /* Beads that rain adds on the way have their turn next tick. */
    uint32_t count = drops->count;
    for (uint32_t i = 0; i < count; i++) {
        if (!drop_is_waiting(&drops->items[i]))
            land(&landing, &drops->items[i]);
    }
    drops_sweep(drops);

    /* Even if the last has just gone: it may have left a ripple. */
    return true;
}

double basin_ripples_a_second(const Object *basin) {
    const double usual_share = 0.25; /* of the most, over the flight of a splash */
    double rain = fmin(rain_wanted(basin->config), MOST_RAIN);
    return rain + (state_of(basin)->drops.count > 0 ? usual_share * MOST_RIPPLES : 0);
}

/* Each parcel's momentum, volume x speed, goes into the water within about a radius³. A steady force would
 * only hold a dent open. A real stream flutters as it drags air in, and that is what sends out rings. */
static void press(Object *basin, const Scene *scene, const Falling *falling, const double place[2]) {
    Modes *waves = &state_of(basin)->waves;
    double gravity = scene->config.gravity;
    double radius = fmax(STREAM_RIPPLE_RADIUS * falling->radius, bump_least_radius(&waves->grid));

    double unbounded = falling->volume * fabs(falling->velocity[1]) / (radius * radius * radius);
    double most = HARDEST_PRESS * gravity * scene_dt(scene);
    if (unbounded * most == 0)
        return;
    double speed = unbounded * most / (unbounded + most);

    /* The stream's own width changes as it runs, and would make the phase jump. The grid's does not. */
    double rate = FLUTTER_RATE * sqrt(gravity / bump_least_radius(&waves->grid));
    double swings = loop_rate(scene_period(scene), rate) * basin_time(scene);
    speed *= 1 + FLUTTER * sin(2 * M_PI * (swings - floor(swings)));

    bump_add(waves->speed, &waves->grid, BUMP_HAT, &(Bump){place[0], place[1], radius, -speed});
}

bool basin_receive(Object *basin, Scene *scene, const Falling *falling, double place[3]) {
    double level = basin->pose.position[1];
    double from = falling->from[1], to = falling->to[1];
    if (to > level || from < level - state_of(basin)->depth)
        return false;

    double crossing[3], within[2];
    point_blend(falling->from, falling->to, from > level ? (from - level) / (from - to) : 0, crossing);
    if (basin_locate(basin, crossing[0], crossing[2], within) > 0)
        return false;

    press(basin, scene, falling, within);
    basin->awake = true;
    vector_put(place, (Vector){crossing[0], level, crossing[2]});
    return true;
}

/* Each is [x, y, z, vx, vy, vz, radius, age]. */
void basin_print_particles(const ViewItem *item, cJSON *state) {
    if (!basin_has_drops(item->config))
        return;

    static const DropKind kinds[] = {DROP_SPRAY, DROP_RAIN};
    const BasinView *view = item->data;
    cJSON *particles = cJSON_CreateObject();
    for (size_t i = 0; i < COUNT_OF(kinds); i++) {
        cJSON *list = open_water_print_drops(view->drops, view->drop_count, kinds[i], 3);
        json_add(particles, drop_kind_names[kinds[i]], list);
    }
    json_add(state, "particles", particles);
}
