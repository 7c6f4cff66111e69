/* What moving a scene on may cost, estimated before it is done. */
#include "scene/scene.h"

double scene_work(const Scene *scene, double ticks) {
    double busy_ticks = ticks - (double)scene_idle_ticks(scene);
    if (busy_ticks <= 0)
        return 0;

    double each_tick = scene->timeline.put_work;
    for (size_t i = 0; i < scene->object_count; i++)
        each_tick += object_work(scene->objects[i], scene_dt(scene));

    return busy_ticks * each_tick + timeline_work(scene, ticks);
}
