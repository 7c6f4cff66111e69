/* Pointing at a water. Its impact for a touch is made in impact.c. */
#include "scene/scene.h"
#include "scene/sight.h"
#include "scene/types/water/water.h"

/* A touch in the air still splashes, up to this share of the frame's height above the surface. */
#define AIR_SHARE 0.12

/* How far above the surface the sight passes. INFINITY if it passes beside the water, or under it. */
static double height_over(const Object *water, const Scene *scene, const Sightline *sight, double *distance) {
    const WaterConfig *config = water->config;
    double place[3];
    if (!sight_meets_plane(sight, water, 2, distance, place))
        return INFINITY;
    if (fabs(place[0]) > config->width / 2 || place[1] < -config->height / 2)
        return INFINITY;

    return place[1] - config->height / 2 - water_sample(water, scene, water->pose.position[0] + place[0]);
}

bool water_meet(const Object *water, const Scene *scene, Sightline *sight, double *distance) {
    return height_over(water, scene, sight, distance) <= 0;
}

double water_near_miss(const Object *water, const Scene *scene, const Sightline *sight, double *distance) {
    double height = height_over(water, scene, sight, distance);
    return height <= AIR_SHARE * sight_frame_height(sight, *distance) ? height : INFINITY;
}
