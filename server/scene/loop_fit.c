/* Fitting a timeline to a loop of another length. A loop that is long enough holds whole rounds of it,
 * stretched a little. A shorter one, or one of a timeline that plays once, repeats the commands that fall
 * within it. */
#include <assert.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "scene/loop.h"

/* A timeline is hurried into a loop that is at least this share of its own. */
#define LEAST_STRETCH 0.75

typedef struct {
    uint64_t start, period; /* in ticks */
    uint64_t rounds;        /* of the old timeline in one period; 0 if it is cut */
    double stretch;         /* new time over old */
} Fit;

static Fit plan_fit(const Scene *scene, double seconds) {
    double period = fmax(1, round(seconds * scene->config.tick_rate));
    double old_period = (double)scene->timeline.period;
    Fit fit = {.start = scene->tick, .period = (uint64_t)period, .stretch = 1};

    if (old_period > 0 && period >= LEAST_STRETCH * old_period) {
        fit.rounds = (uint64_t)round(period / old_period);
        fit.stretch = period / ((double)fit.rounds * old_period);
    }
    return fit;
}

/* `offset` is in old ticks from the start. What plays at the start has played, and is next due a period on.
 */
static void add_command(cJSON *commands, const Scene *scene, const Fit *fit, const Cue *cue,
                        uint64_t offset) {
    assert(fit->period > 0);
    uint64_t tick = fit->start + (uint64_t)round((double)offset * fit->stretch);
    double at = (double)(tick % fit->period) / scene->config.tick_rate;

    cJSON *command = cJSON_Duplicate(cue->json, true);
    cJSON_DeleteItemFromObjectCaseSensitive(command, "at");
    cJSON_AddNumberToObject(command, "at", at);

    cJSON *duration = json_get(command, "duration");
    if (duration && cJSON_IsNumber(duration))
        cJSON_SetNumberValue(duration, fmin(duration->valuedouble * fit->stretch, LONGEST_GLIDE));
    json_push(commands, command);
}

static void add_rounds(cJSON *commands, const Scene *scene, const Fit *fit, const Cue *cue) {
    uint64_t old_period = scene->timeline.period;
    uint64_t first = (cue->phase + old_period - fit->start % old_period) % old_period;

    for (uint64_t round = 0; round < fit->rounds; round++)
        add_command(commands, scene, fit, cue, first + round * old_period);
}

static bool list_commands(cJSON *commands, const Scene *scene, const Fit *fit, LoopReport *report,
                          Error *error) {
    const Timeline *timeline = &scene->timeline;
    if (!limit_check(LIMIT_COMMANDS, (double)timeline->count * (double)fit->rounds, ERROR_INVALID, error))
        return error_invalid(error, "the loop holds the timeline %llu times: %s",
                             (unsigned long long)fit->rounds, error->detail);

    for (const Cue *cue = timeline->cues; cue < timeline->cues + timeline->count; cue++) {
        if (!deadline_check(error))
            return false;

        uint64_t next = timeline_next_playing(timeline, cue, fit->start);
        if (fit->rounds > 0)
            add_rounds(commands, scene, fit, cue);
        else if (next < fit->start + fit->period)
            add_command(commands, scene, fit, cue, next - fit->start);
        else if (next != TICK_NEVER)
            report->commands_left_out++;
    }
    return true;
}

bool loop_fit(Scene *scene, double seconds, LoopReport *report, Error *error) {
    Fit fit = plan_fit(scene, seconds);
    cJSON *commands = cJSON_CreateArray();
    if (!commands)
        return error_no_memory(error);

    bool fitted = list_commands(commands, scene, &fit, report, error);
    if (fitted) {
        scene->config.loop = (double)fit.period / scene->config.tick_rate;
        scene->config.seamless = true;
        timeline_free(&scene->timeline);
        fitted = timeline_parse(scene, commands, true, error);
    }
    cJSON_Delete(commands);
    if (!fitted)
        return false;

    timeline_seek(scene);
    scene_disturb(scene);
    return true;
}
