#include "scene/reel.h"

#include <assert.h>

#include "base/limits.h"
#include "scene/snapshot.h"

static double duration_of(const Scene *scene, const ReelSpec *spec) {
    if (spec->duration > 0)
        return spec->duration;
    return scene->config.loop > 0 ? scene->config.loop : USUAL_CLIP_SECONDS;
}

long reel_count_frames(const Scene *scene, const ReelSpec *spec) {
    return lround(fmax(1, duration_of(scene, spec) * spec->fps));
}

static bool advance_to(Scene *scene, double tick, const ReelSpec *spec, Error *error) {
    uint64_t ticks = (uint64_t)fmax(0, tick - (double)scene->tick);
    if (spec->budgeted)
        return scene_try_advance_within_limit(scene, ticks, error);
    return scene_try_advance(scene, ticks, error);
}

/* Gives the work that the limit leaves beside that of the frames. */
static bool check_work(const Scene *scene, double ticks, const ReelSpec *spec, double *spare, Error *error) {
    *spare = INFINITY;
    if (!spec->budgeted)
        return true;

    double work = scene_work(scene, ticks);
    *spare = (double)limit_of(LIMIT_WORK) - work;
    return limit_check(LIMIT_WORK, work, ERROR_INVALID, error);
}

/* The period is whole ticks, and the clip whole frames. The frames share out the period evenly, so that it
 * closes whatever the two rates are. */
static bool open_loop(Reel *reel, Scene *scene, const ReelSpec *spec, Error *error) {
    if (!advance_to(scene, round(spec->start * scene->config.tick_rate), spec, error))
        return false;
    if (!loop_fit(scene, duration_of(scene, spec), &reel->loop, error))
        return false;

    double spare_work = 0;
    if (!check_work(scene, (double)scene->timeline.period, spec, &spare_work, error))
        return false;
    if (!loop_run_in(scene, spare_work, &reel->loop, error))
        return false;

    reel->start = scene_time(scene);
    reel->scene_fps = (double)reel->frame_count / scene_period(scene);
    return true;
}

bool reel_open(Reel *reel, Scene *scene, const ReelSpec *spec, Error *error) {
    assert(spec->fps > 0);
    *reel = (Reel){.frame_count = reel_count_frames(scene, spec),
                   .playback = {.scene = scene},
                   .start = fmax(spec->start, scene_time(scene)),
                   .scene_fps = spec->fps};
    if (spec->loop)
        return open_loop(reel, scene, spec, error);

    double tick_rate = scene->config.tick_rate;
    if (!advance_to(scene, floor(reel->start * tick_rate), spec, error))
        return false;

    double spare_work = 0;
    return check_work(scene, (double)reel->frame_count / spec->fps * tick_rate, spec, &spare_work, error);
}

View *reel_view(Reel *reel, long index, Error *error) {
    assert(index >= 0 && index <= reel->frame_count);
    return playback_view(&reel->playback, reel->start + (double)index / reel->scene_fps, false, error);
}

static Scene *copy_scene(const Scene *scene, Error *error) {
    Buffer file = {0};
    snapshot_write(scene, true, &file);

    Scene *copy = NULL;
    if (file.failed)
        error_no_memory(error);
    else
        copy = snapshot_read(file.data, file.size, NULL, error);
    buffer_free(&file);
    return copy;
}

bool reel_branch(const Reel *reel, Reel *branch, Error *error) {
    assert(!reel->playback.from);
    *branch = *reel;
    branch->playback.scene = copy_scene(reel->playback.scene, error);
    branch->owns_scene = true;
    return branch->playback.scene != NULL;
}

void reel_close(Reel *reel) {
    playback_free(&reel->playback);
    if (reel->owns_scene)
        scene_destroy(reel->playback.scene);
    *reel = (Reel){0};
}
