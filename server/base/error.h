/* How a failure travels: a function returns false (or NULL) and fills the caller's Error.
 * One that succeeds leaves it untouched. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    ERROR_NONE,
    ERROR_MALFORMED, /* cannot be read at all: syntax, a bad query */
    ERROR_UNAUTHORIZED,
    ERROR_FORBIDDEN,
    ERROR_NOT_FOUND,
    ERROR_METHOD,
    ERROR_TIMEOUT, /* the client took too long */
    ERROR_CONFLICT,
    ERROR_PRECONDITION,
    ERROR_TOO_LARGE,
    ERROR_INVALID,     /* readable, but its content is not allowed */
    ERROR_UPGRADE,     /* it needs another protocol */
    ERROR_BUSY,        /* a queue is full; the same request may work later */
    ERROR_UNAVAILABLE, /* out of memory, no EGL, or stopping */
    ERROR_STORAGE,
    ERROR_INTERNAL,
} ErrorKind;

typedef struct {
    ErrorKind kind;
    char pointer[256]; /* JSON Pointer to the bad field, or empty */
    char detail[640];  /* one sentence for a person; always valid UTF-8 */
} Error;

/* Replaces the error and clears its pointer. */
void error_format(Error *error, ErrorKind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts one step in front of the pointer, so a pointer builds up as the callers return. */
void error_prefix_key(Error *error, const char *key);
void error_prefix_index(Error *error, size_t index);

/* The same as expressions that are false, for `return error_set(...)`. */
#define error_set(...) (error_format(__VA_ARGS__), error_false())
#define error_invalid(error, ...) error_set(error, ERROR_INVALID, __VA_ARGS__)
#define error_invalid_at(error, key, ...)                                                                    \
    (error_format(error, ERROR_INVALID, __VA_ARGS__), error_within(error, key))

static inline bool error_false(void) {
    return false;
}

static inline bool error_within(Error *error, const char *key) {
    error_prefix_key(error, key);
    return false;
}

static inline bool error_within_index(Error *error, size_t index) {
    error_prefix_index(error, index);
    return false;
}

static inline bool error_no_memory(Error *error) {
    return error_set(error, ERROR_UNAVAILABLE, "out of memory");
}
