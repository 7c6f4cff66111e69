/* A frame between two ticks is a blend of two views. The later one is taken in mid-tick, when the objects
 * have moved but before any expires and before any command plays. So both hold the same objects with the same
 * configs, and what a command does, be it a jump, a put or a delete, shows whole from its tick on. */
#include "scene/playback.h"

#include <assert.h>

#include "scene/pouring/pour_view.h"

/* A time this near to a tick, in ticks, is on it: frame times are sums that do not come out exactly. */
#define ON_TICK 1e-6

void playback_free(Playback *playback) {
    view_destroy(playback->from);
    view_destroy(playback->to);
    *playback = (Playback){.scene = playback->scene};
}

static void take_end_of_tick(Scene *scene, void *context) {
    Playback *playback = context;
    Error out_of_memory;
    playback->to = view_of_scene(scene, &out_of_memory);
}

/* Takes the views on either side of the tick that follows `tick`. */
static bool cross_tick(Playback *playback, double tick, bool budgeted, Error *error) {
    Scene *scene = playback->scene;
    playback_free(playback);

    playback->from = view_at_time(scene, tick / scene->config.tick_rate, budgeted, error);
    if (!playback->from)
        return false;

    TickWatcher watcher = {.look = take_end_of_tick, .context = playback};
    if (!scene_try_watched_tick(scene, &watcher, error))
        return false;
    if (!playback->to)
        return error_no_memory(error);
    return true;
}

static View *blend_views(const View *from, const View *to, double share, Error *error) {
    assert(from->object_count == to->object_count);
    View *view = view_copy_with_pours(from, to, error);
    if (!view)
        return NULL;

    double dt = to->time - from->time;
    for (size_t i = 0; i < view->object_count; i++) {
        ViewItem *item = &view->items[i];
        const ViewItem *next = &to->items[i];

        item->pose = pose_blend(&item->pose, &next->pose, share);
        if (item->type->blend)
            item->type->blend(item, next, share, dt);
    }

    /* Parcels come and go, but those of the later tick know where they were. */
    for (size_t i = view->object_count; i < view->item_count; i++)
        pour_view_rewind(&view->items[i], 1 - share);
    return view;
}

View *playback_view(Playback *playback, double time, bool budgeted, Error *error) {
    Scene *scene = playback->scene;
    double ticks = time * scene->config.tick_rate;
    double tick = floor(ticks);

    bool is_on_tick = fabs(ticks - round(ticks)) < ON_TICK;
    bool is_crossed = playback->to && (double)playback->from->tick == tick;
    bool is_past = !is_crossed && tick < (double)scene->tick; /* a snapshot may start later than its clip */
    if (is_on_tick || is_past)
        return view_at_time(scene, time, budgeted, error);

    if (!is_crossed && !cross_tick(playback, tick, budgeted, error)) {
        playback_free(playback);
        return NULL;
    }

    View *view = blend_views(playback->from, playback->to, ticks - tick, error);
    if (view)
        view->time = time;
    return view;
}
