/* A touch goes to the first thing that it can disturb. It passes through scenery, and through water to
 * whatever lies in that. If it finds nothing, it goes to what it only just missed. */
#include "render/pick.h"

/* False if the object cannot be disturbed. */
static bool add_impact(Object *object, const Scene *scene, const Sightline *sight, double distance,
                       cJSON *commands) {
    cJSON *impact = object->type->touch ? object->type->touch(object, scene, sight, distance) : NULL;
    if (!impact)
        return false;

    cJSON_AddStringToObject(impact, "op", "impact");
    cJSON_AddStringToObject(impact, "object", object->name);
    json_push(commands, impact);
    return true;
}

/* What floats is also rocked, by a ripple under it. */
static bool disturb(const Hit *hit, const Scene *scene, const Sightline *sight, cJSON *commands) {
    const Object *object = hit->object;
    bool disturbed = add_impact(hit->object, scene, sight, hit->distance, commands);

    Object *under = object->afloat ? scene_find(scene, ((const Placement *)object->config)->floats_on) : NULL;
    if (under)
        disturbed |= add_impact(under, scene, sight, hit->distance, commands);
    return disturbed;
}

static Hit find_near_miss(const Sightline *sight, const Scene *scene) {
    Hit nearest = {0};
    double least_gap = INFINITY;

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (!((const Placement *)object->config)->visible || !object->type->near_miss)
            continue;

        double distance = 0;
        double gap = object->type->near_miss(object, scene, sight, &distance);
        if (gap < least_gap) {
            least_gap = gap;
            nearest = (Hit){.object = object, .distance = distance};
        }
    }
    return nearest;
}

/* Among the hits that lie over the scene, or among the others. */
static const Hit *disturb_first(const Pick *pick, const Scene *scene, bool over_scene, cJSON *commands) {
    for (const Hit *hit = pick->hits; hit < pick->hits + pick->count; hit++) {
        if (hit->object->type->lies_over_scene != over_scene)
            continue;
        if (disturb(hit, scene, &pick->sight, commands))
            return hit;
    }
    return NULL;
}

Hit touch_resolve(const Pick *pick, Scene *scene, cJSON *commands) {
    const Hit *hit = disturb_first(pick, scene, false, commands);
    if (!hit)
        hit = disturb_first(pick, scene, true, commands);
    if (hit)
        return *hit;

    Hit missed = find_near_miss(&pick->sight, scene);
    if (missed.object && !disturb(&missed, scene, &pick->sight, commands))
        missed.object = NULL;
    return missed;
}
