/* What a server does before it takes requests: loading scenes, reporting its state and warming up. */
#include "base/log.h"
#include "cli/serve.h"
#include "engine/metrics.h"
#include "scene/examples.h"

/* By this time, in seconds, an example is in motion and uses all its shaders. */
#define WARM_UP_TIME 2

bool serve_load_scene(Engine *engine, const char *source, Error *error) {
    char name[256];
    cli_scene_stem(source, name, sizeof name);
    if (!text_check_name(name, "scene", error))
        return false;

    Scene *scene = cli_load_scene(source, error);
    if (!scene)
        return false;
    Live *live = registry_find(engine->registry, name, true);
    if (!live) {
        scene_destroy(scene);
        return error_no_memory(error);
    }

    bool ok = true;
    live_lock(live);
    if (live->exists) {
        log_info("scene \"%s\" already exists, and is kept in place of %s", name, source);
        scene_destroy(scene);
    } else {
        ok = engine_set_scene(engine, live, scene, NULL, error);
    }
    live_unlock(live);

    live_release(live);
    return ok;
}

void serve_report_storage(const char *directory) {
    if (directory)
        log_info("keeping scenes in %s; it holds %lld", directory, (long long)metric_value(METRIC_SCENES));
    else
        log_info("scenes live in memory only, and are lost when the server stops; --data-dir keeps them");
}

bool serve_report_renderer(RenderQueue *render_queue) {
    RendererInfo info;
    Error error;
    if (!render_queue_ready(render_queue, &info, &error)) {
        log_error("%s. Until then, everything but pictures works", error.detail);
        return false;
    }

    log_info("rendering with %s on device %s", info.renderer, info.device);
    return true;
}

static void draw_and_discard(RenderQueue *render_queue, Scene *scene, int samples) {
    Error ignored; /* a request that meets the same failure reports it */
    View *view = view_at_time(scene, WARM_UP_TIME, false, &ignored);
    if (!view)
        return;

    FrameSpec spec = {.width = 320, .height = 180, .samples = samples, .format = &rgba_format};
    FrameFuture future;
    future_init(&future);
    if (render_queue_order_view(render_queue, view, &spec, &future.waiter, &ignored))
        frame_release(future_wait(&future, &ignored));
}

void serve_warm_up(RenderQueue *render_queue) {
    cJSON *examples = examples_list();
    const cJSON *example;
    cJSON_ArrayForEach (example, examples) {
        Error ignored;
        const char *name = cJSON_GetStringValue(json_get(example, "name"));
        Scene *scene = example_load(name, NULL, NULL, &ignored);
        if (!scene)
            continue;

        draw_and_discard(render_queue, scene, 1);
        draw_and_discard(render_queue, scene, 4);
        scene_destroy(scene);
    }
    cJSON_Delete(examples);
}
