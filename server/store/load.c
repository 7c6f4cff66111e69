/* Bringing a scene back: its checkpoint, then the commands since, then the ticks up to its clock. */
#include <float.h>
#include <stdlib.h>

#include "base/system.h"
#include "scene/command.h"
#include "store/database.h"

/* In units of LIMIT_WORK. Ticks that look like hours of work most likely come of a damaged number. They are
 * tried for about a second, in case the scene comes to rest, and then put off. */
#define HOPELESS_WORK 1e13
#define TRIAL_WORK 1e9

static bool collect_names(Store *store, sqlite3_stmt *rows, cJSON *names, Error *error) {
    while (true) {
        int status = sqlite3_step(rows);
        if (status == SQLITE_DONE)
            return true;
        if (status != SQLITE_ROW)
            return database_failed(store, error);

        cJSON *name = cJSON_CreateString((const char *)sqlite3_column_text(rows, 0));
        if (!name)
            return error_no_memory(error);
        json_push(names, name);
    }
}

cJSON *store_names(Store *store, Error *error) {
    cJSON *names = cJSON_CreateArray();
    if (!names) {
        error_no_memory(error);
        return NULL;
    }

    sqlite3_stmt *rows = database_bind(store, QUERY_GET_NAMES, (Parameters){0});
    bool ok = collect_names(store, rows, names, error);
    sqlite3_reset(rows);
    if (!ok) {
        cJSON_Delete(names);
        return NULL;
    }
    return names;
}

static bool fetch_file(void *store, AssetKey key, Buffer *out, Error *error) {
    Parameters parameters = {.key = &key};
    bool found;
    if (!database_ask(store, QUERY_GET_FILE, parameters, &found, out, error))
        return false;
    if (!found)
        return error_set(error, ERROR_STORAGE, "one of its assets is missing");
    if (!asset_key_equal(asset_key_of_file(out->data, out->size), key))
        return error_set(error, ERROR_STORAGE,
                         "one of its assets is damaged: the file does not match its hash");

    return database_run(store, QUERY_MARK_SOUND, parameters, error);
}

static bool read_checkpoint(Store *store, const char *name, Scene **out, Error *error) {
    Buffer snapshot = {0};
    bool found;
    bool ok = database_ask(store, QUERY_GET_SCENE, (Parameters){.scene = name}, &found, &snapshot, error);
    if (ok && found) {
        AssetVault vault = {.fetch = fetch_file, .context = store};
        *out = snapshot_read(snapshot.data, snapshot.size, &vault, error);
        ok = *out != NULL;
    }

    buffer_free(&snapshot);
    return ok;
}

/* One row of the journal. The scene's clock is a last entry, without commands. */
typedef struct {
    double tick;
    Reader commands;
} Entry;

typedef struct {
    Replay *replay;
    bool patient; /* it puts nothing off for looking hopeless */
    bool (*wanted)(void *context);
    void *context;
} Player;

/* Returns whether it got there. */
static bool advance_to(const Player *player, double tick) {
    Scene *scene = player->replay->scene;
    bool is_ahead = tick > (double)scene->tick && tick <= LAST_TICK;
    uint64_t end = is_ahead ? (uint64_t)tick : scene->tick;
    bool on_trial = !player->patient && scene_work(scene, (double)(end - scene->tick)) > HOPELESS_WORK;

    double tried = 0;
    while (tried <= TRIAL_WORK && player->wanted(player->context)) {
        uint64_t left = end - scene->tick;
        if (left == 0)
            return true;

        /* Idle ticks cost nothing, so they pass together with the busy one after them. */
        uint64_t idle = scene_idle_ticks(scene);
        uint64_t ticks = idle < left ? idle + 1 : left;
        if (on_trial)
            tried += scene_work(scene, (double)ticks);
        scene_advance(scene, ticks);
    }
    return false;
}

static bool apply_commands(Scene *scene, const Reader *text, Error *error) {
    cJSON *commands = cJSON_ParseWithLength((const char *)text->data, text->left);
    if (!commands)
        return error_set(error, ERROR_STORAGE, "its journal is damaged: an entry is not JSON");

    bool ok = commands_replay(scene, commands, error);
    cJSON_Delete(commands);
    if (!ok)
        return error_set(error, ERROR_STORAGE, "its journal cannot be replayed: %s", error->detail);
    return true;
}

/* Plays an entry, or puts it off. Once one has been put off, so are all that follow. */
static bool play(const Player *player, const Entry *entry, Error *error) {
    Buffer *rest = &player->replay->rest;
    if (rest->size == 0 && advance_to(player, entry->tick)) {
        if (entry->commands.left == 0)
            return true;
        return apply_commands(player->replay->scene, &entry->commands, error);
    }

    buffer_f64s(rest, &entry->tick, 1);
    buffer_block(rest, entry->commands.data, entry->commands.left);
    if (rest->failed)
        return error_no_memory(error);
    return true;
}

static bool play_row(const Player *player, sqlite3_stmt *row, Error *error) {
    enum { COLUMN_COMMANDS, COLUMN_TICK };
    Entry entry = {.tick = sqlite3_column_double(row, COLUMN_TICK)};
    entry.commands.data = sqlite3_column_blob(row, COLUMN_COMMANDS);
    entry.commands.left = (size_t)sqlite3_column_bytes(row, COLUMN_COMMANDS);

    if (entry.commands.left == 0)
        return error_set(error, ERROR_STORAGE, "its journal is damaged: an entry is empty");
    return play(player, &entry, error);
}

static bool play_rows(Store *store, const char *name, const Player *player, Error *error) {
    sqlite3_stmt *rows = database_bind(store, QUERY_GET_COMMANDS, (Parameters){.scene = name});
    bool ok = true;
    while (ok) {
        int status = sqlite3_step(rows);
        if (status == SQLITE_DONE)
            break;
        if (status == SQLITE_ROW)
            ok = play_row(player, rows, error);
        else
            ok = database_failed(store, error);
    }

    sqlite3_reset(rows);
    return ok;
}

static bool play_clock(Store *store, const char *name, const Player *player, Error *error) {
    Buffer tick = {0};
    bool found;
    bool ok = database_ask(store, QUERY_GET_CLOCK, (Parameters){.scene = name}, &found, &tick, error);
    if (ok && tick.data) {
        Entry entry = {.tick = strtod((const char *)tick.data, NULL)};
        ok = play(player, &entry, error);
    }

    buffer_free(&tick);
    return ok;
}

static bool is_in_time(void *context) {
    const double *until = context;
    return system_now() < *until;
}

static bool rebuild(Store *store, const char *name, double until, Replay *replay, Error *error) {
    if (!store->database && !database_open(store, error))
        return false;
    if (!read_checkpoint(store, name, &replay->scene, error))
        return false;
    if (!replay->scene)
        return true;

    Player player = {.replay = replay, .wanted = is_in_time, .context = &until};
    if (!play_rows(store, name, &player, error))
        return false;
    return play_clock(store, name, &player, error);
}

bool store_load(Store *store, const char *scene, double until, Replay *replay, Error *error) {
    *replay = (Replay){0};
    if (rebuild(store, scene, until, replay, error))
        return true;

    replay_free(replay);
    return false;
}

bool replay_finish(Replay *replay, bool (*wanted)(void *context), void *context, Error *error) {
    Buffer entries = replay->rest;
    replay->rest = (Buffer){0};

    Player player = {.replay = replay, .patient = true, .wanted = wanted, .context = context};
    Reader reader = {.data = entries.data, .left = entries.size};
    bool ok = true;
    while (ok && reader.left > 0) {
        Entry entry;
        reader_f64s(&reader, &entry.tick, 1, DBL_MAX);
        entry.commands = reader_block(&reader);
        ok = play(&player, &entry, error);
    }

    buffer_free(&entries);
    return ok;
}

void replay_free(Replay *replay) {
    scene_destroy(replay->scene);
    buffer_free(&replay->rest);
    *replay = (Replay){0};
}
