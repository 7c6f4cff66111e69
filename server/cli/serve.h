/* The parts of `slosh serve`. Only the main thread calls these. */
#pragma once

#include "cli/cli.h"
#include "engine/threads.h"
#include "http/http.h"

enum { TOKEN_SIZE = 513 };

/* `http` points into the tokens, so a ServeSetup must stay where it is. */
typedef struct {
    Listener listener;
    HttpOptions http;
    char token[TOKEN_SIZE];
    char read_token[TOKEN_SIZE];
} ServeSetup;

/* In serve_tokens.c. Needs the listener. Flags that contradict each other are ERROR_MALFORMED. */
bool serve_choose_tokens(const Arguments *arguments, ServeSetup *setup, Error *error);

/* In serve_start.c. */
/* Loads a file or an example under its stem, unless there is a scene of that name. */
bool serve_load_scene(Engine *engine, const char *source, Error *error);
/* `directory` may be NULL. */
void serve_report_storage(const char *directory);
/* Waits for the renderer to start, and returns whether it did. */
bool serve_report_renderer(RenderQueue *render_queue);
/* Draws every example, so that its shaders are compiled. */
void serve_warm_up(RenderQueue *render_queue);

/* In serve_stop.c. Takes SIGTERM and SIGINT, and ends the process if it is slow to stop after one. */
typedef struct {
    Thread thread;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    bool asked;   /* a signal has come */
    bool stopped; /* the server has stopped in good order */
} StopWatcher;

/* Call before any other thread starts, so that they all have the signals blocked. */
bool stop_watcher_start(StopWatcher *watcher, Error *error);
/* Returns whether a signal has come, by the end of that time. */
bool stop_watcher_wait(StopWatcher *watcher, double seconds);
void stop_watcher_end(StopWatcher *watcher);
