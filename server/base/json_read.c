/* cJSON builds the tree, from a text that json_scan has passed. Then keys are checked for duplicates. */
#include <stdlib.h>
#include <string.h>

#include "base/file_kind.h"
#include "base/json.h"
#include "base/json_scan.h"
#include "base/text.h"

static int compare_keys(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

/* `keys` has room for all of the object's. NULL if no two are the same. */
static const char *find_duplicate(const cJSON *object, const char **keys) {
    size_t count = 0;
    for (const cJSON *child = object->child; child; child = child->next) {
        keys[count] = child->string;
        count++;
    }

    qsort(keys, count, sizeof *keys, compare_keys);
    for (size_t i = 1; i < count; i++) {
        if (strcmp(keys[i - 1], keys[i]) == 0)
            return keys[i];
    }
    return NULL;
}

static bool check_own_keys(const cJSON *object, Error *error) {
    const char *few[16];
    const char **keys = few;
    size_t count = (size_t)cJSON_GetArraySize(object);
    if (count > COUNT_OF(few))
        keys = malloc(count * sizeof *keys);
    if (!keys)
        return error_no_memory(error);

    const char *duplicate = find_duplicate(object, keys);
    if (keys != few)
        free(keys);

    if (duplicate)
        return error_invalid_at(error, duplicate, "duplicate key \"%.80s\"; give it once", duplicate);
    return true;
}

static bool check_keys(const cJSON *json, Error *error) {
    if (cJSON_IsObject(json)) {
        if (!check_own_keys(json, error))
            return false;
    }

    size_t index = 0;
    for (const cJSON *child = json->child; child; child = child->next) {
        if (!check_keys(child, error)) {
            if (child->string)
                return error_within(error, child->string);
            return error_within_index(error, index);
        }
        index++;
    }
    return true;
}

/* `text` is followed by a NUL. */
static cJSON *build_tree(const char *text, size_t size, Error *error) {
    Buffer strict = {0};
    if (!json_scan(text, size, &strict, error)) {
        buffer_free(&strict);
        return NULL;
    }

    const char *start = strict.data ? (const char *)strict.data : text;
    const char *stop = start;
    cJSON *json = cJSON_ParseWithLengthOpts(start, size + 1, &stop, true);
    if (!json)
        json_explain_failure(text, (size_t)(stop - start), error);

    buffer_free(&strict);
    return json;
}

cJSON *json_parse(const uint8_t *data, size_t size, Error *error) {
    const char *kind = file_kind(data, size);
    if (kind) {
        error_format(error, ERROR_MALFORMED, "this is %s, not JSON", kind);
        return NULL;
    }

    Buffer text = {0};
    cJSON *json = NULL;
    if (text_decode(data, size, &text, error))
        json = build_tree((const char *)text.data, text.size, error);
    buffer_free(&text);
    if (!json)
        return NULL;

    if (!check_keys(json, error)) {
        cJSON_Delete(json);
        return NULL;
    }
    return json;
}
