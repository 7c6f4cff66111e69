#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"
#include "base/system.h"
#include "cli/cli.h"
#include "engine/metrics.h"
#include "http/http.h"
#include "scene/examples.h"

enum { TOKEN_SIZE = 513 };

static const Option options[] = {
    {"listen", "HOST:PORT", "where to listen; port 0 picks a free one (" HTTP_DEFAULT_ADDRESS ")"},
    {"data-dir", "DIR", "keep scenes here, so that they survive a restart"},
    {"sync", NULL, "wait for the disk before each answer, so that a power cut loses nothing"},
    {"scene", "FILE_OR_EXAMPLE", "load a scene under its stem, unless the data directory has that name",
     .repeats = true},
    {"token-file", "FILE", "require this bearer token"},
    {"read-token-file", "FILE", "also accept this token, for reading only; it may be given as ?token="},
    {"no-auth", NULL, "do not make up a token when listening beyond loopback"},
    {"cors", "ORIGIN", "let web pages from this origin call the server; * is any", .repeats = true},
    {"log-format", "text|json", "the form of the log on standard error (text)"},
    {"log-requests", NULL, "log every request"},
    {"warm-up", NULL, "draw every example before serving, so that no request waits for a shader"},
    DEVICE_OPTION,
    {0},
};

typedef struct {
    Listener listener;
    HttpOptions http;
    char token[TOKEN_SIZE], read_token[TOKEN_SIZE];
} Setup;

/* Leaves `out` empty if neither is given. */
static bool read_token(const char *path, const char *variable, char out[TOKEN_SIZE], Error *error) {
    Buffer file = {0}, text = {0};
    const char *given = getenv(variable);
    bool ok = !path || (system_read_file(path, 65536, &file, error) &&
                        text_decode(file.data, file.size, &text, error));
    given = path ? (const char *)text.data : given;
    if (ok && given && (path || *given)) {
        given += strspn(given, " \t\r\n");
        size_t length = 0;
        while (given[length] > ' ' && given[length] < 127)
            length++;
        if (length == 0 || length >= TOKEN_SIZE || given[length + strspn(given + length, " \t\r\n")])
            ok = error_invalid(error, "%s must hold one token: 1 to 512 visible ASCII characters",
                               path ? path : variable);
        else
            text_copy(out, length + 1, given);
    }
    buffer_free(&file);
    buffer_free(&text);
    return ok;
}

static bool choose_tokens(const Arguments *arguments, Setup *setup, Error *error) {
    if (!read_token(cli_value(arguments, "token-file"), "SLOSH_TOKEN", setup->token, error) ||
        !read_token(cli_value(arguments, "read-token-file"), "SLOSH_READ_TOKEN", setup->read_token, error))
        return false;
    bool no_auth = cli_value(arguments, "no-auth");
    if (no_auth && (*setup->token || *setup->read_token))
        return error_set(error, ERROR_MALFORMED,
                         "--no-auth and a token contradict each other; give one of them");
    if (*setup->token && strcmp(setup->token, setup->read_token) == 0)
        return error_invalid(error, "the read-only token must differ from the other");
    if (!*setup->token && !no_auth && (!setup->listener.loopback || *setup->read_token)) {
        if (!system_random_hex(setup->token, 33, error))
            return false;
        log_warning("no token was given, so this run uses a new one: %s", setup->token);
    } else if (no_auth && !setup->listener.loopback) {
        log_warning("--no-auth: anyone who can reach %s can change every scene", setup->listener.url);
    }
    setup->http.token = *setup->token ? setup->token : NULL;
    setup->http.read_token = *setup->read_token ? setup->read_token : NULL;
    return true;
}

static bool load_scene(Engine *engine, const char *source, Error *error) {
    char name[256];
    cli_scene_stem(source, name, sizeof name);
    Scene *scene = text_check_name(name, "scene", error) ? cli_load_scene(source, error) : NULL;
    Live *live = scene ? registry_find(engine->registry, name, true) : NULL;
    if (!live) {
        scene_destroy(scene);
        return scene && error_no_memory(error);
    }
    live_lock(live);
    bool ok = true;
    if (live->scene) {
        log_info("scene \"%s\" already exists, and is kept in place of %s", name, source);
        scene_destroy(scene);
    } else {
        ok = engine_set_scene(engine, live, scene, NULL, error);
    }
    live_unlock(live);
    live_release(live);
    return ok;
}

static void warm_up(RenderQueue *render_queue) {
    cJSON *list = examples_list();
    for (const cJSON *entry = list ? list->child : NULL; entry; entry = entry->next) {
        Error error;
        Scene *scene = example_load(cJSON_GetStringValue(json_get(entry, "name")), NULL, NULL, &error);
        for (int samples = 1; scene && samples <= 4; samples += 3) {
            FrameFuture future;
            future_init(&future);
            View *view = view_at_time(scene, 2, false, &error);
            if (view &&
                render_queue_order_view(render_queue, view, &(FrameSpec){320, 180, samples, 0, &rgba_format},
                                        &future.waiter, &error))
                frame_release(future_wait(&future, &error));
        }
        scene_destroy(scene);
    }
    cJSON_Delete(list);
}

static void report(const Arguments *arguments, Engine *engine) {
    const char *directory = cli_value(arguments, "data-dir");
    if (directory)
        log_info("keeping scenes in %s; it holds %lld", directory, (long long)metric_value(METRIC_SCENES));
    else
        log_info("scenes live in memory only, and are lost when the server stops; --data-dir keeps them");
    RendererInfo info;
    Error error;
    if (!render_queue_ready(engine->render_queue, &info, &error)) {
        log_error("%s. Until then, everything but pictures works", error.detail);
        return;
    }
    log_info("rendering with %s on device %s", info.renderer, info.device);
    if (cli_value(arguments, "warm-up"))
        warm_up(engine->render_queue);
}

static int serve(const Arguments *arguments, Engine *engine, const Setup *setup,
                 const sigset_t *stop_signals) {
    Error error;
    for (const char *const *source = cli_values(arguments, "scene"); *source; source++) {
        if (!load_scene(engine, *source, &error))
            return cli_fail(*source, &error);
    }
    report(arguments, engine);
    Http *http = engine_start_clocks(engine, &error)
                     ? http_start(engine, &setup->listener, &setup->http, &error)
                     : NULL;
    if (!http)
        return cli_fail(NULL, &error);
    printf("slosh: listening on %s\n", setup->listener.url);
    fflush(stdout);
    for (unsigned round = 1; sigtimedwait(stop_signals, NULL, &(struct timespec){.tv_nsec = 250000000}) < 0;
         round++) {
        http_sweep(http);
        if (round % 20 == 0) /* gives back what large frames and deleted scenes left in the heap */
            malloc_trim(0);
    }
    log_info("stopping");
    http_stop(http);
    return EXIT_OK;
}

static bool check_usage(const Arguments *arguments, const char *address) {
    Error error;
    char host[256], port[8];
    const char *format = cli_value(arguments, "log-format");
    if (!http_split_address(address, host, port, &error))
        return !cli_misuse(arguments, "--listen: %s", error.detail);
    if (format && strcmp(format, "text") != 0 && strcmp(format, "json") != 0)
        return !cli_misuse(arguments, "--log-format must be text or json, not \"%s\"", format);
    for (const char *const *origin = cli_values(arguments, "cors"); *origin; origin++) {
        const char *after_scheme = strstr(*origin, "://");
        if (strcmp(*origin, "*") != 0 && strcmp(*origin, "null") != 0 &&
            (!after_scheme || strchr(after_scheme + 3, '/')))
            return !cli_misuse(
                arguments,
                "--cors takes an origin with no path, such as https://example.com, or *; not \"%s\"",
                *origin);
    }
    log_use_json(format && strcmp(format, "json") == 0);
    return true;
}

static int run(const Arguments *arguments) {
    const char *address =
        cli_value(arguments, "listen") ? cli_value(arguments, "listen") : HTTP_DEFAULT_ADDRESS;
    if (!check_usage(arguments, address))
        return EXIT_USAGE;
    Error error;
    Setup setup = {.http = {.origins = cli_values(arguments, "cors"),
                            .log_requests = cli_value(arguments, "log-requests")}};
    if (!http_listen(address, &setup.listener, &error) || !choose_tokens(arguments, &setup, &error))
        return error.kind == ERROR_MALFORMED ? cli_misuse(arguments, "%s", error.detail)
                                             : cli_fail(NULL, &error);

    /* Blocked before any thread starts, so that only this one takes them. */
    sigset_t stop_signals;
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGTERM);
    sigaddset(&stop_signals, SIGINT);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file that may not grow is a failed write like any other */
    mallopt(M_ARENA_MAX, 4);  /* each arena keeps its own leftovers */
    /* What one tick frees, the next needs again, and fresh pages are slow. */
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);

    EngineOptions engine_options = {cli_value(arguments, "data-dir"), cli_value(arguments, "sync"),
                                    cli_value(arguments, "device")};
    Engine *engine = engine_create(&engine_options, &error);
    int status = engine ? serve(arguments, engine, &setup, &stop_signals) : cli_fail(NULL, &error);
    engine_destroy(engine);
    return status;
}

const Subcommand serve_command = {"serve",
                                  "",
                                  "Keep scenes alive and serve them over HTTP.",
                                  options,
                                  .takes_limits = true,
                                  .reads_environment = true,
                                  .run = run};
