/* Text files as editors save them: with a byte-order mark, or as UTF-16. */
#include <string.h>

#include "base/text.h"

/* UTF-16 writes a code point from FIRST_PAIRED on as a high and a low surrogate, with ten bits in each. */
enum { HIGH_SURROGATE = 0xd800, LOW_SURROGATE = 0xdc00, SURROGATE_BITS = 0x3ff, FIRST_PAIRED = 0x10000 };

static size_t utf8_length(uint32_t point) {
    if (point < 0x80)
        return 1;
    if (point < 0x800)
        return 2;
    if (point < 0x10000)
        return 3;
    return 4;
}

static void append_utf8(Buffer *out, uint32_t point) {
    static const uint8_t lead_of_length[] = {[1] = 0, [2] = 0xc0, [3] = 0xe0, [4] = 0xf0};
    size_t length = utf8_length(point);

    uint8_t bytes[4];
    for (size_t i = length - 1; i > 0; i--) {
        bytes[i] = 0x80 | (point & 0x3f);
        point >>= 6;
    }
    bytes[0] = (uint8_t)(lead_of_length[length] | point);
    buffer_append(out, bytes, length);
}

static uint32_t read_unit(const uint8_t *at, bool big_endian) {
    if (big_endian)
        return (uint32_t)at[0] << 8 | at[1];
    return (uint32_t)at[1] << 8 | at[0];
}

static bool is_surrogate(uint32_t unit, uint32_t kind) {
    return (unit & ~(uint32_t)SURROGATE_BITS) == kind;
}

/* `data` begins with its byte-order mark. */
static bool decode_utf16(const uint8_t *data, size_t size, Buffer *out, Error *error) {
    if (size % 2 != 0)
        return error_set(error, ERROR_MALFORMED, "the UTF-16 text ends in the middle of a character");

    bool big_endian = data[0] == 0xfe;
    for (size_t at = 2; at < size; at += 2) {
        uint32_t point = read_unit(data + at, big_endian);
        uint32_t next = at + 2 < size ? read_unit(data + at + 2, big_endian) : 0;

        if (is_surrogate(point, HIGH_SURROGATE) && is_surrogate(next, LOW_SURROGATE)) {
            point = FIRST_PAIRED + ((point & SURROGATE_BITS) << 10 | (next & SURROGATE_BITS));
            at += 2;
        } else if (is_surrogate(point, HIGH_SURROGATE) || is_surrogate(point, LOW_SURROGATE)) {
            return error_set(error, ERROR_MALFORMED, "the UTF-16 text has half a surrogate pair at byte %zu",
                             at);
        }
        append_utf8(out, point);
    }
    return true;
}

static bool has_mark(const uint8_t *data, size_t size, const char *mark, size_t length) {
    return size >= length && memcmp(data, mark, length) == 0;
}

bool text_decode(const uint8_t *data, size_t size, Buffer *out, Error *error) {
    buffer_extend(out, 0); /* even an empty text is a string */

    if (has_mark(data, size, "\xff\xfe\0\0", 4) || has_mark(data, size, "\0\0\xfe\xff", 4))
        return error_set(error, ERROR_MALFORMED, "the text is UTF-32; save it as UTF-8");

    if (has_mark(data, size, "\xff\xfe", 2) || has_mark(data, size, "\xfe\xff", 2)) {
        if (!decode_utf16(data, size, out, error))
            return false;
    } else if (has_mark(data, size, "\xef\xbb\xbf", 3)) {
        buffer_append(out, data + 3, size - 3);
    } else {
        buffer_append(out, data, size);
    }

    if (out->failed)
        return error_no_memory(error);
    return true;
}
