/* Bringing a scene back: its checkpoint, then the commands since, then the ticks up to its clock. */
#include <stdlib.h>

#include "scene/command.h"
#include "store/database.h"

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

static void advance_to(Scene *scene, double tick) {
    if (tick > (double)scene->tick && tick <= LAST_TICK)
        scene_advance(scene, (uint64_t)tick - scene->tick);
}

static bool replay_row(sqlite3_stmt *row, Scene *scene, Error *error) {
    enum { COLUMN_COMMANDS, COLUMN_TICK };
    advance_to(scene, sqlite3_column_double(row, COLUMN_TICK));

    const char *text = sqlite3_column_blob(row, COLUMN_COMMANDS);
    cJSON *commands = cJSON_ParseWithLength(text, (size_t)sqlite3_column_bytes(row, COLUMN_COMMANDS));
    if (!commands)
        return error_set(error, ERROR_STORAGE, "its journal is damaged: an entry is not JSON");

    bool ok = commands_replay(scene, commands, error);
    cJSON_Delete(commands);
    if (!ok)
        return error_set(error, ERROR_STORAGE, "its journal cannot be replayed: %s", error->detail);
    return true;
}

static bool replay_commands(Store *store, const char *name, Scene *scene, Error *error) {
    sqlite3_stmt *rows = database_bind(store, QUERY_GET_COMMANDS, (Parameters){.scene = name});
    bool ok = true;
    while (ok) {
        int status = sqlite3_step(rows);
        if (status == SQLITE_DONE)
            break;
        if (status == SQLITE_ROW)
            ok = replay_row(rows, scene, error);
        else
            ok = database_failed(store, error);
    }

    sqlite3_reset(rows);
    return ok;
}

static bool replay_clock(Store *store, const char *name, Scene *scene, Error *error) {
    Buffer tick = {0};
    bool found;
    bool ok = database_ask(store, QUERY_GET_CLOCK, (Parameters){.scene = name}, &found, &tick, error);
    if (ok && tick.data)
        advance_to(scene, strtod((const char *)tick.data, NULL));

    buffer_free(&tick);
    return ok;
}

/* May leave a scene in `*out` when it fails. */
static bool rebuild(Store *store, const char *name, Scene **out, Error *error) {
    if (!read_checkpoint(store, name, out, error))
        return false;
    if (!*out)
        return true;

    if (!replay_commands(store, name, *out, error))
        return false;
    return replay_clock(store, name, *out, error);
}

bool store_load(Store *store, const char *scene, Scene **out, Error *error) {
    *out = NULL;
    if (rebuild(store, scene, out, error))
        return true;

    scene_destroy(*out);
    *out = NULL;
    return false;
}
