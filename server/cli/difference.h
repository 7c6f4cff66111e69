/* How two pictures of one size differ. Thread-safe. */
#pragma once

#include "media/image/image.h"

/* Out of 255: what two runs of one renderer may differ by. */
enum { USUAL_TOLERANCE = 2 };

typedef struct {
    size_t pixels;
    size_t differing; /* by more than the tolerance */
    double sum;       /* of their differences */
    int largest;      /* among all pixels */
} Difference;

/* `marks` is NULL, or a copy of `a`'s pixels or those themselves. They turn red where the pictures differ,
 * and pale elsewhere. */
Difference difference_measure(const Image *a, const Image *b, int tolerance, uint8_t *marks);

static inline double difference_percent(const Difference *difference) {
    return 100.0 * (double)difference->differing / (double)difference->pixels;
}

/* Among the differing pixels, of which there must be some. */
static inline double difference_average(const Difference *difference) {
    return difference->sum / (double)difference->differing;
}
