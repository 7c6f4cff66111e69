/* bench_png FILE.rgba: encodes a 1280x720 picture with stock stb_image_write, and with ours: in two halves on
 * two threads, as the server does, and whole on one. Prints JSON. */
#include <pthread.h>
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

typedef struct {
    Image image;
    ImageEncoder encoder;
    Buffer file;
    bool encoded;
} Part;

static void count_bytes(void *total, void *data, int size) {
    *(int *)total = size;
}

static void *encode_part(void *context) {
    Part *part = context;
    Error error;
    buffer_free(&part->file);
    part->encoded = image_encode(&part->encoder, &part->image, &png_format, 0, &part->file, &error);
    return NULL;
}

/* The top's file becomes the whole picture's. */
static bool encode_halves(const Image *image, Part *top, Part *bottom) {
    Image halves[2];
    if (!png_format.halves->split(image, 0, halves))
        return false;
    top->image = halves[0];
    bottom->image = halves[1];

    pthread_t thread;
    if (pthread_create(&thread, NULL, encode_part, bottom) != 0)
        return false;
    encode_part(top);
    if (top->encoded)
        png_format.halves->prepare_top(&top->file);
    pthread_join(thread, NULL);

    Error error;
    if (!top->encoded || !bottom->encoded)
        return false;
    return png_format.halves->join(&top->file, &bottom->file, &error);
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

    Part whole = {.image = image}, top = {0}, bottom = {0};
    double stock[ROUNDS], one_thread[ROUNDS], ours[ROUNDS];
    int stock_bytes = 0;
    for (int i = 0; i < ROUNDS; i++) {
        double start = system_now();
        stbi_write_png_to_func(count_bytes, &stock_bytes, image.width, image.height, 4, image.pixels, 0);
        stock[i] = system_now() - start;

        start = system_now();
        encode_part(&whole);
        one_thread[i] = system_now() - start;

        start = system_now();
        if (!whole.encoded || !encode_halves(&image, &top, &bottom))
            return 1;
        ours[i] = system_now() - start;
    }

    printf("{\"stock_ms\":%f,\"ours_ms\":%f,\"one_thread_ms\":%f,\"stock_bytes\":%d,\"our_bytes\":%zu}\n",
           1e3 * median(stock, ROUNDS), 1e3 * median(ours, ROUNDS), 1e3 * median(one_thread, ROUNDS),
           stock_bytes, top.file.size);
    return 0;
}
