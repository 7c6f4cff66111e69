/* Bringing a scene back: its checkpoint, then the commands since, then the ticks up to its clock. */
#include <stdlib.h>

#include "scene/command.h"
#include "store/database.h"

bool store_next_name(Store *store, char name[NAME_SIZE], Error *error) {
    Buffer next = {0};
    bool found;
    bool ok = database_ask(store, QUERY_NEXT_NAME, (Parameters){.scene = name}, &found, &next, error);
    text_copy(name, NAME_SIZE, next.data ? (const char *)next.data : "");
    buffer_free(&next);

    if (!ok || !found)
        return ok;
    return text_check_name(name, "scene", error);
}

static bool fetch_file(void *store, AssetKey key, Buffer *out, Error *error) {
    bool found;
    if (!database_ask(store, QUERY_GET_FILE, (Parameters){.key = &key}, &found, out, error))
        return false;
    if (!found)
        return error_set(error, ERROR_STORAGE, "one of its assets is missing");
    return true;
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
    CommandResults results;
    bool ok = commands_apply(scene, commands, &results, error);
    cJSON_Delete(commands);
    return ok;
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
    return error_set(error, ERROR_STORAGE, "cannot restore scene \"%s\" from the data directory: %s", scene,
                     error->detail);
}
