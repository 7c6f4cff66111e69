#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/text.h"

void error_format(Error *error, ErrorKind kind, const char *format, ...) {
    /* Formatted aside, because the old detail may be one of the arguments. */
    char detail[sizeof error->detail];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);

    text_copy(error->detail, sizeof error->detail, detail);
    text_repair_utf8(error->detail);
    error->kind = kind;
    error->pointer[0] = '\0';
}

/* Writes "/key" as RFC 6901 escapes it, as far as it fits. Returns its length. */
static size_t write_step(char *out, size_t size, const char *key) {
    enum { ESCAPE_BYTES = 2 };
    out[0] = '/';
    size_t length = 1;

    for (; *key && length + ESCAPE_BYTES + 1 < size; key++) {
        if (*key == '~' || *key == '/') {
            out[length] = '~';
            out[length + 1] = *key == '~' ? '0' : '1';
            length += ESCAPE_BYTES;
        } else {
            out[length] = *key;
            length++;
        }
    }
    return length;
}

void error_prefix_key(Error *error, const char *key) {
    char joined[sizeof error->pointer];
    size_t length = write_step(joined, sizeof joined, key);
    text_copy(joined + length, sizeof joined - length, error->pointer);

    text_copy(error->pointer, sizeof error->pointer, joined);
    text_repair_utf8(error->pointer);
}

void error_prefix_index(Error *error, size_t index) {
    char key[NUMBER_TEXT_SIZE];
    snprintf(key, sizeof key, "%zu", index);
    error_prefix_key(error, key);
}
