/* The depth buffer sorts opaque solids among themselves. It cannot help a flat item, which leaves no depth,
 * nor anything behind a veil: a see-through surface that does leave depth. So each solid is compared with
 * whatever shares a part of the frame with it. */
#include "render/order_rules.h"

#include <stdlib.h>
#include <string.h>

/* The most triangles and lines of sight that are tried for one frame: some 50 ms. */
#define MOST_TRIES 6e6
/* Rules past this many are left out. */
enum { MOST_RULES = 1 << 17 };

typedef struct {
    const Projection *projection;
    Entry *entries;
    Shape *shapes;
    Buffer rules;
    double budget;
} Search;

static void add_rule(Search *search, Rule rule) {
    if (search->rules.size < MOST_RULES * sizeof rule)
        buffer_append(&search->rules, &rule, sizeof rule);
}

static Overlap overlap_of(Search *search, size_t a, size_t b) {
    return shapes_overlap(search->projection, &search->shapes[a], &search->shapes[b], &search->budget);
}

/* The flat item passes through the translucent solid's near side. A backdrop or a floor does that too, when
 * the solid is placed right on it, and is best left behind. */
static void rule_on_crossing(Search *search, size_t flat, size_t solid, Overlap overlap) {
    const Traits *traits = &search->entries[solid].traits;
    bool mostly_in_front = overlap.in_front > overlap.behind;
    bool comes_later = flat > solid || mostly_in_front;
    bool is_backdrop = patch_holds(&search->shapes[flat].patch, &search->shapes[solid].patch);
    bool inside = overlap.within > 0 && !is_backdrop;

    /* Without a veil, the solid's depth hides what it should; but a liquid's top has no true depth. */
    bool stands_in_it = traits->layered && inside && !mostly_in_front;
    if (!traits->veils && comes_later && !stands_in_it) {
        add_rule(search, (Rule){solid, flat});
        return;
    }

    add_rule(search, (Rule){flat, solid, inside, .sticks_out = comes_later || !is_backdrop});
}

static void rule_on_flat(Search *search, size_t flat, size_t solid) {
    const Traits *traits = &search->entries[solid].traits;
    bool is_plainly_opaque = !traits->translucent && !traits->layered;
    if (is_plainly_opaque && flat > solid) { /* the solid's depth hides what it should */
        add_rule(search, (Rule){solid, flat});
        return;
    }

    Overlap overlap = overlap_of(search, flat, solid);
    if (is_plainly_opaque) {
        if (overlap.in_front > overlap.behind + overlap.unsure)
            add_rule(search, (Rule){solid, flat});
    } else if (overlap.unsure > 0 || (overlap.in_front > 0 && overlap.behind > 0)) {
        rule_on_crossing(search, flat, solid, overlap);
    } else if (overlap.in_front > 0) {
        add_rule(search, (Rule){solid, flat});
    } else if (overlap.behind > 0) {
        add_rule(search, (Rule){flat, solid, .inside = overlap.within > 0});
    }
}

/* How much harm it does to draw it early. */
static int clearness(const Traits *traits) {
    if (traits->veils)
        return 2;
    return traits->translucent ? 1 : 0;
}

/* Each passes through the other. `a` is the earlier of the two so far. */
static void rule_on_crossing_solids(Search *search, size_t a, size_t b, Overlap overlap) {
    int a_clearness = clearness(&search->entries[a].traits);
    int b_clearness = clearness(&search->entries[b].traits);
    bool both_veil = search->entries[a].traits.veils && search->entries[b].traits.veils;

    bool swapped = b_clearness < a_clearness;
    if (both_veil)
        swapped = overlap.in_front > overlap.behind;
    Rule rule = swapped ? (Rule){b, a} : (Rule){a, b};
    add_rule(search, rule);

    /* No order suits two veils, so the first gives up its depth, and both show. */
    if (both_veil && overlap.in_front > 0 && overlap.behind > 0)
        search->entries[rule.earlier].treatment.leaves_no_depth = true;
}

static void rule_on_solids(Search *search, size_t a, size_t b) {
    Overlap overlap = overlap_of(search, a, b);
    if (overlap.unsure > 0 || (overlap.in_front > 0 && overlap.behind > 0))
        rule_on_crossing_solids(search, a, b, overlap);
    else if (overlap.behind > 0)
        add_rule(search, (Rule){a, b, .inside = overlap.within > 0});
    else if (overlap.in_front > 0)
        add_rule(search, (Rule){b, a, .inside = overlap_of(search, b, a).within > 0});
}

/* Poured liquid is drawn between the layers of the vessel that it falls into, and after whatever else it is
 * not wholly behind. */
static void rule_on_pour(Search *search, size_t pour, size_t other) {
    const Entry *entry = &search->entries[other];
    bool holds_it =
        entry->traits.layered && strcmp(entry->item->name, search->entries[pour].traits.falls_into) == 0;

    if (holds_it)
        add_rule(search, (Rule){pour, other, .inside = true});
    else if (shapes_parted(search->projection, &search->shapes[other], &search->shapes[pour]) > 0)
        add_rule(search, (Rule){pour, other});
    else
        add_rule(search, (Rule){other, pour});
}

/* `a` is the earlier of the two so far, and one of them is solid. */
static void rule_on_pair(Search *search, size_t a, size_t b) {
    const Traits *of_a = &search->entries[a].traits, *of_b = &search->entries[b].traits;
    if (of_a->stage != of_b->stage || !patches_meet(&search->shapes[a].patch, &search->shapes[b].patch))
        return;
    if (of_a->solid && of_b->solid && !of_a->translucent && !of_b->translucent)
        return;

    if (of_a->falls_into || of_b->falls_into) {
        rule_on_pour(search, of_b->falls_into ? b : a, of_b->falls_into ? a : b);
        return;
    }

    /* Most pairs are plainly apart, and in the right order already. */
    bool depth_sorts_them = of_a->leaves_depth || of_b->leaves_depth;
    if (depth_sorts_them || shapes_parted(search->projection, &search->shapes[b], &search->shapes[a]) > 0)
        add_rule(search, (Rule){a, b});
    else if (!of_a->solid)
        rule_on_flat(search, a, b);
    else if (!of_b->solid)
        rule_on_flat(search, b, a);
    else
        rule_on_solids(search, a, b);
}

static int compare_rules(const void *left, const void *right) {
    const Rule *a = left, *b = right;
    if (a->later != b->later)
        return a->later < b->later ? -1 : 1;
    return a->earlier < b->earlier ? -1 : 1;
}

bool rules_find(Rules *rules, const Projection *projection, Order *order) {
    *rules = (Rules){.shapes = calloc(order->count, sizeof *rules->shapes)};
    if (!rules->shapes)
        return false;

    rules->shape_count = order->count;
    for (size_t i = 0; i < order->count; i++)
        rules->shapes[i] = shape_of(projection, order->entries[i].item, &order->entries[i].traits);

    Search search = {projection, order->entries, rules->shapes, .budget = MOST_TRIES};
    for (size_t solid = 0; solid < order->count; solid++) {
        if (!order->entries[solid].traits.solid)
            continue;
        for (size_t other = 0; other < order->count; other++) {
            if (other > solid)
                rule_on_pair(&search, solid, other);
            else if (!order->entries[other].traits.solid)
                rule_on_pair(&search, other, solid);
        }
    }

    rules->rules = (Rule *)search.rules.data;
    rules->rule_count = search.rules.size / sizeof(Rule);
    if (rules->rule_count > 0)
        qsort(rules->rules, rules->rule_count, sizeof(Rule), compare_rules);
    return !search.rules.failed;
}

void rules_free(Rules *rules) {
    for (size_t i = 0; i < rules->shape_count; i++)
        shape_free(&rules->shapes[i]);
    free(rules->shapes);
    free(rules->rules);
}
