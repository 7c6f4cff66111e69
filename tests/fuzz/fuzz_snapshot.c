/* The input gets a true checksum, or no change would get past it. */
#include <xxhash.h>

#include "exercise.h"
#include "scene/snapshot.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    Error error = {0};
    Buffer file = {0};
    buffer_append(&file, data, size);
    buffer_u64(&file, XXH3_64bits(data, size));
    Scene *scene = snapshot_read(file.data, file.size, NULL, &error);
    buffer_free(&file);
    exercise_scene(scene, false, &error);
    return 0;
}
