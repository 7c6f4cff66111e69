#include "media/image/stb.h"

#include <pthread.h>
#include <stdlib.h>

#include "base/deadline.h"

/* stb's hooks take no context, so each thread leaves its own here. */
static _Thread_local struct libdeflate_compressor *thread_compressor;
static _Thread_local size_t thread_most_bytes;

/* Each stage of stb's work begins with one of these hooks, and fails cleanly if the hook does. */
static bool must_stop(void) {
    Error ignored;
    return !deadline_check(&ignored);
}

__attribute__((unused)) static void *bounded_realloc(void *memory, size_t size) {
    if (size > thread_most_bytes || must_stop())
        return NULL;
    return realloc(memory, size > 0 ? size : 1);
}

__attribute__((unused)) static unsigned char *compress_with_libdeflate(unsigned char *data, int size,
                                                                       int *compressed_size, int level) {
    if (must_stop())
        return NULL;

    size_t bound = libdeflate_zlib_compress_bound(thread_compressor, (size_t)size);
    unsigned char *out = malloc(bound);
    if (!out)
        return NULL;

    *compressed_size = (int)libdeflate_zlib_compress(thread_compressor, data, (size_t)size, out, bound);
    return out;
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
#define STBI_WRITE_NO_STDIO
#define STBIW_ZLIB_COMPRESS compress_with_libdeflate
#define STBIW_CRC32(data, size) libdeflate_crc32(0, data, (size_t)(size))
#ifndef __clang_analyzer__ /* the linter is for our code, not stb's */
#define STB_IMAGE_IMPLEMENTATION
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#include <stb/stb_image.h>
#include <stb/stb_image_write.h>

/* stb defines it, but leaves it out of its declarations. */
unsigned char *stbi_write_png_to_mem(const unsigned char *pixels, int stride, int x, int y, int n, int *size);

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

/* One fixed filter: trying all five on every row costs more than the compression. */
static void choose_filter(void) {
    enum { FILTER_AVERAGE = 3 };
    stbi_write_force_png_filter = FILTER_AVERAGE;
}

uint8_t *stb_write_png(struct libdeflate_compressor *compressor, const uint8_t *pixels, int width, int height,
                       int channels, int *size) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, choose_filter);

    thread_compressor = compressor;
    return stbi_write_png_to_mem(pixels, 0, width, height, channels, size);
}
