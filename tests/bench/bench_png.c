/* bench_png FILE.rgba: encodes a 1280x720 picture with stock stb_image_write and with ours. Prints JSON. */
#include <stdio.h>

#define STB_IMAGE_WRITE_STATIC
#ifndef __clang_analyzer__
#define STB_IMAGE_WRITE_IMPLEMENTATION
#endif
#pragma GCC diagnostic ignored "-Wunused-function"
#include <stb/stb_image_write.h>

#include "base/system.h"
#include "media/format.h"
#include "timing.h"

static void count_bytes(void *total, void *data, int size) {
    *(int *)total = size;
}

int main(int argc, char **argv) {
    enum { ROUNDS = 9 };
    Buffer picture = {0};
    Error error;
    Image image = {.width = 1280, .height = 720, .opaque = true};
    if (argc != 2 || !system_read_file(argv[1], image_bytes(&image), &picture, &error) ||
        picture.size != image_bytes(&image))
        return 1;
    image.pixels = picture.data;
    ImageEncoder encoder = {0};
    double stock[ROUNDS], ours[ROUNDS];
    int stock_bytes = 0;
    size_t our_bytes = 0;
    for (int i = 0; i < ROUNDS; i++) {
        Buffer file = {0};
        double start = system_now();
        stbi_write_png_to_func(count_bytes, &stock_bytes, image.width, image.height, 4, image.pixels, 0);
        stock[i] = system_now() - start;
        start = system_now();
        if (!image_encode(&encoder, &image, &png_format, 0, &file, &error))
            return 1;
        ours[i] = system_now() - start;
        our_bytes = file.size;
        buffer_free(&file);
    }
    printf("{\"stock_ms\":%f,\"ours_ms\":%f,\"stock_bytes\":%d,\"our_bytes\":%zu}\n",
           1e3 * median(stock, ROUNDS), 1e3 * median(ours, ROUNDS), stock_bytes, our_bytes);
    return 0;
}
