#include "render/enlarge.h"

#include "base/numbers.h"
#include "sim/pose.h"

/* Two neighbouring rows or columns, and how far from the first to the second a place lies. */
typedef struct {
    size_t first, second;
    float share;
} Between;

/* The centre of pixel i is at i + 1/2, in both pictures. */
static Between find_between(size_t index, int large_size, int small_size) {
    double place = clamp(((double)index + 0.5) * small_size / large_size - 0.5, 0, small_size - 1);
    int first = (int)place;
    return (Between){(size_t)first, (size_t)int_min(first + 1, small_size - 1), (float)(place - first)};
}

void enlarge_rows(const Image *small, const Image *large, Range rows) {
    size_t small_row_bytes = (size_t)small->width * 4;
    uint8_t *out = large->pixels + rows.first * (size_t)large->width * 4;

    for (size_t row = rows.first; row < rows.first + rows.count; row++) {
        Between y = find_between(row, large->height, small->height);
        const uint8_t *upper = small->pixels + y.first * small_row_bytes;
        const uint8_t *lower = small->pixels + y.second * small_row_bytes;

        for (size_t column = 0; column < (size_t)large->width; column++) {
            Between x = find_between(column, large->width, small->width);
            for (size_t i = 0; i < 4; i++) {
                float above = mixf(upper[4 * x.first + i], upper[4 * x.second + i], x.share);
                float below = mixf(lower[4 * x.first + i], lower[4 * x.second + i], x.share);
                out[i] = (uint8_t)(mixf(above, below, y.share) + 0.5f);
            }
            out += 4;
        }
    }
}
