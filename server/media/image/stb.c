#include "media/image/stb.h"

#include <stdlib.h>

#include "base/deadline.h"

/* stb's hooks take no context, so each thread leaves its own here. */
static _Thread_local size_t thread_most_bytes;

/* Each stage of stb's work begins with an allocation, and fails cleanly if that does. */
static bool must_stop(void) {
    Error ignored;
    return !deadline_check(&ignored);
}

__attribute__((unused)) static void *bounded_realloc(void *memory, size_t size) {
    if (size > thread_most_bytes || must_stop())
        return NULL;
    return realloc(memory, size > 0 ? size : 1);
}

/* The other readers have known memory faults. */
#define STBI_ONLY_PNG
#define STBI_NO_STDIO
#define STBI_NO_LINEAR
#define STBI_FAILURE_USERMSG
#define STBI_ASSERT(condition) ((void)0)
#define STBI_MALLOC(size) bounded_realloc(NULL, size)
#define STBI_REALLOC(memory, size) bounded_realloc(memory, size)
#define STBI_FREE(memory) free(memory)
#ifndef __clang_analyzer__ /* the linter is for our code, not stb's */
#define STB_IMAGE_IMPLEMENTATION
#endif
#include <stb/stb_image.h>

uint8_t *stb_read_png(const uint8_t *data, size_t size, size_t most_bytes, const char **cause) {
    thread_most_bytes = most_bytes;

    int width, height, channels;
    uint8_t *pixels = stbi_load_from_memory(data, (int)size, &width, &height, &channels, 4);
    *cause = stbi_failure_reason();
    return pixels;
}

uint16_t *stb_read_deep_png(const uint8_t *data, size_t size, size_t most_bytes, const char **cause) {
    thread_most_bytes = most_bytes;

    int width, height, channels;
    uint16_t *samples = stbi_load_16_from_memory(data, (int)size, &width, &height, &channels, 4);
    *cause = stbi_failure_reason();
    return samples;
}
