/* Colours as CSS writes them: hex, names, rgb() and hsl(), in any case. For this folder only. Thread-safe. */
#pragma once

#include "scene/fields/field.h"

typedef struct {
    const char *name;
    uint32_t rgb; /* 0xRRGGBB */
} NamedColor;

/* Ends with {0}. */
extern const NamedColor css_color_names[];

/* False if the text is no such colour. As in a browser, what is out of range is brought within it, and red,
 * green and blue are rounded to bytes. */
bool css_color_read(const char *text, Color *color);
/* Appends a regular expression that matches exactly those texts. */
void css_color_pattern(Buffer *out);
