/* Between sRGB and linear light. "Premultiplied" pixels are multiplied in linear light and stored as sRGB,
 * which is how an sRGB render target holds them. Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

float srgb_to_linear(float encoded);
float srgb_from_linear(float linear);

/* `count` RGBA pixels. */
void srgb_premultiply(uint8_t *out, const uint8_t *straight, size_t count);
void srgb_unpremultiply(uint8_t *pixels, size_t count);

/* Halves premultiplied pixels in each direction, rounding sizes down but not below 1. May work in place. */
void srgb_halve(uint8_t *out, const uint8_t *pixels, int width, int height);
