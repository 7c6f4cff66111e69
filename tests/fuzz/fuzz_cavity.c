/* The input is a mesh whose hollow is searched for. That is too slow to be part of fuzz_obj. */
#include "exercise.h"

static const char cup[] = "{\"objects\":{\"c\":{\"type\":\"container\",\"mesh\":{\"asset\":\"a\"},\"holds\":"
                          "\"cavity\",\"rotation\":30}}}";

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    exercise_asset(data, size, cup, cup);
    return 0;
}
