#include "media/image/changes.h"

#include <string.h>

Patch patch_union(Patch a, Patch b) {
    if (patch_is_empty(a))
        return b;
    if (patch_is_empty(b))
        return a;

    return (Patch){
        .left = a.left < b.left ? a.left : b.left,
        .top = a.top < b.top ? a.top : b.top,
        .right = a.right > b.right ? a.right : b.right,
        .bottom = a.bottom > b.bottom ? a.bottom : b.bottom,
    };
}

Patch patch_of_changes(const uint8_t *before, const uint8_t *after, int width, int height,
                       size_t pixel_bytes) {
    size_t row_bytes = (size_t)width * pixel_bytes;
    Patch patch = {0};
    for (int y = 0; y < height; y++) {
        const uint8_t *old_row = before + (size_t)y * row_bytes;
        const uint8_t *new_row = after + (size_t)y * row_bytes;
        if (memcmp(old_row, new_row, row_bytes) == 0)
            continue;

        size_t first = 0;
        while (old_row[first] == new_row[first])
            first++;
        size_t last = row_bytes - 1;
        while (old_row[last] == new_row[last])
            last--;
        patch =
            patch_union(patch, (Patch){(int)(first / pixel_bytes), y, (int)(last / pixel_bytes) + 1, y + 1});
    }
    return patch;
}
