/* Joins pieces that were deflated apart into one stream, which libdeflate cannot do. Thread-safe. */
#pragma once

#include "base/buffer.h"

/* The bytes of `out` from `start` on are a whole raw deflate stream that this program made. Changes its end,
 * so that another may be appended to continue it. */
void deflate_leave_open(Buffer *out, size_t start);

/* The Adler-32 checksum of two pieces, from that of each. */
uint32_t adler_join(uint32_t first, uint32_t second, size_t second_size);
