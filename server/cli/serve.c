/* `slosh serve`: its flags, and the life of the process. */
#include "cli/serve.h"

#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/log.h"

/* In seconds. */
#define SWEEP_EVERY 0.25
enum { SWEEPS_BETWEEN_TRIMS = 20 };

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

static bool is_origin(const char *text) {
    if (strcmp(text, "*") == 0 || strcmp(text, "null") == 0)
        return true;

    const char *separator = strstr(text, "://");
    if (!separator)
        return false;
    const char *host = separator + strlen("://");
    return strchr(host, '/') == NULL;
}

/* Returns an exit status. */
static int check_usage(const Arguments *arguments, const char *address) {
    Error error;
    char host[256], port[8];
    if (!http_split_address(address, host, port, &error))
        return cli_misuse(arguments, "--listen: %s", error.detail);

    const char *format = cli_value(arguments, "log-format");
    if (format && strcmp(format, "text") != 0 && strcmp(format, "json") != 0)
        return cli_misuse(arguments, "--log-format must be text or json, not \"%s\"", format);

    for (const char *const *origin = cli_values(arguments, "cors"); *origin; origin++) {
        if (!is_origin(*origin))
            return cli_misuse(
                arguments,
                "--cors takes an origin with no path, such as https://example.com, or *; not \"%s\"",
                *origin);
    }
    return EXIT_OK;
}

static bool set_up(const Arguments *arguments, const char *address, ServeSetup *setup, Error *error) {
    const char *format = cli_value(arguments, "log-format");
    log_use_json(format && strcmp(format, "json") == 0);

    setup->http.origins = cli_values(arguments, "cors");
    setup->http.log_requests = cli_value(arguments, "log-requests");
    if (!http_listen(address, &setup->listener, error))
        return false;
    return serve_choose_tokens(arguments, setup, error);
}

static void ignore_signals(void) {
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a file that may not grow is a failed write like any other */
}

static void tune_heap(void) {
#ifdef __GLIBC__
    mallopt(M_ARENA_MAX, 4); /* each arena keeps its own leftovers */

    /* What one tick frees, the next needs again, and fresh pages are slow. */
    mallopt(M_MMAP_THRESHOLD, 8 << 20);
    mallopt(M_TRIM_THRESHOLD, 16 << 20);
#endif
}

/* Gives back what large frames and deleted scenes left in the heap. */
static void trim_heap(void) {
#ifdef __GLIBC__
    malloc_trim(0);
#endif
}

static void keep_house_until_stopped(Http *http, StopWatcher *watcher) {
    for (unsigned sweeps = 1;; sweeps++) {
        bool asked_to_stop = stop_watcher_wait(watcher, SWEEP_EVERY);
        if (asked_to_stop)
            return;

        http_sweep(http);
        if (sweeps % SWEEPS_BETWEEN_TRIMS == 0)
            trim_heap();
    }
}

static int serve(const Arguments *arguments, Engine *engine, const ServeSetup *setup, StopWatcher *watcher) {
    Error error;
    for (const char *const *source = cli_values(arguments, "scene"); *source; source++) {
        if (!serve_load_scene(engine, *source, &error))
            return cli_fail(*source, &error);
    }

    serve_report_storage(cli_value(arguments, "data-dir"));
    bool can_draw = serve_report_renderer(engine->render_queue);
    if (can_draw && cli_value(arguments, "warm-up"))
        serve_warm_up(engine->render_queue);

    if (!engine_start_clocks(engine, &error))
        return cli_fail(NULL, &error);
    Http *http = http_start(engine, &setup->listener, &setup->http, &error);
    if (!http)
        return cli_fail(NULL, &error);
    printf("slosh: listening on %s\n", setup->listener.url);
    fflush(stdout);

    keep_house_until_stopped(http, watcher);

    engine_stop_clocks(engine);
    log_info("stopping");
    http_stop(http);
    return EXIT_OK;
}

static int run_engine(const Arguments *arguments, const ServeSetup *setup, StopWatcher *watcher) {
    EngineOptions engine_options = {
        .data_directory = cli_value(arguments, "data-dir"),
        .sync_every_commit = cli_value(arguments, "sync"),
        .device = cli_value(arguments, "device"),
    };
    Error error;
    Engine *engine = engine_create(&engine_options, &error);
    if (!engine)
        return cli_fail(NULL, &error);

    int status = serve(arguments, engine, setup, watcher);
    engine_destroy(engine);
    return status;
}

static int run(const Arguments *arguments) {
    const char *address = cli_value(arguments, "listen");
    if (!address)
        address = HTTP_DEFAULT_ADDRESS;
    int status = check_usage(arguments, address);
    if (status != EXIT_OK)
        return status;

    Error error;
    ServeSetup setup = {0};
    if (!set_up(arguments, address, &setup, &error)) {
        if (error.kind == ERROR_MALFORMED)
            return cli_misuse(arguments, "%s", error.detail);
        return cli_fail(NULL, &error);
    }

    ignore_signals();
    tune_heap();
    StopWatcher watcher;
    if (!stop_watcher_start(&watcher, &error))
        return cli_fail(NULL, &error);

    status = run_engine(arguments, &setup, &watcher);
    stop_watcher_end(&watcher);
    return status;
}

const Subcommand serve_command = {
    .name = "serve",
    .operands = "",
    .summary = "Keep scenes alive and serve them over HTTP.",
    .options = options,
    .takes_limits = true,
    .reads_environment = true,
    .run = run,
};
