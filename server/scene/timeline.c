#include "scene/timeline.h"

#include <stdlib.h>

#include "base/limits.h"
#include "scene/command.h"

/* In the units of LIMIT_WORK: playing a command, playing one that makes an object, and passing one over. */
enum { COMMAND_WORK = 2000, OBJECT_COMMAND_WORK = 60000, SEARCH_WORK = 10 };

typedef struct {
    Scene *scene;
    Scene puts; /* only a list: the objects that the timeline has put so far */
} Check;

typedef bool CheckFunction(Check *check, const cJSON *json, Error *error);

static bool is_put(const cJSON *json) {
    Command command;
    Error ignored;
    if (!command_read_head(json, true, &command, &ignored))
        return false;
    return command.operation->may_create;
}

static const Object *find_target(const Check *check, const char *name) {
    const Object *put = scene_find(&check->puts, name);
    return put ? put : scene_find(check->scene, name);
}

static bool read_arguments(Check *check, Command *command, const cJSON *json, Error *error) {
    const Object *target = find_target(check, command->object);
    if (!target && !command->operation->may_create)
        return command_refuse_object(command, check->scene, error);

    if (!scene_reserve(&check->puts, check->puts.object_count + 1, error))
        return false;
    return command->operation->read(command, json, target, &check->scene->assets, error);
}

/* Meets the objects that only the timeline has, since in a loop a command may come before its put. */
static bool meet_new_object(Check *check, const cJSON *json, Error *error) {
    Command command;
    if (!command_read_head(json, true, &command, error))
        return false;
    if (!command.operation->may_create || find_target(check, command.object))
        return true;

    if (!read_arguments(check, &command, json, error))
        return false;

    check->scene->timeline.put_work += object_work(command.made, scene_dt(check->scene));
    scene_put(&check->puts, command.made);
    return true;
}

static void count_work(Check *check, const Command *command) {
    Timeline *timeline = &check->scene->timeline;
    double dt = scene_dt(check->scene);
    const Object *target = find_target(check, command->object);
    double before = target ? object_work(target, dt) : 0;

    if (command->made) {
        timeline->round_work += OBJECT_COMMAND_WORK + before;
        timeline->put_work += fmax(0, object_work(command->made, dt) - before);
    } else {
        timeline->round_work += COMMAND_WORK + before;
    }
}

static bool check_command(Check *check, const cJSON *json, Error *error) {
    Command command;
    if (!command_read_head(json, true, &command, error))
        return false;
    if (!read_arguments(check, &command, json, error))
        return false;

    count_work(check, &command);
    if (command.operation->may_create)
        scene_put(&check->puts, command.made);
    else
        object_destroy(command.made);
    return true;
}

static bool check_each(Check *check, CheckFunction *function, bool forgiving, Error *error) {
    size_t index = 0;
    for (const cJSON *json = check->scene->timeline.commands->child; json; json = json->next, index++) {
        Error forgiven;
        if (forgiving && !is_put(json))
            function(check, json, &forgiven);
        else if (!function(check, json, error))
            return error_within_index(error, index);
    }
    return true;
}

static bool check_commands(Scene *scene, bool forgiving, Error *error) {
    Check check = {.scene = scene};
    bool valid = check_each(&check, meet_new_object, forgiving, error);
    if (valid)
        valid = check_each(&check, check_command, forgiving, error);

    for (size_t i = 0; i < check.puts.object_count; i++)
        object_destroy(check.puts.objects[i]);
    free(check.puts.objects);
    return valid;
}

static bool read_tick(const Scene *scene, const cJSON *json, uint64_t *tick, Error *error) {
    Command command;
    if (!command_read_head(json, true, &command, error))
        return false;

    const cJSON *at = json_get(json, "at");
    if (!at)
        return error_invalid_at(error, "at",
                                "at is required: the time in seconds at which the command applies");

    double seconds = 0;
    if (!field_read_number("at", at, 0, LATEST_COMMAND, &seconds, error))
        return error_within(error, "at");

    *tick = (uint64_t)round(seconds * scene->config.tick_rate);
    return true;
}

static bool copy_commands(Timeline *timeline, const cJSON *json, Error *error) {
    size_t count = (size_t)cJSON_GetArraySize(json);
    if (!limit_check(LIMIT_COMMANDS, (double)count, ERROR_INVALID, error))
        return false;

    size_t bytes = json ? json_bytes(json) : 0;
    if (!budget_charge(bytes, error))
        return false;
    timeline->charged = bytes;

    timeline->commands = json ? cJSON_Duplicate(json, true) : cJSON_CreateArray();
    timeline->ticks = calloc(count + 1, sizeof *timeline->ticks);
    if (!timeline->commands || !timeline->ticks)
        return error_no_memory(error);
    return true;
}

bool timeline_parse(Scene *scene, const cJSON *json, bool forgiving, Error *error) {
    Timeline *timeline = &scene->timeline;
    if (json && !cJSON_IsArray(json))
        return error_invalid(error, "timeline must be an array of commands, not %s", json_summary(json).text);
    if (!copy_commands(timeline, json, error))
        return false;

    for (const cJSON *entry = timeline->commands->child; entry; entry = entry->next) {
        if (!read_tick(scene, entry, &timeline->ticks[timeline->count], error))
            return error_within_index(error, timeline->count);
        timeline->count++;
    }

    if (scene->config.loop > 0)
        timeline->period = (uint64_t)fmax(1, round(scene->config.loop * scene->config.tick_rate));

    return check_commands(scene, forgiving, error);
}

void timeline_free(Timeline *timeline) {
    cJSON_Delete(timeline->commands);
    free(timeline->ticks);
    budget_refund(timeline->charged);
    *timeline = (Timeline){0};
}

cJSON *timeline_print(const Scene *scene) {
    const cJSON *first = scene->timeline.commands->child;

    cJSON *put_names = cJSON_CreateObject();
    for (const cJSON *entry = first; entry; entry = entry->next) {
        const char *name = cJSON_GetStringValue(json_get(entry, "object"));
        if (is_put(entry) && !json_get(put_names, name))
            cJSON_AddNullToObject(put_names, name);
    }

    cJSON *json = cJSON_CreateArray();
    for (const cJSON *entry = first; entry; entry = entry->next) {
        const char *name = cJSON_GetStringValue(json_get(entry, "object"));
        if (scene_find(scene, name) || json_get(put_names, name))
            json_push(json, cJSON_Duplicate(entry, true));
    }

    cJSON_Delete(put_names);
    return json;
}

/* The first tick, from `tick` on, at which the command plays. */
static uint64_t next_playing(const Timeline *timeline, size_t index, uint64_t tick) {
    uint64_t first = timeline->ticks[index];
    uint64_t period = timeline->period;
    if (tick <= first)
        return first;
    if (period == 0)
        return TICK_NEVER;

    uint64_t rounds = (tick - first + period - 1) / period;
    return first + rounds * period;
}

void timeline_seek(Scene *scene) {
    Timeline *timeline = &scene->timeline;
    timeline->next_tick = TICK_NEVER;

    for (size_t i = 0; i < timeline->count; i++) {
        uint64_t next = next_playing(timeline, i, scene->tick + 1);
        if (next < timeline->next_tick)
            timeline->next_tick = next;
    }
}

void timeline_play(Scene *scene) {
    size_t index = 0;
    for (const cJSON *json = scene->timeline.commands->child; json; json = json->next, index++) {
        Error skipped; /* its object may have been deleted since */
        if (next_playing(&scene->timeline, index, scene->tick) == scene->tick)
            command_play(scene, json, &skipped);
    }

    timeline_seek(scene);
}

double timeline_work(const Scene *scene, double ticks) {
    const Timeline *timeline = &scene->timeline;
    if (timeline->next_tick == TICK_NEVER || (double)(timeline->next_tick - scene->tick) > ticks)
        return 0;

    double rounds = timeline->period ? ceil(ticks / (double)timeline->period) : 1;

    /* Each tick that plays a command looks through them all. */
    double count = (double)timeline->count;
    double playing_ticks = fmin(ticks, rounds * count);
    return rounds * timeline->round_work + playing_ticks * count * SEARCH_WORK;
}
