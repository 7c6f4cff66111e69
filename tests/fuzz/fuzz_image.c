/* The input is a picture file, of any format that is read. */
#include "exercise.h"
#include "media/image/image.h"

static void check_pixels(const Image *image) {
    const uint8_t *raw = image_raw_pixels(image);
    bool opaque = true;
    for (size_t alpha = 3; alpha < image_bytes(image); alpha += 4) {
        require(image->pixels[alpha] == raw[alpha], "gamma leaves alpha alone");
        if (image->pixels[alpha] != 255)
            opaque = false;
    }
    require(image->opaque == opaque, "`opaque` is true to the pixels");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    Image image;
    if (!image_decode(data, size, &image, &error)) {
        check_refusal(&error);
        return 0;
    }

    Image measured;
    require(image_measure(data, size, &measured, &error), "what is decoded can be measured");
    require(image_bytes(&measured) == image_bytes(&image), "a picture is as large as was measured");
    check_pixels(&image);

    image_free(&image);
    return 0;
}
