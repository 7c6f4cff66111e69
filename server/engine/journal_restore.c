/* Bringing stored scenes back into the registry. */
#include "engine/journal_parts.h"

static bool restore_scene(Journal *journal, const char *name, Error *error) {
    Scene *scene;
    if (!store_load(journal->store, name, &scene, error))
        return false;

    Live *live = registry_find(journal->registry, name, true);
    if (!live) {
        scene_destroy(scene);
        return error_no_memory(error);
    }

    live_lock(live);
    live_set_scene(live, scene);
    live->journal.entries = 1; /* the first rounds fold its journal into a checkpoint */
    live_unlock(live);

    live_release(live);
    return true;
}

bool journal_restore_scenes(Journal *journal, Error *error) {
    char name[NAME_SIZE] = "";
    while (true) {
        if (!store_next_name(journal->store, name, error))
            return false;
        if (!*name)
            return true;
        if (!restore_scene(journal, name, error))
            return false;
    }
}
