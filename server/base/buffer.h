/* Growable bytes, and a reader over bytes. Binary values are little-endian. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from {0}. A failed allocation sets `failed` and makes later appends do nothing, so a writer checks
 * once, at the end. `data` is malloc'd, and is followed by a NUL that `size` does not count. */
typedef struct {
    uint8_t *data;
    size_t size, capacity;
    bool failed;
} Buffer;

void buffer_free(Buffer *buffer);

/* An empty buffer for a file that may grow to any length. It has pages of its own, so growing leaves no old
 * copies in the heap. Pages cost memory only once they are written. */
Buffer buffer_for_file(void);

/* Adds `size` uninitialised bytes and returns them, or NULL. */
void *buffer_extend(Buffer *buffer, size_t size);
/* Empties it and gives `size` uninitialised bytes, or NULL: for scratch memory, which is kept from one use to
 * the next because fresh pages are slow, unless it is far larger than is now needed. */
void *buffer_reuse(Buffer *buffer, size_t size);
/* Never makes it longer. */
void buffer_truncate(Buffer *buffer, size_t size);
void buffer_append(Buffer *buffer, const void *data, size_t size);
/* Appends the bytes of `from`, and leaves that as {0}. Into an empty buffer, nothing is copied, and room to
 * spare is given back. */
void buffer_move(Buffer *buffer, Buffer *from);
void buffer_text(Buffer *buffer, const char *text);
void buffer_printf(Buffer *buffer, const char *format, ...) __attribute__((format(printf, 2, 3)));

void buffer_u32(Buffer *buffer, uint32_t value);
void buffer_u64(Buffer *buffer, uint64_t value);
void buffer_f32s(Buffer *buffer, const float *values, size_t count);
void buffer_f64s(Buffer *buffer, const double *values, size_t count);
/* A u32 length, then the bytes. */
void buffer_block(Buffer *buffer, const void *data, size_t size);

/* Borrows its bytes. Reading past the end sets `failed` and gives zeros. */
typedef struct {
    const uint8_t *data;
    size_t left;
    bool failed;
} Reader;

/* The next `size` bytes, or NULL. */
const uint8_t *reader_take(Reader *reader, size_t size);
uint32_t reader_u32(Reader *reader);
uint64_t reader_u64(Reader *reader);
/* Values are brought within -bound..bound, and NaN becomes 0. They are not refused: whatever a simulation has
 * come to, its own checkpoint must open. */
void reader_f32s(Reader *reader, float *values, size_t count, float bound);
void reader_f64s(Reader *reader, double *values, size_t count, double bound);
/* What buffer_block wrote. */
Reader reader_block(Reader *reader);
