/* What has to be drawn before what. Items are named by their places in the sorted order. */
#pragma once

#include "render/order.h"
#include "render/overlap.h"

typedef struct {
    size_t earlier, later;
    bool inside;     /* the earlier one lies in the later one, at least in part */
    bool sticks_out; /* it is flat, and a part of it is in front, which has to be drawn again */
} Rule;

typedef struct {
    Shape *shapes; /* one for each entry */
    size_t shape_count;
    Rule *rules; /* in order of `later`, then of `earlier` */
    size_t rule_count;
} Rules;

/* Also marks the entries that must leave no depth. False when out of memory. */
bool rules_find(Rules *rules, const Projection *projection, Order *order);
/* Whether or not rules_find succeeded. */
void rules_free(Rules *rules);

/* Replaces the entries. False when out of memory. */
bool order_repair(Order *order, const Rules *rules, const Projection *projection);
