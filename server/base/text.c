#include "base/text.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void text_copy(char *out, size_t size, const char *text) {
    size_t length = strnlen(text, size - 1);
    memcpy(out, text, length);
    out[length] = '\0';
}

bool text_starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

/* The length of the sequence at `data`, or 0 if it is overlong, a surrogate, cut short or too high. */
static size_t utf8_sequence(const uint8_t *data, size_t size) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    size_t length = data[0] >= 0xf8 ? 0 : data[0] >= 0xf0 ? 4 : data[0] >= 0xe0 ? 3 : data[0] >= 0xc0 ? 2 : 0;
    if (length == 0 || length > size)
        return 0;
    uint32_t point = data[0] & (0x7fu >> length);
    for (size_t i = 1; i < length; i++) {
        if ((data[i] & 0xc0) != 0x80)
            return 0;
        point = point << 6 | (data[i] & 0x3f);
    }
    return point < least[length] || point > 0x10ffff || (point >= 0xd800 && point < 0xe000) ? 0 : length;
}

size_t text_valid_utf8(const uint8_t *data, size_t size) {
    size_t at = 0;
    while (at < size) {
        size_t length = data[at] < 0x80 ? 1 : utf8_sequence(data + at, size - at);
        if (length == 0)
            break;
        at += length;
    }
    return at;
}

void text_repair_utf8(char *text) {
    size_t size = strlen(text);
    for (size_t at = 0; (at += text_valid_utf8((const uint8_t *)text + at, size - at)) < size;)
        text[at] = '?';
}

static void append_code_point(Buffer *out, uint32_t point) {
    static const uint8_t leads[] = {0, 0, 0xc0, 0xe0, 0xf0};
    size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    uint8_t bytes[4];
    for (size_t i = length - 1; i > 0; i--, point >>= 6)
        bytes[i] = 0x80 | (point & 0x3f);
    bytes[0] = (uint8_t)(leads[length] | point);
    buffer_append(out, bytes, length);
}

static bool decode_utf16(const uint8_t *data, size_t size, size_t high, Buffer *out, Error *error) {
    if (size % 2)
        return error_set(error, ERROR_MALFORMED, "the UTF-16 text ends in the middle of a character");
    for (size_t at = 2; at < size; at += 2) {
        uint32_t point = (uint32_t)data[at + high] << 8 | data[at + 1 - high];
        if ((point & 0xfc00) == 0xd800 && at + 2 < size && (data[at + 2 + high] & 0xfc) == 0xdc) {
            at += 2;
            point = 0x10000 + ((point & 0x3ff) << 10 | (data[at + high] & 3u) << 8 | data[at + 1 - high]);
        } else if ((point & 0xf800) == 0xd800) {
            return error_set(error, ERROR_MALFORMED, "the UTF-16 text has half a surrogate pair at byte %zu",
                             at);
        }
        append_code_point(out, point);
    }
    return true;
}

bool text_decode(const uint8_t *data, size_t size, Buffer *out, Error *error) {
    buffer_extend(out, 0);
    if (size >= 4 && (!memcmp(data, "\xff\xfe\0\0", 4) || !memcmp(data, "\0\0\xfe\xff", 4)))
        return error_set(error, ERROR_MALFORMED, "the text is UTF-32; save it as UTF-8");
    if (size >= 2 && (!memcmp(data, "\xff\xfe", 2) || !memcmp(data, "\xfe\xff", 2))) {
        if (!decode_utf16(data, size, data[0] == 0xff, out, error))
            return false;
    } else if (size >= 3 && !memcmp(data, "\xef\xbb\xbf", 3)) {
        buffer_append(out, data + 3, size - 3);
    } else {
        buffer_append(out, data, size);
    }
    return !out->failed || error_no_memory(error);
}

bool text_check_name(const char *name, const char *what, Error *error) {
    size_t length = 0;
    while (isalnum((unsigned char)name[length]) || (length && name[length] && strchr("._-", name[length])))
        length++;
    if (length > 0 && length < NAME_SIZE && name[length] == '\0')
        return true;
    return error_invalid(error,
                         "\"%.80s\" is not a valid %s name: use 1 to 64 letters, digits, '.', '_' or '-', "
                         "starting with a letter or digit",
                         name, what);
}

void text_from_double(char out[NUMBER_TEXT_SIZE], double value) {
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(out, NUMBER_TEXT_SIZE, "%.*g", digits, value);
        if (strtod(out, NULL) == value)
            return;
    }
}

void text_from_float(char out[NUMBER_TEXT_SIZE], float value) {
    for (int digits = 6; digits <= 9; digits++) {
        snprintf(out, NUMBER_TEXT_SIZE, "%.*g", digits, (double)value);
        if ((float)strtod(out, NULL) == value)
            return;
    }
}

bool text_to_double(const char *text, double *value) {
    if (!*text || text[strspn(text, "0123456789+-.eE")])
        return false;
    char *end;
    *value = strtod(text, &end);
    return *end == '\0' && isfinite(*value);
}

/* Levenshtein distance, ignoring case, over at most the first 64 bytes of each. */
static size_t edit_distance(const char *a, const char *b) {
    size_t row[NAME_SIZE], columns = strnlen(b, NAME_SIZE - 1);
    for (size_t j = 0; j <= columns; j++)
        row[j] = j;
    for (size_t i = 0; a[i] && i < NAME_SIZE - 1; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= columns; j++) {
            size_t replace = diagonal + (tolower((unsigned char)a[i]) != tolower((unsigned char)b[j - 1]));
            size_t skip = (row[j] < row[j - 1] ? row[j] : row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = replace < skip ? replace : skip;
        }
    }
    return row[columns];
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    size_t distance = edit_distance(suggestion->word, candidate);
    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }
    size_t used = strlen(suggestion->listed), room = sizeof suggestion->listed - used;
    if (strlen(candidate) + sizeof ", , ..." <= room)
        snprintf(suggestion->listed + used, room, "%s%s", used ? ", " : "", candidate);
    else if (!strstr(suggestion->listed, ", ..."))
        text_copy(suggestion->listed + used, room, ", ...");
}

bool suggestion_refuse(const Suggestion *suggestion, ErrorKind kind, const char *what, Error *error) {
    if (!suggestion->nearest)
        return error_set(error, kind, "unknown %s \"%.80s\"; there are none here", what, suggestion->word);
    return error_set(error, kind, "unknown %s \"%.80s\"; did you mean \"%s\"? Known: %s", what,
                     suggestion->word, suggestion->nearest, suggestion->listed);
}

void text_append_base64(Buffer *out, const uint8_t *data, size_t size) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    char *text = buffer_extend(out, (size + 2) / 3 * 4);
    for (size_t at = 0; text && at < size; at += 3) {
        size_t present = size - at < 3 ? size - at : 3;
        uint32_t group = 0;
        for (size_t i = 0; i < present; i++)
            group |= (uint32_t)data[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            *text++ = (char)(i <= present ? digits[group >> (18 - 6 * i) & 63] : '=');
    }
}

static int base64_digit(char c) {
    if (c >= 'A' && c <= 'Z')
        return c - 'A';
    if (c >= 'a' && c <= 'z')
        return c - 'a' + 26;
    if (c >= '0' && c <= '9')
        return c - '0' + 52;
    return c == '+' || c == '-' ? 62 : c == '/' || c == '_' ? 63 : -1;
}

bool text_read_base64(const char *text, Buffer *out) {
    size_t size = out->size;
    if (!buffer_extend(out, strlen(text) / 4 * 3 + 3))
        return false;
    uint32_t group = 0;
    int bits = 0;
    for (; *text && *text != '='; text++) {
        int digit = base64_digit(*text);
        if (digit < 0 && isspace((unsigned char)*text))
            continue;
        if (digit < 0)
            return false;
        group = group << 6 | (uint32_t)digit;
        if ((bits += 6) >= 8)
            out->data[size++] = (uint8_t)(group >> (bits -= 8));
    }
    buffer_truncate(out, size);
    return text[strspn(text, "= \t\r\n")] == '\0';
}

void text_read_percent(const char *text, size_t length, Buffer *out) {
    size_t size = out->size;
    if (!buffer_extend(out, length))
        return;
    for (size_t at = 0; at < length; at++) {
        if (text[at] == '%' && at + 2 < length && isxdigit((unsigned char)text[at + 1]) &&
            isxdigit((unsigned char)text[at + 2])) {
            char digits[] = {text[at + 1], text[at + 2], '\0'};
            out->data[size++] = (uint8_t)strtoul(digits, NULL, 16);
            at += 2;
        } else {
            out->data[size++] = (uint8_t)text[at];
        }
    }
    buffer_truncate(out, size);
}
