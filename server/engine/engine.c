#include "engine/engine.h"

#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "sim/vector_path.h"

/* A step this long, in seconds, is checkpointed soon, so that a restart need not repeat it. */
#define LONG_STEP 0.01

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

    engine->exports = exports_create(engine->render_queue, error);
    if (!engine->exports)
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
    return ticker_start(engine->ticker, engine->registry, engine->journal, error);
}

void engine_stop_clocks(Engine *engine) {
    ticker_halt(engine->ticker);
    if (engine->journal)
        journal_hurry(engine->journal);
}

void engine_destroy(Engine *engine) {
    if (!engine)
        return;

    /* Whatever uses scenes ends before the journal writes them for the last time. */
    ticker_stop(engine->ticker);
    streams_destroy(engine->streams);
    workers_destroy(engine->workers);
    exports_destroy(engine->exports);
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
    bool fits = live->scene || !scene || limit_check(LIMIT_SCENES, count, ERROR_BUSY, error);
    if (fits)
        live_set_scene(live, scene);
    pthread_mutex_unlock(&engine->scene_count_mutex);
    return fits;
}

/* Deleting an asset makes a new scene, with fewer files and no new one. */
static Purpose purpose_of_scene(const Scene *old, const Scene *scene) {
    if (!scene)
        return PURPOSE_DELETE;
    if (!old || scene->assets.count >= old->assets.count || scene_bytes(scene) > scene_bytes(old))
        return PURPOSE_CHANGE;

    for (size_t i = 0; i < scene->assets.count; i++) {
        const NamedAsset *item = &scene->assets.items[i];
        const NamedAsset *before = asset_set_find(&old->assets, item->name);
        if (!before || before->asset != item->asset)
            return PURPOSE_CHANGE;
    }
    return PURPOSE_DELETE;
}

static Purpose purpose_of_commands(const cJSON *commands) {
    if (!cJSON_IsArray(commands) || !commands->child)
        return PURPOSE_CHANGE;

    for (const cJSON *command = commands->child; command; command = command->next) {
        const char *op = cJSON_GetStringValue(json_get(command, "op"));
        if (!op || strcmp(op, "delete") != 0)
            return PURPOSE_CHANGE;
    }
    return PURPOSE_DELETE;
}

bool engine_set_scene(Engine *engine, Live *live, Scene *scene, Receipt *receipt, Error *error) {
    /* The job that made the scene may have been stopped since it last looked. */
    if (scene && !deadline_check(error)) {
        scene_destroy(scene);
        return false;
    }

    Record *record = NULL;
    if (engine->journal) {
        record = record_of_scene(engine->journal, purpose_of_scene(live->scene, scene), scene, error);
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
        record = record_of_commands(engine->journal, purpose_of_commands(commands), commands, error);
        if (!record)
            return false;
    }

    double start = system_now();
    if (!commands_apply(live->scene, commands, results, error)) {
        record_discard(record);
        return false;
    }

    live->journal.replay_seconds += system_now() - start;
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
    return true;
}

bool engine_step(Engine *engine, Live *live, double ticks, Receipt *receipt, Error *error) {
    assert(live->scene);
    if (!check_step(live->scene, ticks, error))
        return false;

    Record *record = NULL;
    if (engine->journal) {
        record = record_of_clock(engine->journal, PURPOSE_CHANGE, error);
        if (!record)
            return false;
    }

    double start = system_now();
    if (!scene_try_advance_within_limit(live->scene, (uint64_t)ticks, error)) {
        record_discard(record);
        if (error->kind == ERROR_INVALID)
            error_prefix_key(error, "ticks");
        return false;
    }

    double seconds = system_now() - start;
    live->journal.replay_seconds += seconds;
    if (seconds > LONG_STEP)
        live->journal.checkpoint_due = 0;
    submit(engine, live, record, receipt);
    return true;
}

static bool is_set_aside(Live *live, void *context) {
    return live->set_aside;
}

void engine_print_metrics(Engine *engine, Buffer *out) {
    metrics_print(out);

    LiveList aside = {0};
    registry_collect(engine->registry, "", SIZE_MAX, is_set_aside, NULL, &aside);
    if (aside.count > 0)
        buffer_text(out, "# HELP slosh_scene_set_aside A stored scene that cannot be opened.\n"
                         "# TYPE slosh_scene_set_aside gauge\n");

    /* A name holds nothing that a label would have to escape. */
    for (size_t i = 0; i < aside.count; i++)
        buffer_printf(out, "slosh_scene_set_aside{scene=\"%s\"} 1\n", aside.items[i]->name);
    live_list_free(&aside);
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
