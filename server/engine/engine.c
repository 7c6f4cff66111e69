#include "engine/engine.h"

#include <assert.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "sim/vector_path.h"

/* A step this long, in units of LIMIT_WORK, is checkpointed soon, so that a restart need not repeat it. */
#define LONG_STEP 1e7

/* Workers also wait for locks, so there are more of them than processors. */
enum { WORKERS_A_PROCESSOR = 2, FEWEST_WORKERS = 6, MOST_WORKERS = 32 };

static bool create_parts(Engine *engine, const EngineOptions *options, Error *error) {
    engine->render_queue = render_queue_create(options->device, error);
    if (!engine->render_queue)
        return false;

    engine->ticker = ticker_create(error);
    if (!engine->ticker)
        return false;

    engine->registry = registry_create(ticker_wake, engine->ticker, error);
    if (!engine->registry)
        return false;

    int wanted_workers = WORKERS_A_PROCESSOR * system_processors(CGROUP_ROOT);
    engine->workers = workers_create((int)clamp(wanted_workers, FEWEST_WORKERS, MOST_WORKERS), error);
    if (!engine->workers)
        return false;

    engine->streams = streams_create(engine->render_queue, engine->workers, error);
    if (!engine->streams)
        return false;

    if (!options->data_directory)
        return true;
    engine->journal =
        journal_open(options->data_directory, options->sync_every_commit, engine->registry, error);
    return engine->journal != NULL;
}

Engine *engine_create(const EngineOptions *options, Error *error) {
    Engine *engine = calloc(1, sizeof *engine);
    if (!engine) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&engine->scene_count_mutex, NULL);

    if (!create_parts(engine, options, error)) {
        engine_destroy(engine);
        return NULL;
    }
    return engine;
}

bool engine_start_clocks(Engine *engine, Error *error) {
    registry_start_clocks(engine->registry);
    return ticker_start(engine->ticker, engine->registry, error);
}

void engine_destroy(Engine *engine) {
    if (!engine)
        return;

    /* Whatever uses scenes ends before the journal writes them for the last time. */
    ticker_stop(engine->ticker);
    streams_destroy(engine->streams);
    workers_destroy(engine->workers);
    journal_close(engine->journal);

    render_queue_destroy(engine->render_queue);
    registry_destroy(engine->registry);
    ticker_destroy(engine->ticker);
    free(engine);
}

/* Without a data directory there is no record, and a change is as safe at once as it will ever be. */
static void submit(Engine *engine, Live *live, Record *record, Receipt *receipt) {
    if (record)
        journal_submit(engine->journal, live, record, receipt);
    else if (receipt)
        receipt->done(receipt, NULL);
}

static bool set_scene_within_limit(Engine *engine, Live *live, Scene *scene, Error *error) {
    pthread_mutex_lock(&engine->scene_count_mutex);
    double count = (double)metric_value(METRIC_SCENES) + 1;
    bool fits = live->scene || limit_check(LIMIT_SCENES, count, ERROR_BUSY, error);
    if (fits)
        live_set_scene(live, scene);
    pthread_mutex_unlock(&engine->scene_count_mutex);
    return fits;
}

bool engine_set_scene(Engine *engine, Live *live, Scene *scene, Receipt *receipt, Error *error) {
    Record *record = NULL;
    if (engine->journal) {
        record = record_of_scene(engine->journal, scene, error);
        if (!record) {
            scene_destroy(scene);
            return false;
        }
    }

    if (!set_scene_within_limit(engine, live, scene, error)) {
        record_discard(record);
        scene_destroy(scene);
        return false;
    }

    submit(engine, live, record, receipt);
    return true;
}

bool engine_apply(Engine *engine, Live *live, const cJSON *commands, CommandResults *results,
                  Receipt *receipt, Error *error) {
    assert(live->scene);
    Record *record = NULL;
    if (engine->journal) {
        record = record_of_commands(engine->journal, commands, error);
        if (!record)
            return false;
    }

    if (!commands_apply(live->scene, commands, results, error)) {
        record_discard(record);
        return false;
    }

    live_touch(live);
    submit(engine, live, record, receipt);
    return true;
}

static bool check_step(const Scene *scene, double ticks, Error *error) {
    if (scene->config.clock != CLOCK_IS_MANUAL)
        return error_set(
            error, ERROR_CONFLICT,
            "the scene's clock is realtime; to step it, first PATCH it with {\"clock\":\"manual\"}");
    if ((double)scene->tick + ticks > LAST_TICK)
        return error_invalid_at(error, "ticks", "a scene's tick may not pass %.0f", LAST_TICK);
    if (!limit_check(LIMIT_WORK, scene_work(scene, ticks), ERROR_INVALID, error))
        return error_within(error, "ticks");
    return true;
}

bool engine_step(Engine *engine, Live *live, double ticks, Receipt *receipt, Error *error) {
    assert(live->scene);
    if (!check_step(live->scene, ticks, error))
        return false;

    Record *record = NULL;
    if (engine->journal) {
        record = record_of_clock(engine->journal, error);
        if (!record)
            return false;
    }

    if (scene_work(live->scene, ticks) > LONG_STEP)
        live->journal.checkpoint_due = 0;
    scene_advance(live->scene, (uint64_t)ticks);

    submit(engine, live, record, receipt);
    return true;
}

cJSON *engine_describe(RenderQueue *render_queue) {
    cJSON *json = cJSON_CreateObject();
    cJSON_AddStringToObject(json, "version", SLOSH_VERSION);

    RendererInfo info;
    Error error;
    if (render_queue_ready(render_queue, &info, &error)) {
        cJSON_AddStringToObject(json, "device", info.device);
        cJSON_AddStringToObject(json, "renderer", info.renderer);
        cJSON_AddStringToObject(json, "gl_version", info.version);
    } else {
        cJSON_AddStringToObject(json, "render_error", error.detail);
    }

    cJSON_AddStringToObject(json, "vector_path", vector_path_name(vector_path_best()));
    cJSON_AddNumberToObject(json, "processors", system_processors(CGROUP_ROOT));

    cJSON *values = cJSON_AddObjectToObject(json, "limits");
    for (LimitId id = 0; id < LIMIT_COUNT; id++)
        cJSON_AddNumberToObject(values, limits[id].name, (double)limits[id].value);
    return json;
}
