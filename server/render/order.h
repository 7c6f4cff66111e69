/* The order in which a view's items are drawn. order.c sorts them by stage, then far to near. Where that is
 * wrong, because one is inside another or reaches past it, order_rules.c says what has to come before what,
 * and order_repair.c moves as few as it can. */
#pragma once

#include "render/pass.h"

/* An item, or a part of one. */
typedef struct {
    const ViewItem *item;
    Traits traits;
    size_t pass;    /* in `passes` */
    bool has_depth; /* some item of its stage is solid */
    Layers layers;
    Treatment treatment;

    /* What it is sorted by. */
    double depth;
    bool tilted;           /* a flat item that does not lie in a plane of constant z */
    Vector normal;         /* of such an item, towards the eye */
    double plane_distance; /* of its plane from the eye */
} Entry;

typedef struct {
    Entry *entries; /* malloc'd */
    size_t count;
} Order;

/* False when out of memory. The caller frees the entries either way. */
bool order_items(Order *order, Drawing *drawing);
