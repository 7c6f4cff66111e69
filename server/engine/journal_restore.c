/* Bringing stored scenes back into the registry. One that cannot be opened is set aside. */
#include <stdlib.h>

#include "base/limits.h"
#include "base/log.h"
#include "base/system.h"
#include "engine/journal_parts.h"

/* Opening a scene needs working memory, such as an image decoder's, which it had when it was accepted: the
 * scenes that are open by now may have come later. These are multiples of LIMIT_MEMORY_BYTES. */
#define OVERDRAFT_WHILE_OPENING 2.0
/* What stays may be a little over too, since a later release may count more for the same scenes. */
#define OVERDRAFT_ONCE_OPEN 0.25

/* In seconds: how long all other scenes wait for one scene's replay, before it goes on apart. */
#define REPLAY_PATIENCE 30.0

/* A replay that goes on in the background, while its scene is set aside. */
struct LateReplay {
    Journal *journal;
    Live *live;         /* a reference, until the thread ends */
    uint64_t deletions; /* the scene's, when it was set aside */
    Replay replay;
    Thread thread;
    LateReplay *next;
};

static void allow_overdraft(void) {
    budget_allow_overdraft(OVERDRAFT_WHILE_OPENING * (double)limit_of(LIMIT_MEMORY_BYTES));
}

static void set_aside(Live *live, const Error *cause) {
    live_set_aside(live, cause);
    log_error("scene \"%s\" is set aside, and stays in the data directory: %s", live->name, cause->detail);
}

/* Takes the replay's scene. The first rounds fold its journal into a checkpoint. */
static void put_back(Live *live, Replay *replay) {
    live_set_scene(live, replay->scene);
    replay->scene = NULL;
    live->journal.entries = ENTRIES_FOR_CHECKPOINT;
}

static bool is_still_wanted(void *context) {
    const LateReplay *late = context;
    bool replaced = !late->live->set_aside || late->live->deletions != late->deletions;
    return !replaced && !late->journal->closing;
}

static void finish_late(void *context) {
    LateReplay *late = context;
    Live *live = late->live;
    Error error;
    allow_overdraft();
    bool ok = replay_finish(&late->replay, is_still_wanted, late, &error);

    live_lock(live);
    bool wanted = is_still_wanted(late);
    if (wanted && ok) {
        put_back(live, &late->replay);
        log_info("scene \"%s\" has been replayed, and is served", live->name);
    } else if (wanted) {
        set_aside(live, &error);
    }
    live_unlock(live);

    replay_free(&late->replay);
    live_release(live);
}

/* Takes the replay, unless it fails. */
static bool go_on_apart(Journal *journal, Live *live, Replay *replay, Error *error) {
    LateReplay *late = calloc(1, sizeof *late);
    if (!late)
        return error_no_memory(error);

    Error cause;
    error_format(&cause, ERROR_BUSY, "its journal is still being replayed, and it is served once that ends");
    set_aside(live, &cause);

    *late = (LateReplay){
        .journal = journal, .live = live_retain(live), .deletions = live->deletions, .replay = *replay};
    if (!thread_start(&late->thread, "replay", PRIORITY_LOW, finish_late, late, error)) {
        live_release(live);
        free(late);
        return false;
    }

    *replay = (Replay){0};
    late->next = journal->late_replays;
    journal->late_replays = late;
    return true;
}

void journal_reload(Journal *journal, Live *live) {
    Replay replay;
    Error error;
    allow_overdraft();
    bool ok = store_load(journal->store, live->name, system_now() + REPLAY_PATIENCE, &replay, &error);
    budget_allow_overdraft(0);

    if (ok && replay.rest.size == 0)
        put_back(live, &replay);
    else if (ok)
        ok = go_on_apart(journal, live, &replay, &error);

    if (!ok)
        set_aside(live, &error);
    replay_free(&replay);
}

void journal_abandon_replays(Journal *journal) {
    journal->closing = true;
    while (journal->late_replays) {
        LateReplay *late = journal->late_replays;
        journal->late_replays = late->next;
        thread_join(&late->thread);
        free(late);
    }
}

static bool check_memory(Error *error) {
    double used = (double)budget_used();
    if (used <= (1 + OVERDRAFT_ONCE_OPEN) * (double)limit_of(LIMIT_MEMORY_BYTES))
        return true;
    return limit_check(LIMIT_MEMORY_BYTES, used, ERROR_UNAVAILABLE, error);
}

static bool restore_scene(Journal *journal, const char *name, Error *error) {
    Error cause;
    if (!text_check_name(name, "scene", &cause)) {
        log_error("a stored scene is passed over, and stays in the data directory: %s", cause.detail);
        return true;
    }
    Live *live = registry_find(journal->registry, name, true);
    if (!live)
        return error_no_memory(error);

    live_lock(live);
    journal_reload(journal, live);
    if (live->scene && !check_memory(&cause))
        set_aside(live, &cause);
    live_unlock(live);

    live_release(live);
    return true;
}

bool journal_restore_scenes(Journal *journal, Error *error) {
    cJSON *names = store_names(journal->store, error);
    if (!names)
        return false;

    bool ok = true;
    for (const cJSON *name = names->child; ok && name; name = name->next)
        ok = restore_scene(journal, name->valuestring, error);
    cJSON_Delete(names);

    if (ok && budget_used() > (size_t)limit_of(LIMIT_MEMORY_BYTES))
        log_warning("the stored scenes take more than --max-memory-bytes, so nothing can be added to them");
    return ok;
}
