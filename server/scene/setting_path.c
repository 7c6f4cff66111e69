#include "scene/setting_path.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_INDEX_DIGITS = 9 };

/* Reads a key up to the next separator, and moves `*text` there. */
static bool read_key(const char **text, char separator, char key[NAME_SIZE], Error *error) {
    const char *at = *text;
    size_t length = 0;
    for (; *at && *at != separator; at++) {
        if (length + 1 == NAME_SIZE)
            return error_invalid(error, "a key has at most %d characters", NAME_SIZE - 1);

        key[length] = *at;
        if (separator == '/' && at[0] == '~' && (at[1] == '0' || at[1] == '1')) {
            key[length] = at[1] == '0' ? '~' : '/';
            at++;
        }
        length++;
    }
    if (length == 0)
        return error_invalid(error, "the path has an empty key");

    key[length] = '\0';
    *text = at;
    return true;
}

bool path_read(const char *text, SettingPath *path, Error *error) {
    char separator = '.';
    if (*text == '/') {
        separator = '/';
        text++;
    }

    for (path->count = 1; path->count <= MOST_KEYS; path->count++) {
        if (!read_key(&text, separator, path->keys[path->count - 1], error))
            return false;
        if (*text == '\0')
            return true;
        text++;
    }
    return error_invalid(error, "a path has at most %d keys", MOST_KEYS);
}

bool path_key_is(const SettingPath *path, size_t depth, const char *word) {
    return depth < path->count && strcmp(path->keys[depth], word) == 0;
}

bool path_leads_into_object(const SettingPath *path) {
    return path_key_is(path, KEY_OF_SCENE, "objects") && path->count > KEY_OF_OBJECT;
}

bool path_sets_preset(const SettingPath *path) {
    return path_leads_into_object(path) && path_key_is(path, KEY_OF_OBJECT, "preset");
}

static bool is_index(const char *key) {
    size_t digits = strspn(key, "0123456789");
    return key[digits] == '\0' && digits <= MOST_INDEX_DIGITS;
}

bool path_sets_part(const SettingPath *path) {
    const char *last = path->keys[path->count - 1];
    return is_index(last) || strlen(last) == 1;
}

int path_index_at(const SettingPath *path, size_t depth) {
    static const char letters[] = "xyzwrgba";
    enum { PARTS = 4 };
    const char *key = path->keys[depth];
    if (is_index(key))
        return (int)strtol(key, NULL, 10);

    const char *letter = strlen(key) == 1 ? strchr(letters, *key) : NULL;
    bool is_in_command = path_key_is(path, KEY_OF_SCENE, "timeline") && depth > 1;
    return letter && is_in_command ? (int)(letter - letters) % PARTS : -1;
}

const cJSON *path_find_parent(const cJSON *json, const SettingPath *path) {
    for (size_t i = 0; i + 1 < path->count; i++) {
        if (cJSON_IsArray(json))
            json = cJSON_GetArrayItem(json, path_index_at(path, i));
        else
            json = json_get(json, path->keys[i]);
    }
    return json;
}
