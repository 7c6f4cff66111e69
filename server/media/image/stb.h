/* stb's PNG reader, compiled with our options. Results are malloc'd, or NULL, as they also are
 * once the thread's deadline has passed: stb cannot be stopped within a stage of its work, but between them.
 * Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Gives 8-bit RGBA. No single allocation exceeds `most_bytes`, which stops a decompression bomb. */
uint8_t *stb_read_png(const uint8_t *data, size_t size, size_t most_bytes, const char **cause);
/* The same with 16 bits a sample, for a file that has them. */
uint16_t *stb_read_deep_png(const uint8_t *data, size_t size, size_t most_bytes, const char **cause);
