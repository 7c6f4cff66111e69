/* Trying a timeline's commands before they play, one track at a time, on a draft of the track's object. That
 * shows which of them fit, what they cost, and which meshes they build. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/command.h"

/* In the units of LIMIT_WORK. */
enum {
    COMMAND_WORK = 2000,
    MAKING_WORK = 30000,  /* for a command that makes an object */
    OBJECT_BYTE_WORK = 1, /* for each byte that the object holds */
    MESH_BYTE_WORK = 3,   /* for each byte of a mesh that it builds */
};

/* Kept meshes only save time, so one timeline's take at most this share of the memory budget, and none is
 * kept once this much of the budget is in use. */
#define KEPT_MESH_SHARE 0.25
#define CROWDED_SHARE 0.5

/* Digests that stand for no object, and for one that makes no difference. */
enum { FROM_NOTHING = 1, FROM_ANYTHING = 2 };

typedef struct {
    Scene *scene;
    bool forgiving;
    Object *object; /* owned: the last that the track's name has stood for, or NULL */
    bool exists;    /* the name stands for it now */
} Rehearsal;

static bool has_room_for_mesh(const Timeline *timeline, const Asset *mesh) {
    double budget = (double)limit_of(LIMIT_MEMORY_BYTES);
    return (double)(timeline->mesh_bytes + mesh->charged) <= KEPT_MESH_SHARE * budget &&
           (double)budget_used() <= CROWDED_SHARE * budget;
}

/* Returns whether the timeline holds the mesh afterwards. */
static bool keep_mesh(Timeline *timeline, Asset *mesh) {
    for (size_t i = 0; i < timeline->mesh_count; i++) {
        if (timeline->meshes[i] == mesh)
            return true;
    }
    if (!has_room_for_mesh(timeline, mesh))
        return false;

    Asset **meshes = realloc(timeline->meshes, (timeline->mesh_count + 1) * sizeof(Asset *));
    if (!meshes)
        return false;

    meshes[timeline->mesh_count] = asset_retain(mesh);
    timeline->meshes = meshes;
    timeline->mesh_count++;
    timeline->mesh_bytes += mesh->charged;
    return true;
}

/* Keeps what meshes it can of those that `made` needs, and returns the work of building the others. */
static double keep_meshes(Timeline *timeline, const Object *made, const Object *old) {
    double work = 0;
    for (size_t i = 0; i < OBJECT_ASSETS; i++) {
        Asset *asset = made->assets[i];
        bool is_built = asset && asset->file.size == 0;
        if (!is_built || keep_mesh(timeline, asset))
            continue;

        bool is_inherited = old && old->assets[i] == asset;
        if (!is_inherited)
            work += MESH_BYTE_WORK * (double)asset->charged;
    }
    return work;
}

static void note_cost(Rehearsal *rehearsal, Cue *cue, const Object *made) {
    Timeline *timeline = &rehearsal->scene->timeline;
    double dt = scene_dt(rehearsal->scene);
    const Object *old = rehearsal->exists ? rehearsal->object : NULL;

    /* A command may go through all of its object, as a tick does. */
    cue->play_work = COMMAND_WORK + (old ? object_work(old, dt) : 0);
    if (!made)
        return;

    double mesh_work = keep_meshes(timeline, made, old);
    cue->play_work += MAKING_WORK + OBJECT_BYTE_WORK * (double)made->charged + mesh_work;
    cue->tick_work = object_work(made, dt);
    cue->life_ticks = object_ticks_left(made, dt);
    if (object_wakes_others(made))
        timeline->wakes_others = true;
}

/* Leaves the rehearsal's object as the command would, and takes what the command has made. */
static void follow(Rehearsal *rehearsal, Command *command) {
    const Operation *operation = command->operation;

    if (operation->foresee)
        operation->foresee(command, rehearsal->object);
    if (operation->changes_object)
        rehearsal->exists = command->made != NULL;

    if (command->made) {
        object_destroy(rehearsal->object);
        rehearsal->object = command->made;
    }
}

/* Reads the cue against the last object of its name, whether or not that still exists. */
static bool read_cue(const Rehearsal *rehearsal, const Cue *cue, Command *command, Error *error) {
    *command = (Command){.operation = cue->operation, .object = cue->object, .source = FROM_TIMELINE};

    if (!rehearsal->object && !cue->operation->may_create)
        return command_refuse_object(command, rehearsal->scene, error);
    return cue->operation->read(command, cue->json, rehearsal->object, &rehearsal->scene->assets, error);
}

/* The last put of the cue's name that is listed before it, or with `any`, failing that, the first after it.
 */
static const Cue *listed_put(const Timeline *timeline, const Cue *cue, bool any) {
    const Cue *found = NULL;
    for (const Cue *other = timeline->cues; other < timeline->cues + timeline->count; other++) {
        if (!other->operation->may_create || strcmp(other->object, cue->object) != 0)
            continue;
        if (other < cue || (any && !found))
            found = other;
    }
    return found;
}

/* Released scene files may hold a cue that fits its object as it is listed, though not as earlier cues leave
 * it. Such a cue is accepted, and does nothing when its time comes. */
static bool fits_as_listed(Scene *scene, const Cue *cue) {
    Object *given = scene_find(scene, cue->object);
    const Cue *put = listed_put(&scene->timeline, cue, given == NULL);

    Error ignored;
    Command putting = {0}, command = {0};
    Rehearsal listed = {.scene = scene, .object = given};
    if (put && read_cue(&listed, put, &putting, &ignored))
        listed.object = putting.made;

    bool fits = read_cue(&listed, cue, &command, &ignored);
    if (fits)
        object_destroy(command.made);
    object_destroy(putting.made);
    return fits;
}

/* False if the whole timeline fails with it. A cue that does not fit may yet, unless this is its last try. */
static bool try_cue(Rehearsal *rehearsal, Cue *cue, bool is_last_try, Error *error) {
    if (!deadline_check(error))
        return false;

    Command command;
    Error failure;
    if (read_cue(rehearsal, cue, &command, &failure)) {
        cue->fits = true;
        note_cost(rehearsal, cue, command.made);

        if (rehearsal->exists || cue->operation->may_create)
            follow(rehearsal, &command);
        else
            object_destroy(command.made);
        return true;
    }

    /* A put depends on no object, so only a change to the assets can break it, and that must be refused. */
    if (!cue->operation->may_create && command_was_refused(&failure)) {
        if (cue->fits || !is_last_try || rehearsal->forgiving || fits_as_listed(rehearsal->scene, cue))
            return true;
    }

    *error = failure;
    return error_within_index(error, (size_t)(cue - rehearsal->scene->timeline.cues));
}

static bool all_fit(const Track *track) {
    for (size_t i = 0; i < track->count; i++) {
        if (!track->cues[i]->fits)
            return false;
    }
    return true;
}

static bool try_cues(Rehearsal *rehearsal, Cue **cues, size_t count, bool is_last_try, Error *error) {
    for (size_t i = 0; i < count; i++) {
        if (!try_cue(rehearsal, cues[i], is_last_try, error))
            return false;
    }
    return true;
}

/* By their place within a round of the loop, then as listed. */
static int compare_phases(const void *left, const void *right) {
    const Cue *a = *(Cue *const *)left;
    const Cue *b = *(Cue *const *)right;

    if (a->phase != b->phase)
        return a->phase < b->phase ? -1 : 1;
    return (int)(a - b);
}

/* In a loop, a cue may fit only what the round before has left: it may come before its object's put. So if
 * some do not fit at first, two later rounds are tried, in which even cues that start late play. */
static bool try_looping_track(Rehearsal *rehearsal, const Track *track, Error *error) {
    if (!try_cues(rehearsal, track->cues, track->count, false, error))
        return false;
    if (all_fit(track))
        return true;

    Cue **round = malloc(track->count * sizeof(Cue *));
    if (!round)
        return error_no_memory(error);
    memcpy(round, track->cues, track->count * sizeof(Cue *));
    qsort(round, track->count, sizeof(Cue *), compare_phases);

    bool valid = try_cues(rehearsal, round, track->count, false, error);
    if (valid && !all_fit(track))
        valid = try_cues(rehearsal, round, track->count, true, error);

    free(round);
    return valid;
}

static size_t index_of_first_put(const Track *track) {
    for (size_t i = 0; i < track->count; i++) {
        if (track->cues[i]->operation->may_create)
            return i;
    }
    return 0;
}

/* Cues that come before their object's put do nothing. They are tried last, on what the name has come to
 * stand for, so that a mistake in them is still found. */
static bool try_single_track(Rehearsal *rehearsal, const Track *track, Error *error) {
    size_t early_count = rehearsal->exists ? 0 : index_of_first_put(track);

    if (!try_cues(rehearsal, track->cues + early_count, track->count - early_count, true, error))
        return false;

    rehearsal->exists = false;
    return try_cues(rehearsal, track->cues, early_count, true, error);
}

/* An object that a cue makes lasts no longer than until the next cue that changes it. */
static void shorten_lives(const Track *track, uint64_t period) {
    const Cue *first = NULL;
    Cue *previous = NULL;

    for (size_t i = 0; i < track->count; i++) {
        Cue *cue = track->cues[i];
        if (!cue->fits || !cue->operation->changes_object)
            continue;

        if (previous)
            previous->life_ticks = fmin(previous->life_ticks, (double)(cue->tick - previous->tick));
        else
            first = cue;
        previous = cue;
    }

    if (previous && period > 0) {
        uint64_t until_first_again = period - (previous->tick - first->tick) % period;
        previous->life_ticks = fmin(previous->life_ticks, (double)until_first_again);
    }
}

/* Takes `draft`, the object that the track starts from, which may be NULL. */
static bool rehearse_track(Scene *scene, const Track *track, Object *draft, bool forgiving, Error *error) {
    for (size_t i = 0; i < track->count; i++) {
        Cue *cue = track->cues[i];
        cue->fits = false;
        cue->play_work = cue->operation->makes_object ? MAKING_WORK : COMMAND_WORK;
        cue->tick_work = 0;
    }

    uint64_t period = scene->timeline.period;
    Rehearsal rehearsal = {.scene = scene, .forgiving = forgiving, .object = draft, .exists = draft != NULL};
    bool valid =
        period > 0 ? try_looping_track(&rehearsal, track, error) : try_single_track(&rehearsal, track, error);
    object_destroy(rehearsal.object);

    shorten_lives(track, period);
    return valid;
}

/* What a track is rehearsed from. */
typedef struct {
    Object *draft;   /* owned; NULL if there is no object, or it makes no difference */
    uint64_t digest; /* of all in it that can make one */
} Start;

/* With `resolved`, the object is as GET shows it: with its worked-out defaults set. */
static bool find_start(const Scene *scene, const Track *track, bool resolved, Start *start, Error *error) {
    const Cue *first = track->cues[0];
    const Object *object = scene_find(scene, first->object);
    if (first->operation->may_create || !object) {
        *start = (Start){.digest = first->operation->may_create ? FROM_ANYTHING : FROM_NOTHING};
        return true;
    }

    Object *draft = object_draft(object, error);
    if (!draft)
        return false;

    const ObjectType *type = object->type;
    if (resolved && type->resolve)
        type->resolve(object, draft->config);

    /* No command fits or fails by where its object is, and that is what changes most often. */
    Placement *placement = draft->config;
    memset(placement->position, 0, sizeof placement->position);

    *start = (Start){draft, XXH3_64bits_withSeed(draft->config, type->config_size, (uintptr_t)type)};
    return true;
}

/* Takes the start's draft. */
static bool rehearse_from(Scene *scene, Track *track, Start start, bool forgiving, Error *error) {
    track->rehearsed_from = 0;
    if (!rehearse_track(scene, track, start.draft, forgiving, error))
        return false;

    track->rehearsed_from = start.digest;
    return true;
}

bool timeline_rehearse(Scene *scene, bool forgiving, Error *error) {
    for (size_t i = 0; i < scene->timeline.track_count; i++) {
        Track *track = &scene->timeline.tracks[i];
        Start start;
        if (!find_start(scene, track, false, &start, error))
            return false;
        if (!rehearse_from(scene, track, start, forgiving, error))
            return false;
    }
    return true;
}

bool timeline_review(Scene *scene, Error *error) {
    for (size_t i = 0; i < scene->timeline.track_count; i++) {
        Track *track = &scene->timeline.tracks[i];
        Start start;
        if (!find_start(scene, track, true, &start, error))
            return false;

        if (start.digest == track->rehearsed_from)
            object_destroy(start.draft);
        else if (!rehearse_from(scene, track, start, true, error))
            return error_within(error, "timeline");
    }
    return true;
}
