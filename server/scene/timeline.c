#include "scene/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/command.h"

/* What a timeline holds for each command, beside its JSON. */
#define CUE_BYTES (sizeof(Cue) + sizeof(Cue *) + sizeof(Track))

static bool copy_commands(Timeline *timeline, const cJSON *json, Error *error) {
    size_t count = (size_t)cJSON_GetArraySize(json);
    if (!limit_check(LIMIT_COMMANDS, (double)count, ERROR_INVALID, error))
        return false;

    size_t bytes = json ? json_bytes(json) + count * CUE_BYTES : 0;
    if (!budget_charge(bytes, error))
        return false;
    timeline->charged = bytes;

    /* One more of each, since a size of 0 may give NULL. */
    timeline->commands = json ? cJSON_Duplicate(json, true) : cJSON_CreateArray();
    timeline->cues = calloc(count + 1, sizeof *timeline->cues);
    timeline->sorted = calloc(count + 1, sizeof(Cue *));
    timeline->tracks = calloc(count + 1, sizeof *timeline->tracks);
    if (!timeline->commands || !timeline->cues || !timeline->sorted || !timeline->tracks)
        return error_no_memory(error);
    return true;
}

static bool read_cue(const Scene *scene, const cJSON *json, Cue *cue, Error *error) {
    Command command;
    if (!command_read_head(json, FROM_TIMELINE, &command, error))
        return false;

    const cJSON *at = json_get(json, "at");
    if (!at)
        return error_invalid_at(error, "at",
                                "at is required: the time in seconds at which the command applies");

    double seconds = 0;
    if (!field_read_number("at", at, 0, LATEST_COMMAND, &seconds, error))
        return error_within(error, "at");

    uint64_t tick = (uint64_t)round(seconds * scene->config.tick_rate);
    uint64_t period = scene->timeline.period;
    *cue = (Cue){.json = json,
                 .object = command.object,
                 .operation = command.operation,
                 .tick = tick,
                 .phase = period > 0 ? tick % period : tick};
    return true;
}

/* By name, then by tick, then as listed. */
static int compare_cues(const void *left, const void *right) {
    const Cue *a = *(Cue *const *)left;
    const Cue *b = *(Cue *const *)right;

    int by_name = strcmp(a->object, b->object);
    if (by_name != 0)
        return by_name;
    if (a->tick != b->tick)
        return a->tick < b->tick ? -1 : 1;
    return (int)(a - b);
}

static void sort_into_tracks(Timeline *timeline) {
    Cue **sorted = timeline->sorted;
    for (size_t i = 0; i < timeline->count; i++)
        sorted[i] = &timeline->cues[i];
    qsort(sorted, timeline->count, sizeof(Cue *), compare_cues);

    for (size_t i = 0; i < timeline->count; i++) {
        bool begins_track = i == 0 || strcmp(sorted[i]->object, sorted[i - 1]->object) != 0;
        if (begins_track) {
            timeline->tracks[timeline->track_count].cues = &sorted[i];
            timeline->track_count++;
        }
        timeline->tracks[timeline->track_count - 1].count++;
    }
}

bool timeline_parse(Scene *scene, const cJSON *json, bool forgiving, Error *error) {
    Timeline *timeline = &scene->timeline;
    if (json && !cJSON_IsArray(json))
        return error_invalid(error, "timeline must be an array of commands, not %s", json_summary(json).text);
    if (!copy_commands(timeline, json, error))
        return false;

    if (scene->config.loop > 0)
        timeline->period = (uint64_t)fmax(1, round(scene->config.loop * scene->config.tick_rate));

    for (const cJSON *entry = timeline->commands->child; entry; entry = entry->next) {
        if (!read_cue(scene, entry, &timeline->cues[timeline->count], error))
            return error_within_index(error, timeline->count);
        timeline->count++;
    }

    sort_into_tracks(timeline);
    return timeline_rehearse(scene, forgiving, error);
}

void timeline_free(Timeline *timeline) {
    for (size_t i = 0; i < timeline->mesh_count; i++)
        asset_release(timeline->meshes[i]);
    free(timeline->meshes);

    cJSON_Delete(timeline->commands);
    free(timeline->cues);
    free(timeline->sorted);
    free(timeline->tracks);

    budget_refund(timeline->charged);
    *timeline = (Timeline){0};
}

cJSON *timeline_print(Scene *scene) {
    /* If this is stopped, what the last review found is the best there is. */
    Error stopped;
    timeline_review(scene, &stopped);

    const Timeline *timeline = &scene->timeline;
    cJSON *json = cJSON_CreateArray();
    for (size_t i = 0; i < timeline->count; i++) {
        if (timeline->cues[i].fits)
            json_push(json, cJSON_Duplicate(timeline->cues[i].json, true));
    }
    return json;
}

static int compare_name_to_track(const void *name, const void *element) {
    const Track *track = element;
    return strcmp(name, track->cues[0]->object);
}

const Track *timeline_track(const Timeline *timeline, const char *name) {
    return bsearch(name, timeline->tracks, timeline->track_count, sizeof(Track), compare_name_to_track);
}

uint64_t timeline_next_playing(const Timeline *timeline, const Cue *cue, uint64_t tick) {
    uint64_t period = timeline->period;
    if (tick <= cue->tick)
        return cue->tick;
    if (period == 0)
        return TICK_NEVER;

    uint64_t rounds = (tick - cue->tick + period - 1) / period;
    return cue->tick + rounds * period;
}

bool timeline_makes_objects(const Scene *scene, uint64_t end) {
    const Timeline *timeline = &scene->timeline;
    if (timeline->next_tick > end)
        return false;

    for (size_t i = 0; i < timeline->count; i++) {
        const Cue *cue = &timeline->cues[i];
        if (cue->operation->makes_object && timeline_next_playing(timeline, cue, scene->tick + 1) <= end)
            return true;
    }
    return false;
}

void timeline_seek(Scene *scene) {
    Timeline *timeline = &scene->timeline;
    timeline->next_tick = TICK_NEVER;

    for (size_t i = 0; i < timeline->count; i++) {
        uint64_t next = timeline_next_playing(timeline, &timeline->cues[i], scene->tick + 1);
        if (next < timeline->next_tick)
            timeline->next_tick = next;
    }
}

/* False only if the command was cut off. */
static bool play_cue(Scene *scene, size_t index, Error *error) {
    Error failure;
    if (command_play(scene, scene->timeline.cues[index].json, &failure))
        return true;
    if (command_was_refused(&failure))
        return true;

    *error = failure;
    error_prefix_index(error, index);
    return error_within(error, "timeline");
}

bool timeline_play(Scene *scene, Error *error) {
    const Timeline *timeline = &scene->timeline;
    bool complete = true;

    for (size_t i = 0; i < timeline->count; i++) {
        if (timeline_next_playing(timeline, &timeline->cues[i], scene->tick) != scene->tick)
            continue;
        if (!deadline_check(error))
            return false;

        /* The rest still play, for a caller that cannot undo the tick. */
        if (!play_cue(scene, i, error))
            complete = false;
    }

    timeline_seek(scene);
    return complete;
}
