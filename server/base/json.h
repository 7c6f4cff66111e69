/* Careful reading and exact printing around cJSON. Thread-safe on separate trees. */
#pragma once

#include <cjson/cJSON.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

/* Reads UTF-8, or UTF-16 with a byte-order mark, and skips comments and trailing commas. A syntax error is
 * ERROR_MALFORMED and gives line and column; a duplicate key is ERROR_INVALID and gives its pointer. The
 * caller frees the tree with cJSON_Delete. */
cJSON *json_parse(const uint8_t *data, size_t size, Error *error);

/* Every double reads back exactly, which cJSON's own printer does not promise. NULL makes `out` fail. */
void json_print(const cJSON *json, Buffer *out);
/* The same over several lines, with short arrays and objects kept on one. */
void json_print_pretty(const cJSON *json, Buffer *out);

/* An array whose numbers print with only the digits that a float needs. */
cJSON *json_floats(const float *values, size_t count);

static inline cJSON *json_get(const cJSON *object, const char *key) {
    return cJSON_IsObject(object) ? cJSON_GetObjectItemCaseSensitive(object, key) : NULL;
}

/* Takes `item` even on failure. A NULL item adds nothing. */
void json_add(cJSON *object, const char *key, cJSON *item);
void json_push(cJSON *array, cJSON *item);

/* Moves every member of `from`, which may be NULL, to the end of `object`. */
void json_move_members(cJSON *object, cJSON *from);

/* RFC 7386. Takes `target`, which may be NULL, and returns the result. */
cJSON *json_merge_patch(cJSON *target, const cJSON *patch);

/* A few words for a message: `"text"`, `12`, `an array of 3`. */
typedef struct {
    char text[64];
} JsonSummary;
JsonSummary json_summary(const cJSON *json);

/* About how much memory a tree holds. */
size_t json_bytes(const cJSON *json);
