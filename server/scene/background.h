/* What lies behind all objects: a colour, a gradient from top to bottom, or an image over either. */
#pragma once

#include "scene/fields/field.h"

typedef struct {
    Color top, bottom;
    AssetName image;
} Background;

extern const FieldKind field_background;
