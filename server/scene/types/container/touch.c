/* Touching a container knocks its liquid sideways, as the frame shows it, and away from the finger. */
#include "scene/sight.h"
#include "scene/types/container/state.h"

/* A physical knock of speed v tilts the surface by w v / g, and w goes with sqrt(g / size). So this share of
 * sqrt(g size) tilts any vessel's by about a quarter. The classic model knows no size. */
#define PHYSICAL_KNOCK 0.12
#define CLASSIC_KNOCK 1.6 /* m/s */
#define MOST_KNOCK 500.0
/* This share goes along the line of sight as well, so that the liquid swirls. */
#define INWARD_SHARE 0.3

/* An open vessel with less room than this share is knocked more gently, so that one touch does not spill it.
 */
#define SAFE_ROOM 0.35
#define GENTLEST 0.1

cJSON *container_touch(Object *container, const Scene *scene, const Sightline *sight, double distance) {
    const ContainerConfig *config = config_of(container);
    double speed = CLASSIC_KNOCK;
    if (config->wobble.model == WOBBLE_PHYSICAL)
        speed = PHYSICAL_KNOCK * sqrt(fmax(scene->config.gravity, LEAST_GRAVITY) * container_size(container));
    if (config->open)
        speed *= clamp((1 - state_of(container)->contents.share) / SAFE_ROOM, GENTLEST, 1);
    speed = fmin(speed, MOST_KNOCK);

    Vector from_middle = vector_sub(sight_point(sight, distance), vector_of(container->pose.position));
    double rightwards = vector_dot(from_middle, sight->right) > 0 ? -speed : speed;
    Vector inward = vector_cross((Vector){0, 1, 0}, sight->right);
    Vector knock = vector_step(vector_scale(sight->right, rightwards), inward, INWARD_SHARE * speed);

    cJSON *impact = cJSON_CreateObject();
    json_add(impact, "impulse", cJSON_CreateDoubleArray((double[]){knock.x, 0, knock.z}, 3));
    return impact;
}
