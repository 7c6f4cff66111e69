/* The layout of a WebP file, in bytes. A chunk is a name, the size of its content, and that content, padded
 * to an even length. The whole file is one chunk, "RIFF", whose content is "WEBP" and the other chunks. */
#pragma once

enum {
    RIFF_NAME_BYTES = 4,
    RIFF_SIZE_AT = 4,
    RIFF_CONTENT_AT = 8,
    RIFF_FIRST_CHUNK_AT = 12,
};
