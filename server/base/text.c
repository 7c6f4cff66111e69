/* Plain strings, UTF-8, names and numbers. */
#include "base/text.h"

#include <assert.h>
#include <ctype.h>
#include <float.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_copy(char *out, size_t size, const char *text) {
    assert(size > 0);
    size_t length = strnlen(text, size - 1);
    memcpy(out, text, length);
    out[length] = '\0';
}

bool text_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

void text_append_choices(Buffer *out, const char *const *words, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (i > 0)
            buffer_text(out, i + 1 < count ? ", " : " or ");
        buffer_text(out, words[i]);
    }
}

/* A sequence of n bytes begins with n one bits and a zero. 0 if this byte begins none. */
static size_t announced_length(uint8_t lead) {
    if ((lead & 0xe0) == 0xc0)
        return 2;
    if ((lead & 0xf0) == 0xe0)
        return 3;
    if ((lead & 0xf8) == 0xf0)
        return 4;
    return 0;
}

/* The length of the sequence of several bytes at `data`, or 0 if it is not a valid one. */
static size_t sequence_length(const uint8_t *data, size_t size) {
    enum { FIRST_SURROGATE = 0xd800, LAST_SURROGATE = 0xdfff, LAST_CODE_POINT = 0x10ffff };
    static const uint32_t least_of_length[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};

    size_t length = announced_length(data[0]);
    if (length == 0 || length > size)
        return 0;

    uint32_t point = data[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if (!text_continues_character(data[i]))
            return 0;
        point = point << 6 | (data[i] & 0x3f);
    }

    bool overlong = point < least_of_length[length];
    bool surrogate = point >= FIRST_SURROGATE && point <= LAST_SURROGATE;
    if (overlong || surrogate || point > LAST_CODE_POINT)
        return 0;
    return length;
}

size_t text_valid_utf8(const uint8_t *data, size_t size) {
    size_t at = 0;
    while (at < size) {
        bool ascii = data[at] < 0x80;
        size_t length = ascii ? 1 : sequence_length(data + at, size - at);
        if (length == 0)
            break;
        at += length;
    }
    return at;
}

void text_repair_utf8(char *text) {
    size_t size = strlen(text);
    size_t at = text_valid_utf8((const uint8_t *)text, size);
    while (at < size) {
        text[at] = '?';
        at += text_valid_utf8((const uint8_t *)text + at, size - at);
    }
}

static bool is_name(const char *text) {
    if (!isalnum((unsigned char)text[0]))
        return false;

    size_t length = 0;
    for (; text[length]; length++) {
        if (!isalnum((unsigned char)text[length]) && !strchr("._-", text[length]))
            return false;
    }
    return length < NAME_SIZE;
}

bool text_check_name(const char *name, const char *what, Error *error) {
    if (is_name(name))
        return true;
    return error_invalid(error,
                         "\"%.80s\" is not a valid %s name: use 1 to 64 letters, digits, '.', '_' or '-', "
                         "starting with a letter or digit",
                         name, what);
}

void text_from_double(char out[NUMBER_TEXT_SIZE], double value) {
    for (int digits = DBL_DIG; digits <= DBL_DECIMAL_DIG; digits++) {
        snprintf(out, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(out, NULL) == value)
            return;
    }
}

void text_from_float(char out[NUMBER_TEXT_SIZE], float value) {
    for (int digits = FLT_DIG; digits <= FLT_DECIMAL_DIG; digits++) {
        snprintf(out, NUMBER_TEXT_SIZE, "%.*g", digits, (double)value);
        if ((float)strtod(out, NULL) == value)
            return;
    }
}

bool text_to_double(const char *text, double *value) {
    /* strtod would also take spaces, hexadecimal, "inf" and "nan". */
    size_t length = strspn(text, "0123456789+-.eE");
    if (length == 0 || text[length] != '\0')
        return false;

    char *end;
    *value = strtod(text, &end);
    return *end == '\0' && isfinite(*value);
}
