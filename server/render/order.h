/* The order in which a view's items are drawn: by stage, then far to near. */
#pragma once

#include "render/pass.h"

typedef struct {
    const ViewItem *item;
    Traits traits;
    size_t pass;  /* in `passes` */
    double depth; /* what it is sorted by */

    bool tilted;           /* a flat item that does not lie in a plane of constant z */
    Vector normal;         /* of such an item, towards the eye */
    double plane_distance; /* of its plane from the eye */
} Entry;

/* Fills one entry for each item, and sets `drawing->has_depth`. */
void order_items(Drawing *drawing, Entry *entries);
