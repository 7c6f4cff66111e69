/* stb's PNG reader and writer, compiled with our options. Both results are malloc'd, or NULL. Thread-safe. */
#pragma once

#include <libdeflate.h>
#include <stddef.h>
#include <stdint.h>

/* Gives 8-bit RGBA. No single allocation exceeds `most_bytes`, which stops a decompression bomb. */
uint8_t *stb_read_png(const uint8_t *data, size_t size, size_t most_bytes, const char **cause);

uint8_t *stb_write_png(struct libdeflate_compressor *compressor, const uint8_t *pixels, int width, int height,
                       int channels, int *size);
