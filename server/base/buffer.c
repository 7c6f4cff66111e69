#include "base/buffer.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "binary values are copied as they lie in memory");

/* Leaves room to double a capacity without overflow. */
#define LARGEST_SIZE (SIZE_MAX / 4)

void buffer_free(Buffer *buffer) {
    free(buffer->data);
    *buffer = (Buffer){0};
}

/* At least doubles the capacity, so that many small appends take linear time. */
static bool grow(Buffer *buffer, size_t needed) {
    enum { FIRST_CAPACITY = 128 };
    size_t capacity = buffer->capacity * 2 + FIRST_CAPACITY;
    if (capacity < needed)
        capacity = needed;

    uint8_t *data = realloc(buffer->data, capacity);
    if (!data)
        return false;

    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

Buffer buffer_for_file(void) {
    enum { ALWAYS_MAPPED = 32 << 20 }; /* glibc keeps no block of this size in its heap */
    Buffer buffer = {0};
    if (grow(&buffer, ALWAYS_MAPPED))
        buffer.data[0] = 0;
    return buffer;
}

void *buffer_extend(Buffer *buffer, size_t size) {
    if (buffer->failed || size > LARGEST_SIZE - buffer->size) {
        buffer->failed = true;
        return NULL;
    }

    size_t needed = buffer->size + size + 1;
    if (!buffer->data || needed > buffer->capacity) {
        if (!grow(buffer, needed)) {
            buffer->failed = true;
            return NULL;
        }
    }

    uint8_t *added = buffer->data + buffer->size;
    buffer->size += size;
    buffer->data[buffer->size] = 0;
    return added;
}

void *buffer_reuse(Buffer *buffer, size_t size) {
    enum { ALWAYS_KEPT = 16 << 20 };
    bool too_small = size >= buffer->capacity; /* growing it would copy bytes that nobody wants */
    bool far_too_large = buffer->capacity > ALWAYS_KEPT && size < buffer->capacity / 4;
    if (buffer->failed || too_small || far_too_large)
        buffer_free(buffer);

    buffer->size = 0;
    return buffer_extend(buffer, size);
}

void buffer_truncate(Buffer *buffer, size_t size) {
    if (size < buffer->size) {
        buffer->size = size;
        buffer->data[size] = 0;
    }
}

void buffer_append(Buffer *buffer, const void *data, size_t size) {
    void *added = buffer_extend(buffer, size);
    if (added && size)
        memcpy(added, data, size);
}

void buffer_move(Buffer *buffer, Buffer *from) {
    if (buffer->size > 0 || buffer->failed) {
        buffer_append(buffer, from->data, from->size);
        buffer_free(from);
        return;
    }

    buffer_free(buffer);
    *buffer = *from;
    *from = (Buffer){0};

    uint8_t *fitted = buffer->data ? realloc(buffer->data, buffer->size + 1) : NULL;
    if (fitted) {
        buffer->data = fitted;
        buffer->capacity = buffer->size + 1;
    }
}

void buffer_text(Buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

void buffer_printf(Buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length < 0)
        return;

    char *added = buffer_extend(buffer, (size_t)length);
    if (!added)
        return;

    va_start(arguments, format);
    vsnprintf(added, (size_t)length + 1, format, arguments);
    va_end(arguments);
}

void buffer_u32(Buffer *buffer, uint32_t value) {
    buffer_append(buffer, &value, sizeof value);
}

void buffer_u64(Buffer *buffer, uint64_t value) {
    buffer_append(buffer, &value, sizeof value);
}

void buffer_f32s(Buffer *buffer, const float *values, size_t count) {
    buffer_append(buffer, values, count * sizeof *values);
}

void buffer_f64s(Buffer *buffer, const double *values, size_t count) {
    buffer_append(buffer, values, count * sizeof *values);
}

void buffer_block(Buffer *buffer, const void *data, size_t size) {
    if (size > UINT32_MAX)
        buffer->failed = true;

    buffer_u32(buffer, (uint32_t)size);
    buffer_append(buffer, data, size);
}

const uint8_t *reader_take(Reader *reader, size_t size) {
    if (reader->failed || size > reader->left) {
        reader->failed = true;
        return NULL;
    }

    const uint8_t *taken = reader->data;
    reader->data += size;
    reader->left -= size;
    return taken;
}

static void reader_copy(Reader *reader, void *out, size_t size) {
    const uint8_t *taken = reader_take(reader, size);
    if (taken)
        memcpy(out, taken, size);
    else
        memset(out, 0, size);
}

uint32_t reader_u32(Reader *reader) {
    uint32_t value;
    reader_copy(reader, &value, sizeof value);
    return value;
}

uint64_t reader_u64(Reader *reader) {
    uint64_t value;
    reader_copy(reader, &value, sizeof value);
    return value;
}

void reader_f32s(Reader *reader, float *values, size_t count, float bound) {
    reader_copy(reader, values, count * sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? 0 : fminf(fmaxf(values[i], -bound), bound);
}

void reader_f64s(Reader *reader, double *values, size_t count, double bound) {
    reader_copy(reader, values, count * sizeof *values);
    for (size_t i = 0; i < count; i++)
        values[i] = isnan(values[i]) ? 0 : fmin(fmax(values[i], -bound), bound);
}

Reader reader_block(Reader *reader) {
    uint32_t size = reader_u32(reader);
    const uint8_t *data = reader_take(reader, size);
    if (!data)
        return (Reader){.failed = true};
    return (Reader){.data = data, .left = size};
}
