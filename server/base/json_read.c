#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/limits.h"
#include "base/text.h"

enum { DEEPEST = 32 };

static bool syntax_error(const char *text, const char *at, const char *cause, Error *error) {
    size_t line = 1, column = 1;
    for (const char *c = text; c < at; c++) {
        if (*c == '\n' || (*c == '\r' && c[1] != '\n')) {
            line++;
            column = 1;
        } else if ((*c & 0xc0) != 0x80) {
            column++;
        }
    }
    return error_set(error, ERROR_MALFORMED, "invalid JSON at line %zu, column %zu: %s", line, column, cause);
}

static const char *skip_space(const char *at) {
    return at + strspn(at, " \t\r\n");
}

static const char *describe_stray(const char *at) {
    if (*at == '\0')
        return "the text ends too early";
    if (*at == '/' || *at == '#')
        return "JSON has no comments";
    if (*at == '\'' || text_starts_with(at, "\xe2\x80\x9c") || text_starts_with(at, "\xe2\x80\x9d"))
        return "strings need plain double quotes";
    if (text_starts_with(at, "\xc2\xa0"))
        return "a no-break space stands where a plain space should";
    if (isalpha((unsigned char)*at))
        return "expected a value, or a key in double quotes";
    return "unexpected character";
}

/* Moves `*at` to the closing quote, or to a fault, which it returns. */
static const char *scan_string(const char **at) {
    for (++*at; **at != '"'; ++*at) {
        if ((unsigned char)**at < ' ')
            return **at ? "a string is not closed, or holds a control character" : "a string is not closed";
        if (text_starts_with(*at, "\\u0000"))
            return "a string may not hold \\u0000";
        if (**at == '\\' && (*at)[1] && !strchr("\"\\/bfnrtu", *++*at))
            return "unknown escape; write a backslash as \\\\";
    }
    return NULL;
}

/* Refuses what cJSON would let through or misplace, and bounds what it will allocate. */
static bool scan(const char *text, size_t size, Error *error) {
    if (strlen(text) < size)
        return syntax_error(text, text + strlen(text), "a NUL byte; UTF-16 needs a byte-order mark", error);
    size_t valid = text_valid_utf8((const uint8_t *)text, size);
    if (valid < size)
        return syntax_error(text, text + valid, "the text is not UTF-8; save it as UTF-8", error);
    size_t values = 1;
    int depth = 0;
    for (const char *at = text; *at; at++) {
        const char *fault = NULL;
        if (*at == '"') {
            fault = scan_string(&at);
        } else if (*at == ',') {
            values++;
            char next = *skip_space(at + 1);
            fault = next == '}' || next == ']' ? "a comma with nothing after it" : NULL;
        } else if (*at == '{' || *at == '[') {
            values++;
            fault = ++depth > DEEPEST ? "nested more than 32 deep" : NULL;
            const char *key = skip_space(at + 1);
            if (*at == '{' && *key != '"' && *key != '}')
                return syntax_error(text, key, describe_stray(key), error);
        } else if (*at == '}' || *at == ']') {
            depth--;
        } else if (!isalnum((unsigned char)*at) && !strchr(" \t\r\n:+-.", *at)) {
            fault = describe_stray(at);
        }
        if (fault)
            return syntax_error(text, at, fault, error);
    }
    return limit_check(LIMIT_JSON_VALUES, (double)values, ERROR_TOO_LARGE, error);
}

static int compare_keys(const void *a, const void *b) {
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

static bool check_own_keys(const cJSON *object, Error *error) {
    const char *few[16];
    size_t count = (size_t)cJSON_GetArraySize(object), i = 0;
    const char **keys = count <= COUNT_OF(few) ? few : malloc(count * sizeof *keys);
    if (!keys)
        return error_no_memory(error);
    for (const cJSON *child = object->child; child; child = child->next)
        keys[i++] = child->string;
    qsort(keys, i, sizeof *keys, compare_keys);
    bool ok = true;
    for (size_t k = 1; ok && k < i; k++) {
        if (strcmp(keys[k - 1], keys[k]) == 0)
            ok = error_invalid_at(error, keys[k], "duplicate key \"%.80s\"; give it once", keys[k]);
    }
    if (keys != few)
        free(keys);
    return ok;
}

static bool check_keys(const cJSON *json, Error *error) {
    if (cJSON_IsObject(json) && !check_own_keys(json, error))
        return false;
    size_t index = 0;
    for (const cJSON *child = json->child; child; child = child->next, index++) {
        if (child->child && !check_keys(child, error))
            return child->string ? error_within(error, child->string) : error_within_index(error, index);
    }
    return true;
}

cJSON *json_parse(const uint8_t *data, size_t size, Error *error) {
    Buffer decoded = {0};
    cJSON *json = NULL;
    if (text_decode(data, size, &decoded, error) && scan((const char *)decoded.data, decoded.size, error)) {
        const char *text = (const char *)decoded.data, *end = text;
        json = cJSON_ParseWithLengthOpts(text, decoded.size + 1, &end, true);
        if (!json && !*skip_space(text)) {
            syntax_error(text, text, "the text is empty", error);
        } else if (!json) {
            /* For an unquoted key, cJSON points one past its first letter. */
            end -= end > text && isalpha((unsigned char)end[-1]) && *end;
            syntax_error(text, end, *end == '"' ? "expected ',' or ':' before this" : describe_stray(end),
                         error);
        } else if (!check_keys(json, error)) {
            cJSON_Delete(json);
            json = NULL;
        }
    }
    buffer_free(&decoded);
    return json;
}
