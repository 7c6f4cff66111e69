/* The background and the still items behind everything else are drawn once, into a layer that is kept. */
#pragma once

#include "render/order.h"

/* The name of the layer's target: a digest of all that its pixels depend on. */
uint64_t still_layer_key(const Drawing *drawing, const Entry *entries, size_t count);
