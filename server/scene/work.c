/* What moving a scene on may cost, estimated before it is done, in the units of LIMIT_WORK. Whatever is
 * awake, or may be woken, counts as awake for as long as it exists. */
#include "scene/operation.h"

enum {
    PARCEL_WORK = 100, /* for each tick of a parcel of poured liquid */
    ASLEEP_WORK = 10,  /* for each tick of an object that stays asleep */
    SEARCH_WORK = 10,  /* for passing over one command, in a tick that plays some */
    DISTURB_WORK = 10, /* for telling one object that a command has played */
};

/* The ticks that an estimate is for. */
typedef struct {
    const Scene *scene;
    double end;        /* the last of them */
    double busy_ticks; /* those from the first in which anything happens */
    bool plays;        /* the timeline does, in some of them */
} Span;

static double first_playing(const Span *span, const Cue *cue) {
    uint64_t tick = timeline_next_playing(&span->scene->timeline, cue, span->scene->tick + 1);
    return tick == TICK_NEVER ? INFINITY : (double)tick;
}

static double count_playings(const Span *span, const Cue *cue) {
    double first = first_playing(span, cue);
    double period = (double)span->scene->timeline.period;
    if (first > span->end)
        return 0;
    if (period == 0)
        return 1;
    return 1 + floor((span->end - first) / period);
}

/* Summed over the objects that a cue makes. Each replaces the one before, and the span's end cuts the last
 * one short. */
static double ticks_alive(const Span *span, const Cue *cue, double playings) {
    double period = (double)span->scene->timeline.period;
    double earlier = playings - 1;
    double last_playing = first_playing(span, cue) + earlier * period;
    return earlier * fmin(cue->life_ticks, period) + fmin(cue->life_ticks, span->end - last_playing);
}

/* The timeline's commands, and the ticks of the objects that they make. */
static double timeline_work(const Span *span) {
    const Timeline *timeline = &span->scene->timeline;
    double command_work = DISTURB_WORK * (double)span->scene->object_count;
    double work = 0;
    double all_playings = 0;

    for (size_t i = 0; i < timeline->count; i++) {
        const Cue *cue = &timeline->cues[i];
        double playings = count_playings(span, cue);
        if (playings == 0)
            continue;

        all_playings += playings;
        work += playings * (cue->play_work + command_work);
        work += ticks_alive(span, cue, playings) * cue->tick_work;
    }

    double playing_ticks = fmin(all_playings, span->busy_ticks);
    return work + playing_ticks * (double)timeline->count * SEARCH_WORK;
}

/* For how many busy ticks the timeline leaves a present object in the scene. */
static double ticks_until_changed(const Span *span, const Track *track) {
    double last = span->end;
    for (size_t i = 0; i < track->count; i++) {
        const Cue *cue = track->cues[i];
        if (cue->fits && cue->operation->changes_object)
            last = fmin(last, first_playing(span, cue));
    }
    return span->busy_ticks - (span->end - last);
}

static double present_object_work(const Span *span, const Object *object, bool all_may_wake) {
    const Track *track = span->plays ? timeline_track(&span->scene->timeline, object->name) : NULL;
    bool may_be_awake = object->awake || track || all_may_wake;
    if (!may_be_awake)
        return span->busy_ticks * ASLEEP_WORK;

    double dt = scene_dt(span->scene);
    double ticks = fmin(span->busy_ticks, object_ticks_left(object, dt));
    if (track)
        ticks = fmin(ticks, ticks_until_changed(span, track));
    return ticks * object_work(object, dt);
}

static bool anything_wakes_others(const Span *span) {
    const Scene *scene = span->scene;
    if (span->plays && scene->timeline.wakes_others)
        return true;
    if (scene->pouring.count > 0)
        return true;

    for (size_t i = 0; i < scene->object_count; i++) {
        if (object_wakes_others(scene->objects[i]))
            return true;
    }
    return false;
}

double scene_work(const Scene *scene, double ticks) {
    Span span = {.scene = scene,
                 .end = (double)scene->tick + ticks,
                 .busy_ticks = ticks - (double)scene_idle_ticks(scene)};
    if (span.busy_ticks <= 0)
        return 0;

    uint64_t next_command_tick = scene->timeline.next_tick;
    span.plays = next_command_tick != TICK_NEVER && (double)next_command_tick <= span.end;
    double work = span.plays ? timeline_work(&span) : 0;

    double falling_ticks = fmin(span.busy_ticks, LONGEST_DROP_LIFE * scene->config.tick_rate);
    work += falling_ticks * scene->pouring.count * PARCEL_WORK;

    bool all_may_wake = anything_wakes_others(&span);
    for (size_t i = 0; i < scene->object_count; i++)
        work += present_object_work(&span, scene->objects[i], all_may_wake);
    return work;
}
