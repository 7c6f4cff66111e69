#include "scene/timeline.h"

#include <stdlib.h>

#include "base/limits.h"
#include "scene/command.h"

enum { COMMAND_WORK = 2000, OBJECT_COMMAND_WORK = 60000 };

/* Checks one command against `puts`, a scratch scene of the objects that the timeline has put so far. */
static bool check_command(Scene *scene, Scene *puts, const cJSON *json, bool only_puts, Error *error) {
    Command command;
    if (!command_read_head(json, &command, error))
        return false;
    if (only_puts &&
        (command.op != OP_PUT || scene_find(scene, command.object) || scene_find(puts, command.object)))
        return true;
    const Object *target = scene_find(puts, command.object);
    target = target ? target : scene_find(scene, command.object);
    if (!target && command.op != OP_PUT)
        return scene_refuse_name(scene, command.object, ERROR_INVALID, error) ||
               error_within(error, "object");
    if (!scene_reserve(puts, puts->object_count + 1, error) ||
        !command_read_rest(json, true, target, &scene->assets, &command, error))
        return false;
    if (!only_puts) {
        double dt = scene_dt(scene), before = target ? object_work(target, dt) : 0;
        scene->timeline.round_work += (command.made ? OBJECT_COMMAND_WORK : COMMAND_WORK) + before;
        scene->timeline.put_work += command.made ? fmax(0, object_work(command.made, dt) - before) : 0;
    } else {
        scene->timeline.put_work += object_work(command.made, scene_dt(scene));
    }
    if (command.op == OP_PUT)
        scene_put(puts, command.made);
    else
        object_destroy(command.made);
    return true;
}

static bool is_put(const cJSON *json) {
    Command command;
    Error ignored;
    return command_read_head(json, &command, &ignored) && command.op == OP_PUT;
}

static bool check_commands(Scene *scene, bool forgiving, Error *error) {
    Scene puts = {0};
    bool ok = true;
    /* The first round meets the objects that are put, since in a loop a command may come before its put. */
    for (int round = 0; round < 2 && ok; round++) {
        size_t index = 0;
        for (const cJSON *json = scene->timeline.commands->child; ok && json; json = json->next, index++) {
            Error forgiven;
            bool may_fail = forgiving && !is_put(json);
            ok = check_command(scene, &puts, json, round == 0, may_fail ? &forgiven : error) || may_fail ||
                 error_within_index(error, index);
        }
    }
    for (size_t i = 0; i < puts.object_count; i++)
        object_destroy(puts.objects[i]);
    free(puts.objects);
    return ok;
}

static bool read_time(const Scene *scene, const cJSON *json, uint64_t *tick, Error *error) {
    Command command;
    double at = 0;
    if (!command_read_head(json, &command, error))
        return false;
    if (!json_get(json, "at"))
        return error_invalid_at(error, "at",
                                "at is required: the time in seconds at which the command applies");
    if (!field_read_number("at", json_get(json, "at"), 0, 1e9, &at, error))
        return error_within(error, "at");
    *tick = (uint64_t)round(at * scene->config.tick_rate);
    return true;
}

bool timeline_parse(Scene *scene, const cJSON *json, bool forgiving, Error *error) {
    Timeline *timeline = &scene->timeline;
    if (json && !cJSON_IsArray(json))
        return error_invalid(error, "timeline must be an array of commands, not %s", json_summary(json).text);
    size_t count = (size_t)cJSON_GetArraySize(json), bytes = json ? json_bytes(json) : 0;
    if (!limit_check(LIMIT_COMMANDS, (double)count, ERROR_INVALID, error) || !budget_charge(bytes, error))
        return false;
    timeline->charged = bytes;
    timeline->commands = json ? cJSON_Duplicate(json, true) : cJSON_CreateArray();
    timeline->ticks = calloc(count + 1, sizeof *timeline->ticks);
    if (!timeline->commands || !timeline->ticks)
        return error_no_memory(error);
    for (const cJSON *entry = timeline->commands->child; entry; entry = entry->next, timeline->count++) {
        if (!read_time(scene, entry, &timeline->ticks[timeline->count], error))
            return error_within_index(error, timeline->count);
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
    cJSON *json = cJSON_CreateArray(), *put_names = cJSON_CreateObject();
    for (const cJSON *entry = scene->timeline.commands->child; entry; entry = entry->next) {
        const char *name = cJSON_GetStringValue(json_get(entry, "object"));
        if (is_put(entry) && !json_get(put_names, name))
            cJSON_AddNullToObject(put_names, name);
    }
    for (const cJSON *entry = scene->timeline.commands->child; entry; entry = entry->next) {
        const char *name = cJSON_GetStringValue(json_get(entry, "object"));
        if (scene_find(scene, name) || json_get(put_names, name))
            json_push(json, cJSON_Duplicate(entry, true));
    }
    cJSON_Delete(put_names);
    return json;
}

/* The first tick, from `tick` on, at which the command plays. */
static uint64_t next_playing(const Timeline *timeline, size_t index, uint64_t tick) {
    uint64_t first = timeline->ticks[index], period = timeline->period;
    if (tick <= first)
        return first;
    return period ? first + (tick - first + period - 1) / period * period : UINT64_MAX;
}

void timeline_seek(Scene *scene) {
    Timeline *timeline = &scene->timeline;
    timeline->next_tick = UINT64_MAX;
    for (size_t i = 0; i < timeline->count; i++) {
        uint64_t next = next_playing(timeline, i, scene->tick + 1);
        timeline->next_tick = next < timeline->next_tick ? next : timeline->next_tick;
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
    if (timeline->next_tick == UINT64_MAX || (double)(timeline->next_tick - scene->tick) > ticks)
        return 0;
    /* Each tick that plays a command looks through them all. */
    double count = (double)timeline->count,
           rounds = timeline->period ? ceil(ticks / (double)timeline->period) : 1;
    return rounds * timeline->round_work + fmin(ticks, rounds * count) * count * 10;
}
