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

void error_prefix_key(Error *error, const char *key) {
    char joined[sizeof error->pointer];
    size_t length = 0;
    joined[length++] = '/';
    for (; *key && length + 3 < sizeof joined; key++) {
        if (*key == '~' || *key == '/') {
            joined[length++] = '~';
            joined[length++] = *key == '~' ? '0' : '1';
        } else {
            joined[length++] = *key;
        }
    }
    text_copy(joined + length, sizeof joined - length, error->pointer);
    text_copy(error->pointer, sizeof error->pointer, joined);
    text_repair_utf8(error->pointer);
}

void error_prefix_index(Error *error, size_t index) {
    char key[24];
    snprintf(key, sizeof key, "%zu", index);
    error_prefix_key(error, key);
}
