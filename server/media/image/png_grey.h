/* PNG with 16 bits of grey. Thread-safe. */
#pragma once

#include "base/buffer.h"

/* Appends the file. Rows go from the top, and `comment` is Latin-1. Marks `out` failed when out of memory. */
void png_grey_write(const uint16_t *levels, size_t width, size_t height, const char *comment, Buffer *out);
