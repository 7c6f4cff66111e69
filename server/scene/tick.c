/* Moving a scene through time. */
#include "base/deadline.h"
#include "base/limits.h"
#include "base/log.h"
#include "scene/scene.h"
#include "scene/undo.h"

/* A step of no more work than this is over in about a millisecond, so it is not worth being able to stop. */
#define SHORT_STEP_WORK 1e6

/* A step that looks too costly gets a trial, of this share of LIMIT_WORK but no more than this much. */
#define TRIAL_SHARE 0.05
#define MOST_TRIAL_WORK 5e8

/* A trial estimates again after this many busy ticks, at this cost for each object and command. */
enum { TRIAL_TICKS = 32, ESTIMATE_WORK = 20 };

enum { OBJECTS_BETWEEN_CHECKS = 8 };

bool scene_check_deadline_at(size_t object_index, Error *error) {
    if ((object_index + 1) % OBJECTS_BETWEEN_CHECKS != 0)
        return true;
    return deadline_check(error);
}

void scene_settle(Scene *scene) {
    scene->awake = scene->pouring.count > 0;
    for (size_t i = 0; i < scene->object_count && !scene->awake; i++)
        scene->awake = scene->objects[i]->awake;
}

void scene_arrange(Scene *scene, bool is_new) {
    for (size_t i = 0; object_types[i]; i++) {
        if (object_types[i]->arrange)
            object_types[i]->arrange(scene, is_new);
    }
}

void scene_disturb(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (object->type->disturb)
            object->type->disturb(object);
    }

    pouring_release(scene);
    scene_arrange(scene, false);
    scene_settle(scene);
}

static void step_object(Object *object, Scene *scene) {
    bool moving = false;
    if (object->type->step)
        moving = object->type->step(object, scene);

    object->awake = moving || object_is_gliding(object);
}

/* Glides come first, so that every step sees where all objects are now. */
static void step_objects(Scene *scene) {
    for (size_t i = 0; i < scene->object_count; i++) {
        if (scene->objects[i]->awake)
            object_glide(scene->objects[i], scene_dt(scene));
    }

    for (size_t i = 0; object_types[i]; i++) {
        if (object_types[i]->step_together)
            object_types[i]->step_together(scene);
    }
    pouring_step(scene);

    for (size_t i = 0; i < scene->object_count; i++) {
        Error stop;
        if (!scene_check_deadline_at(i, &stop))
            return; /* the caller meets it too, and undoes the tick */

        if (scene->objects[i]->awake)
            step_object(scene->objects[i], scene);
    }
}

/* False if a timeline command was cut off. The tick is complete but for that command. */
static bool run_tick(Scene *scene, const TickWatcher *watcher, Error *error) {
    scene->tick++;

    if (scene->awake)
        step_objects(scene);
    if (watcher)
        watcher->look(scene, watcher->context);

    if (scene->awake) {
        bool some_left = scene_remove_expired(scene);
        if (some_left)
            scene_disturb(scene);
        else
            scene_settle(scene);
    }

    if (scene->tick != scene->timeline.next_tick)
        return true;
    return timeline_play(scene, error);
}

uint64_t scene_idle_ticks(const Scene *scene) {
    if (scene->awake)
        return 0;
    if (scene->timeline.next_tick == TICK_NEVER)
        return TICK_NEVER;
    return scene->timeline.next_tick - scene->tick - 1;
}

/* Passes the idle ticks that come next, up to `end`. A last tick that is watched is left to run. */
static void pass_idle_ticks(Scene *scene, uint64_t end, const TickWatcher *watcher) {
    uint64_t most = end - scene->tick;
    if (watcher && most > 0)
        most--;

    uint64_t idle = scene_idle_ticks(scene);
    scene->tick += idle < most ? idle : most;
}

/* A clock cannot wait for memory, so the command is lost. A loop may lose it again and again. */
static void report_lost_command(Scene *scene, const Error *error) {
    if (scene->timeline.reported_loss)
        return;

    scene->timeline.reported_loss = true;
    log_warning("a timeline command could not play at tick %llu (%s): %s", (unsigned long long)scene->tick,
                error->pointer, error->detail);
}

static void run_to_the_end(Scene *scene, uint64_t end, const TickWatcher *watcher) {
    Deadline *deadline = deadline_adopt(NULL);

    pass_idle_ticks(scene, end, watcher);
    while (scene->tick < end) {
        Error error;
        if (!run_tick(scene, watcher, &error))
            report_lost_command(scene, &error);

        pass_idle_ticks(scene, end, watcher);
    }

    deadline_adopt(deadline);
}

static bool run_until_stopped(Scene *scene, uint64_t end, const TickWatcher *watcher, Error *error) {
    pass_idle_ticks(scene, end, watcher);
    while (scene->tick < end) {
        if (!run_tick(scene, watcher, error))
            return false;

        /* After the last tick too, since a type may have left it half done. */
        if (!deadline_check(error))
            return false;

        pass_idle_ticks(scene, end, watcher);
    }
    return true;
}

/* An estimate cannot know when objects will come to rest or fall out of the world. This runs the start of a
 * step, until what is left of it fits the limit, or the trial is over and the step is refused. */
static bool run_trial(Scene *scene, uint64_t end, Error *error) {
    double limit = (double)limit_of(LIMIT_WORK);
    double estimate = scene_work(scene, (double)(end - scene->tick));
    double spent = 0;

    while (spent + scene_work(scene, (double)(end - scene->tick)) > limit) {
        /* Some work is left, so the idle ticks end before the step does. */
        uint64_t ticks = scene_idle_ticks(scene) + TRIAL_TICKS;
        if (ticks > end - scene->tick)
            ticks = end - scene->tick;

        spent += scene_work(scene, (double)ticks);
        spent += ESTIMATE_WORK * (double)(scene->object_count + scene->timeline.count);
        if (spent > fmin(TRIAL_SHARE * limit, MOST_TRIAL_WORK))
            return limit_check(LIMIT_WORK, estimate, ERROR_INVALID, error);

        if (!run_until_stopped(scene, scene->tick + ticks, NULL, error))
            return false;
    }
    return true;
}

static bool try_advance(Scene *scene, uint64_t ticks, const TickWatcher *watcher, Error *error) {
    if (!deadline_check(error))
        return false;

    uint64_t end = scene->tick + ticks;
    bool is_short = scene_work(scene, (double)ticks) <= SHORT_STEP_WORK;
    if (is_short && !timeline_makes_objects(scene, end)) {
        run_to_the_end(scene, end, watcher);
        return true;
    }

    Undo *undo = undo_begin(scene, scene->timeline.next_tick <= end, error);
    if (!undo)
        return false;

    bool finished = run_until_stopped(scene, end, watcher, error);
    undo_end(undo, scene, finished);
    return finished;
}

void scene_advance(Scene *scene, uint64_t ticks) {
    run_to_the_end(scene, scene->tick + ticks, NULL);
}

bool scene_try_advance(Scene *scene, uint64_t ticks, Error *error) {
    return try_advance(scene, ticks, NULL, error);
}

bool scene_try_advance_within_limit(Scene *scene, uint64_t ticks, Error *error) {
    if (scene_work(scene, (double)ticks) <= (double)limit_of(LIMIT_WORK))
        return scene_try_advance(scene, ticks, error);

    uint64_t end = scene->tick + ticks;
    Undo *undo = undo_begin(scene, scene->timeline.next_tick <= end, error);
    if (!undo)
        return false;

    bool finished = run_trial(scene, end, error);
    if (finished)
        finished = run_until_stopped(scene, end, NULL, error);
    undo_end(undo, scene, finished);
    return finished;
}

bool scene_try_watched_tick(Scene *scene, const TickWatcher *watcher, Error *error) {
    return try_advance(scene, 1, watcher, error);
}
