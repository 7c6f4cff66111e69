/* cJSON builds the tree. Before it, a scan refuses what it would let through or misplace, and bounds what it
 * will allocate. After it, keys are checked for duplicates. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/json.h"
#include "base/limits.h"
#include "base/text.h"

enum { DEEPEST = 32 };

#define WHITE_SPACE " \t\r\n"

typedef struct {
    const char *text;
    const char *at;
    size_t values;
    int depth;
    Error *error;
} Scanner;

static bool syntax_error(const char *text, const char *at, const char *cause, Error *error) {
    size_t line = 1;
    size_t column = 1;
    for (const char *c = text; c < at; c++) {
        bool ends_line = *c == '\n' || (*c == '\r' && c[1] != '\n');
        if (ends_line) {
            line++;
            column = 1;
        } else if (!text_continues_character((uint8_t)*c)) {
            column++;
        }
    }

    return error_set(error, ERROR_MALFORMED, "invalid JSON at line %zu, column %zu: %s", line, column, cause);
}

static bool refuse(const Scanner *scanner, const char *at, const char *cause) {
    return syntax_error(scanner->text, at, cause, scanner->error);
}

static const char *skip_space(const char *at) {
    return at + strspn(at, WHITE_SPACE);
}

static const char *describe_stray(const char *at) {
    if (*at == '\0')
        return "the text ends too early";
    if (*at == '/' || *at == '#')
        return "JSON has no comments";
    if (*at == '\'' || text_starts_with(at, "\u201c") || text_starts_with(at, "\u201d"))
        return "strings need plain double quotes";
    if (text_starts_with(at, "\u00a0"))
        return "a no-break space stands where a plain space should";
    if (isalpha((unsigned char)*at))
        return "expected a value, or a key in double quotes";
    return "unexpected character";
}

/* Moves from the opening quote to the closing one. */
static bool scan_string(Scanner *scanner) {
    const char *at = scanner->at + 1;
    for (; *at != '"'; at++) {
        if (*at == '\0')
            return refuse(scanner, at, "a string is not closed");
        if ((unsigned char)*at < ' ')
            return refuse(scanner, at, "a string is not closed, or holds a control character");
        if (*at != '\\' || at[1] == '\0')
            continue;

        if (text_starts_with(at, "\\u0000"))
            return refuse(scanner, at, "a string may not hold \\u0000");
        at++;
        if (!strchr("\"\\/bfnrtu", *at))
            return refuse(scanner, at, "unknown escape; write a backslash as \\\\");
    }

    scanner->at = at;
    return true;
}

static bool scan_comma(Scanner *scanner) {
    char next = *skip_space(scanner->at + 1);
    if (next == '}' || next == ']')
        return refuse(scanner, scanner->at, "a comma with nothing after it");

    scanner->values++;
    return true;
}

static bool scan_opening(Scanner *scanner) {
    const char *first = skip_space(scanner->at + 1);
    if (*scanner->at == '{' && *first != '"' && *first != '}')
        return refuse(scanner, first, describe_stray(first));
    if (scanner->depth >= DEEPEST)
        return refuse(scanner, scanner->at, "nested more than 32 deep");

    scanner->values++;
    scanner->depth++;
    return true;
}

/* Leaves the scanner on the last byte that it has dealt with. */
static bool scan_next(Scanner *scanner) {
    char c = *scanner->at;
    switch (c) {
    case '"':
        return scan_string(scanner);
    case ',':
        return scan_comma(scanner);
    case '{':
    case '[':
        return scan_opening(scanner);
    case '}':
    case ']':
        scanner->depth--;
        return true;
    default:
        if (isalnum((unsigned char)c) || strchr(WHITE_SPACE ":+-.", c))
            return true;
        return refuse(scanner, scanner->at, describe_stray(scanner->at));
    }
}

static bool scan(const char *text, size_t size, Error *error) {
    size_t before_nul = strlen(text);
    if (before_nul < size)
        return syntax_error(text, text + before_nul, "a NUL byte; UTF-16 needs a byte-order mark", error);

    size_t valid = text_valid_utf8((const uint8_t *)text, size);
    if (valid < size)
        return syntax_error(text, text + valid, "the text is not UTF-8; save it as UTF-8", error);

    Scanner scanner = {.text = text, .at = text, .values = 1, .error = error};
    for (; *scanner.at; scanner.at++) {
        if (!scan_next(&scanner))
            return false;
    }
    return limit_check(LIMIT_JSON_VALUES, (double)scanner.values, ERROR_TOO_LARGE, error);
}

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

/* cJSON tells only where it stopped. */
static void explain_failure(const char *text, const char *stop, Error *error) {
    if (*skip_space(text) == '\0') {
        syntax_error(text, text, "the text is empty", error);
        return;
    }

    /* For an unquoted key, cJSON points one past its first letter. */
    if (stop > text && *stop && isalpha((unsigned char)stop[-1]))
        stop--;

    const char *cause = *stop == '"' ? "expected ',' or ':' before this" : describe_stray(stop);
    syntax_error(text, stop, cause, error);
}

/* `text` is followed by a NUL. */
static cJSON *parse_text(const char *text, size_t size, Error *error) {
    if (!scan(text, size, error))
        return NULL;

    const char *stop = text;
    cJSON *json = cJSON_ParseWithLengthOpts(text, size + 1, &stop, true);
    if (!json) {
        explain_failure(text, stop, error);
        return NULL;
    }

    if (!check_keys(json, error)) {
        cJSON_Delete(json);
        return NULL;
    }
    return json;
}

cJSON *json_parse(const uint8_t *data, size_t size, Error *error) {
    Buffer text = {0};
    cJSON *json = NULL;
    if (text_decode(data, size, &text, error))
        json = parse_text((const char *)text.data, text.size, error);

    buffer_free(&text);
    return json;
}
