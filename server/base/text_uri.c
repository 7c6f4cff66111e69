/* The two ways in which a URI holds bytes: base64, and percent escapes. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

/* Base64 writes each three bytes as four digits of six bits. */
enum { GROUP_BYTES = 3, GROUP_DIGITS = 4, DIGIT_BITS = 6, DIGIT_MASK = 63 };

/* Writes 1 to 3 bytes as four characters, with padding for the digits that none of them reaches. */
static void write_group(char *out, const uint8_t *data, size_t count) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

    uint32_t group = 0;
    for (size_t i = 0; i < count; i++)
        group |= (uint32_t)data[i] << 8 * (GROUP_BYTES - 1 - i);

    memset(out, '=', GROUP_DIGITS);
    for (size_t i = 0; i <= count; i++) {
        size_t shift = DIGIT_BITS * (GROUP_DIGITS - 1 - i);
        out[i] = digits[group >> shift & DIGIT_MASK];
    }
}

void text_append_base64(Buffer *out, const uint8_t *data, size_t size) {
    size_t groups = (size + GROUP_BYTES - 1) / GROUP_BYTES;
    char *text = buffer_extend(out, groups * GROUP_DIGITS);
    if (!text)
        return;

    for (size_t at = 0; at < size; at += GROUP_BYTES) {
        size_t left = size - at;
        write_group(text, data + at, left < GROUP_BYTES ? left : GROUP_BYTES);
        text += GROUP_DIGITS;
    }
}

/* -1 for a character that is no digit of either alphabet. */
static int digit_value(char c) {
    if (c >= 'A' && c <= 'Z')
        return c - 'A';
    if (c >= 'a' && c <= 'z')
        return c - 'a' + 26;
    if (c >= '0' && c <= '9')
        return c - '0' + 52;
    if (c == '+' || c == '-')
        return 62;
    if (c == '/' || c == '_')
        return 63;
    return -1;
}

bool text_read_base64(const char *text, Buffer *out) {
    size_t size = out->size;
    size_t most_groups = strlen(text) / GROUP_DIGITS + 1;
    if (!buffer_extend(out, most_groups * GROUP_BYTES))
        return false;

    uint32_t pending = 0;
    int pending_bits = 0;
    for (; *text && *text != '='; text++) {
        int digit = digit_value(*text);
        if (digit < 0 && isspace((unsigned char)*text))
            continue;
        if (digit < 0)
            return false;

        pending = pending << DIGIT_BITS | (uint32_t)digit;
        pending_bits += DIGIT_BITS;
        if (pending_bits >= 8) {
            pending_bits -= 8;
            out->data[size] = (uint8_t)(pending >> pending_bits);
            size++;
        }
    }
    buffer_truncate(out, size);

    size_t padding = strspn(text, "= \t\r\n");
    return text[padding] == '\0';
}

enum { ESCAPE_LENGTH = 3 };

static bool is_escape(const char *text, size_t left) {
    if (left < ESCAPE_LENGTH || text[0] != '%')
        return false;
    return isxdigit((unsigned char)text[1]) && isxdigit((unsigned char)text[2]);
}

void text_read_percent(const char *text, size_t length, Buffer *out) {
    size_t size = out->size;
    if (!buffer_extend(out, length))
        return;

    for (size_t at = 0; at < length; size++) {
        if (is_escape(text + at, length - at)) {
            char digits[] = {text[at + 1], text[at + 2], '\0'};
            out->data[size] = (uint8_t)strtoul(digits, NULL, 16);
            at += ESCAPE_LENGTH;
        } else {
            out->data[size] = (uint8_t)text[at];
            at++;
        }
    }
    buffer_truncate(out, size);
}
