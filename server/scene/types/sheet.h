/* An object whose asset 0 is its mesh, taken as a flat sheet, as a plane or a quad is. Thread-safe. */
#pragma once

#include "scene/view.h"

/* Otherwise it lies in XY. */
static inline bool sheet_lies_in_xz(const ViewItem *item) {
    const Mesh *mesh = &item->assets[0]->mesh;
    return mesh->low[1] == mesh->high[1];
}

/* Which of the mesh's own axes runs up it. */
static inline int sheet_up_axis(const ViewItem *item) {
    return sheet_lies_in_xz(item) ? 2 : 1;
}

/* Its own right, up and normal, in the world. */
void sheet_axes(const ViewItem *item, double axes[3][3]);
/* Its width and height, before its scale and after. Refuses one with no area. */
bool sheet_measure(const ViewItem *item, double sides[2], double scaled[2], Error *error);
