/* The input is an asset, so pictures are reached too. A mesh is then filled and flowed over. */
#include "exercise.h"

static const char with_image[] = "{\"objects\":{\"s\":{\"type\":\"surface\",\"mesh\":\"box\",\"material\":{"
                                 "\"flowmap\":{\"asset\":\"a\"}}}}}";
static const char with_mesh[] = "{\"objects\":{\"s\":{\"type\":\"surface\",\"mesh\":{\"asset\":\"a\"}},"
                                "\"c\":{\"type\":\"container\",\"mesh\":{\"asset\":\"a\"},\"rotation\":30}}}";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    exercise_asset(data, size, with_image, with_mesh);
    return 0;
}
