/* Poured liquid that falls into a water. A water is seen from the side, so z does not count. */
#include "scene/scene.h"
#include "scene/types/water/water.h"
#include "sim/loop.h"

/* A stream drags the surface along at up to this share of its own speed, once a length of it of this many
 * radii has gone in. */
#define DRAGGED_SPEED 0.3
#define DRAGGING_LENGTH 12.0
#define DRAGGED_WIDTH 2.0 /* radii, to each side */
/* The dent that it makes fills and opens again this many times a second, which sends out ripples. */
#define GULPS_A_SECOND 3.5

static void drag_springs(Object *water, const Scene *scene, const WaterLayout *layout, const Falling *falling,
                         double x) {
    Springs *springs = &((WaterState *)water->state)->springs;
    double length = falling->volume / (M_PI * falling->radius * falling->radius);
    double grip = 1 - exp(-length / (DRAGGING_LENGTH * falling->radius));

    /* A stream that is thinner than the springs' spacing moves them less. */
    double width = DRAGGED_WIDTH * falling->radius / layout->dx;
    double reach = fmax(width, 1);
    double gulp =
        (1 + sin(2 * M_PI * loop_rate(scene_period(scene), GULPS_A_SECOND) * scene_time(scene))) / 2;
    double speed = fmax(DRAGGED_SPEED * falling->velocity[1] * gulp * width / reach, -SPRING_TOP_SPEED);

    double at = (x - layout->x0) / layout->dx;
    int last = (int)clamp(at + reach, 0, springs->count - 1);
    for (int i = (int)clamp(at - reach, 0, last); i <= last; i++) {
        double weight = fmax(1 - fabs(i - at) / reach, 0);
        springs->v[i] += (float)((speed - springs->v[i]) * grip * weight);
    }
    water->awake = true;
}

bool water_receive(Object *water, Scene *scene, const Falling *falling, double place[3]) {
    const WaterConfig *config = water->config;
    WaterLayout layout = water_layout_of(water);
    double x = falling->to[0];
    if (x < layout.x0 || x > layout.x0 + config->width || falling->from[1] < layout.bottom)
        return false;

    double surface = layout.level + water_sample(water, scene, x);
    double from = falling->from[1] - surface, to = falling->to[1] - surface;
    if (to > 0 || falling->velocity[1] > 0)
        return false;

    point_blend(falling->from, falling->to, from > 0 ? from / (from - to) : 0, place);
    drag_springs(water, scene, &layout, falling, place[0]);
    return true;
}
