#include "engine/engine.h"

#include <stdlib.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "sim/vector_path.h"

/* A step this long, in units of LIMIT_WORK, is checkpointed soon, so that a restart need not repeat it. */
#define LONG_STEP 1e7

Engine *engine_create(const EngineOptions *options, Error *error) {
    Engine *engine = calloc(1, sizeof *engine);
    if (!engine) {
        error_no_memory(error);
        return NULL;
    }
    pthread_mutex_init(&engine->census, NULL);
    int worker_count = (int)clamp(2 * system_processors(CGROUP_ROOT), 6, 32);
    if ((engine->render_queue = render_queue_create(options->device, error)) &&
        (engine->ticker = ticker_create(error)) &&
        (engine->registry = registry_create(ticker_wake, engine->ticker, error)) &&
        (engine->workers = workers_create(worker_count, error)) &&
        (engine->streams = streams_create(engine->render_queue, engine->workers, error)) &&
        (!options->data_directory ||
         (engine->journal =
              journal_open(options->data_directory, options->sync_every_commit, engine->registry, error))))
        return engine;
    engine_destroy(engine);
    return NULL;
}

bool engine_start_clocks(Engine *engine, Error *error) {
    registry_start_clocks(engine->registry);
    return ticker_start(engine->ticker, engine->registry, error);
}

void engine_destroy(Engine *engine) {
    if (!engine)
        return;
    ticker_stop(engine->ticker);
    streams_destroy(engine->streams);
    workers_destroy(engine->workers);
    journal_close(engine->journal);
    render_queue_destroy(engine->render_queue);
    registry_destroy(engine->registry);
    ticker_destroy(engine->ticker);
    free(engine);
}

static bool finish(Engine *engine, Live *live, Record *record, Receipt *receipt) {
    if (record)
        journal_submit(engine->journal, live, record, receipt);
    else if (receipt)
        receipt->done(receipt, NULL);
    return true;
}

bool engine_set_scene(Engine *engine, Live *live, Scene *scene, Receipt *receipt, Error *error) {
    Record *record = NULL;
    bool ok = !engine->journal || (record = record_of_scene(engine->journal, scene, error));
    pthread_mutex_lock(&engine->census);
    ok = ok && (live->scene ||
                limit_check(LIMIT_SCENES, (double)metric_value(METRIC_SCENES) + 1, ERROR_BUSY, error));
    if (ok)
        live_set_scene(live, scene);
    pthread_mutex_unlock(&engine->census);
    if (ok)
        return finish(engine, live, record, receipt);
    record_discard(record);
    scene_destroy(scene);
    return false;
}

bool engine_apply(Engine *engine, Live *live, const cJSON *commands, CommandResults *results,
                  Receipt *receipt, Error *error) {
    Record *record = NULL;
    if (engine->journal && !(record = record_of_commands(engine->journal, commands, error)))
        return false;
    if (!commands_apply(live->scene, commands, results, error)) {
        record_discard(record);
        return false;
    }
    live_touch(live);
    return finish(engine, live, record, receipt);
}

bool engine_step(Engine *engine, Live *live, double ticks, Receipt *receipt, Error *error) {
    Scene *scene = live->scene;
    if (scene->config.clock != CLOCK_IS_MANUAL)
        return error_set(
            error, ERROR_CONFLICT,
            "the scene's clock is realtime; to step it, first PATCH it with {\"clock\":\"manual\"}");
    if ((double)scene->tick + ticks > LAST_TICK)
        return error_invalid_at(error, "ticks", "a scene's tick may not pass %.0f", LAST_TICK);
    double work = scene_work(scene, ticks);
    if (!limit_check(LIMIT_WORK, work, ERROR_INVALID, error))
        return error_within(error, "ticks");
    Record *record = NULL;
    if (engine->journal && !(record = record_of_clock(engine->journal, error)))
        return false;
    scene_advance(scene, (uint64_t)ticks);
    if (work > LONG_STEP)
        live->journal.checkpoint_due = 0;
    return finish(engine, live, record, receipt);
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
