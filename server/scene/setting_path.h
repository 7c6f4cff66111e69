/* The paths of settings.h, taken apart into keys. Thread-safe. */
#pragma once

#include "base/json.h"
#include "base/text.h"

enum { MOST_KEYS = 12 };

/* Where the keys of objects.NAME.FIELD stand. */
enum { KEY_OF_SCENE, KEY_OF_NAME, KEY_OF_OBJECT };

typedef struct {
    char keys[MOST_KEYS][NAME_SIZE];
    size_t count;
} SettingPath;

bool path_read(const char *text, SettingPath *path, Error *error);
bool path_key_is(const SettingPath *path, size_t depth, const char *word);
bool path_leads_into_object(const SettingPath *path);
bool path_sets_preset(const SettingPath *path);
/* Whether it may end within a vector, a colour or a list, whose other parts have to be known. */
bool path_sets_part(const SettingPath *path);
/* The item of a list that a key names, or -1. A command's fields are patched by no table, so there the letter
 * of a part stands for its number. */
int path_index_at(const SettingPath *path, size_t depth);
/* What holds the path's last key, or NULL. */
const cJSON *path_find_parent(const cJSON *json, const SettingPath *path);
