/* Pointing at a body, and touching it. */
#include "scene/scene.h"
#include "scene/sight.h"
#include "scene/types/body/body.h"

/* A touch gives the speed of a fall from this share of its size, or of the frame's height if that is less. */
#define HOP_SHARE 0.8
#define MOST_HOP_OF_FRAME 0.15
/* The share of that speed that goes sideways, for a touch at its very edge. */
#define SIDEWAYS_SHARE 0.4
#define LEAST_GRAVITY 1.0 /* m/s², so that a weightless body moves too */
#define MOST_IMPULSE 1e12
#define SUNK 0.99

/* A line from the place towards +x crosses the outline an odd number of times if it starts inside. */
static bool encloses(const Points *outline, const double place[2]) {
    bool inside = false;
    for (int i = 0; i < outline->count; i++) {
        const double *from = outline->at[i], *to = outline->at[(i + 1) % outline->count];
        if ((from[1] > place[1]) == (to[1] > place[1]))
            continue;

        double crossing = from[0] + (to[0] - from[0]) * (place[1] - from[1]) / (to[1] - from[1]);
        if (place[0] < crossing)
            inside = !inside;
    }
    return inside;
}

bool body_meet(const Object *body, const Scene *scene, Sightline *sight, double *distance) {
    BodyConfig config = *body_config(body);
    double place[3];
    if (!sight_meets_picture(sight, body, &config.material.sprite, distance, place))
        return false;

    body_resolve_shape(body, &config);
    if (config.shape == BODY_CIRCLE)
        return hypot(place[0], place[1]) <= config.radius;
    return config.shape == BODY_BOX || encloses(&config.points, place);
}

/* One that floats is ducked, and any other hops, away from the finger. The new velocity replaces the old, so
 * that many touches are no harder than one. */
cJSON *body_touch(Object *body, const Scene *scene, const Sightline *sight, double distance) {
    if (body_config(body)->motion != BODY_DYNAMIC)
        return NULL;

    body_fit_hull(body);
    const BodyState *state = body_state(body);
    double hop =
        fmin(HOP_SHARE * sqrt(state->hull.area), MOST_HOP_OF_FRAME * sight_frame_height(sight, distance));
    double speed = sqrt(2 * fmax(scene->config.gravity, LEAST_GRAVITY) * hop);

    Box box = object_world_bounds(body, &body->pose);
    double from_left = (sight_point(sight, distance).x - box.low[0]) / (box.high[0] - box.low[0]);
    bool floats = state->submerged > 0 && state->submerged < SUNK;
    double change[2] = {SIDEWAYS_SHARE * speed * (1 - 2 * from_left) - state->rigid.motion.vx,
                        (floats ? -speed : speed) - state->rigid.motion.vy};

    for (int i = 0; i < 2; i++)
        change[i] = clamp(change[i] * body_mass(body), -MOST_IMPULSE, MOST_IMPULSE);
    cJSON *impact = cJSON_CreateObject();
    json_add(impact, "impulse", cJSON_CreateDoubleArray(change, 2));
    return impact;
}
