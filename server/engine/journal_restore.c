/* Bringing stored scenes back into the registry. One that cannot be opened is set aside. */
#include "base/limits.h"
#include "base/log.h"
#include "engine/journal_parts.h"

/* Opening a scene needs working memory, such as an image decoder's, which it had when it was accepted: the
 * scenes that are open by now may have come later. These are multiples of LIMIT_MEMORY_BYTES. */
#define OVERDRAFT_WHILE_OPENING 2.0
/* What stays may be a little over too, since a later release may count more for the same scenes. */
#define OVERDRAFT_ONCE_OPEN 0.25

static bool load_with_overdraft(Store *store, const char *name, Scene **out, Error *error) {
    budget_allow_overdraft(OVERDRAFT_WHILE_OPENING * (double)limit_of(LIMIT_MEMORY_BYTES));
    bool ok = store_load(store, name, out, error);
    budget_allow_overdraft(0);
    return ok;
}

static void set_aside(Live *live, const Error *cause) {
    live_set_aside(live, cause);
    log_error("scene \"%s\" is set aside, and stays in the data directory: %s", live->name, cause->detail);
}

void journal_reload(Journal *journal, Live *live) {
    Scene *scene;
    Error error;
    if (load_with_overdraft(journal->store, live->name, &scene, &error))
        live_set_scene(live, scene);
    else
        set_aside(live, &error);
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
    live->journal.entries = 1; /* the first rounds fold its journal into a checkpoint */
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

    if (ok && !limit_check(LIMIT_MEMORY_BYTES, (double)budget_used(), ERROR_UNAVAILABLE, &(Error){0}))
        log_warning("the stored scenes take more than --max-memory-bytes, so nothing can be added to them");
    return ok;
}
