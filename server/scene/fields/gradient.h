/* The `gradient` field: a built-in one, a list of stops, or an image. */
#pragma once

#include "scene/object.h"

enum { GRADIENT_STOPS = 32 };

typedef struct {
    double position;
    Color color;
} GradientStop;

typedef struct {
    int preset; /* or -1 */
    int count;
    GradientStop stops[GRADIENT_STOPS]; /* a preset's too */
    AssetName asset;
} Gradient;

extern const FieldKind field_gradient;
#define GRADIENT(S, fallback, help)                                                                          \
    FIELD(S, gradient, Gradient, field_gradient, fallback, help, .basic = true)

static inline bool gradient_given(const Gradient *gradient) {
    return gradient->count > 0 || *gradient->asset;
}

bool gradient_is_opaque(const Gradient *gradient, const Asset *image);
/* Makes its image, if it has one, the object's asset 1. An error points at /material/gradient. */
bool gradient_use(Object *object, const Gradient *gradient, const AssetSet *assets, Error *error);
/* `count` premultiplied linear colours, evenly from position 0 to 1. An image is read along its middle: left
 * to right or, if it is taller than wide, bottom to top. */
void gradient_sample(const Gradient *gradient, const Asset *image, float (*colors)[4], int count);
