/* Brings the sorted order into line with the rules, in three steps:
 *   1. an item that has to come before another is moved up to just before it;
 *   2. what a layered solid holds is given to it, if it belongs between its layers;
 *   3. the entries are written out, with the parts that this makes of them. */
#include <stdlib.h>

#include "render/order_rules.h"

/* A longer chain of items that move each other is cut off, to bound the stack. */
enum { LONGEST_CHAIN = 64 };
/* Drawing again what sticks out is bounded too, for each item of the view. */
enum { MOST_REDRAWS_AN_ITEM = 2 };

typedef enum { UNPLACED, BEING_PLACED, PLACED } Progress;

/* Where a held item goes. */
typedef enum {
    BEFORE_HOLDER,  /* all of the holder is drawn over it */
    BETWEEN_LAYERS, /* only the holder's front is */
    CUT_AT_LEVEL,   /* the part in the liquid goes before, and the rest between */
} Placing;

typedef struct {
    const Rule *rules, *rules_end; /* those that have it as `later` */
    Progress progress;
    size_t place; /* in the repaired order */

    Placing placing;
    size_t holder; /* unless it goes before */
    bool holds;    /* something goes between its layers */
} Node;

typedef struct {
    const Projection *projection;
    const Order *sorted;
    const Shape *shapes;
    Node *nodes;

    size_t *sequence; /* the items in the repaired order */
    size_t placed_count;

    Buffer entries;
    size_t redraws_left;
    uint8_t last_mark;
} Repair;

static bool waits_for_unfinished(const Repair *repair, size_t item) {
    const Node *node = &repair->nodes[item];
    for (const Rule *rule = node->rules; rule < node->rules_end; rule++) {
        if (repair->nodes[rule->earlier].progress == BEING_PLACED)
            return true;
    }
    return false;
}

static void place(Repair *repair, size_t item, int chain);

/* An item that moves up takes along those that it would overtake and that it may cover. */
static void place_overtaken(Repair *repair, size_t item, int chain) {
    for (size_t other = 0; other < item; other++) {
        if (repair->nodes[other].progress != UNPLACED)
            continue;
        bool may_cover = patches_meet(&repair->shapes[other].patch, &repair->shapes[item].patch);
        if (may_cover && !waits_for_unfinished(repair, other))
            place(repair, other, chain + 1);
    }
}

/* Where rules go round in a circle, the one that closes it is dropped. */
static void place(Repair *repair, size_t item, int chain) {
    Node *node = &repair->nodes[item];
    if (node->progress != UNPLACED || chain > LONGEST_CHAIN)
        return;

    node->progress = BEING_PLACED;
    for (const Rule *rule = node->rules; rule < node->rules_end; rule++)
        place(repair, rule->earlier, chain + 1);
    if (chain > 0)
        place_overtaken(repair, item, chain);

    node->progress = PLACED;
    node->place = repair->placed_count;
    repair->sequence[repair->placed_count] = item;
    repair->placed_count++;
}

static double height_over(const double level[4], const double point[3]) {
    return vector_dot(vector_of(level), vector_of(point)) + level[3];
}

static bool looks_down_on(const Projection *projection, const double level[4]) {
    if (projection->perspective)
        return height_over(level, projection->eye) > 0;
    return vector_dot(vector_of(level), vector_of(projection->forward)) < 0;
}

/* A liquid's top is drawn with its back layer. Seen from above, it lies over what is in the liquid, and under
 * what is in the air. */
static Placing placing_by_level(const Repair *repair, size_t item, const double level[4]) {
    double lowest = INFINITY, highest = -INFINITY;
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        item_corner(repair->sorted->entries[item].item, corner, point);
        lowest = fmin(lowest, height_over(level, point));
        highest = fmax(highest, height_over(level, point));
    }

    if (highest <= 0)
        return BEFORE_HOLDER;
    if (lowest >= 0 || repair->sorted->entries[item].traits.solid)
        return BETWEEN_LAYERS;
    return CUT_AT_LEVEL;
}

/* True if a thing in it leaves depth that would punch a hole in its back layer. */
static bool holds_veil(const Repair *repair, size_t holder) {
    const Node *node = &repair->nodes[holder];
    for (const Rule *rule = node->rules; rule < node->rules_end; rule++) {
        if (rule->inside && repair->sorted->entries[rule->earlier].traits.veils)
            return true;
    }
    return false;
}

static void gather_contents(Repair *repair, size_t holder) {
    const Traits *traits = &repair->sorted->entries[holder].traits;
    Node *node = &repair->nodes[holder];
    bool has_far_wall = traits->meshes[1] != NULL; /* a vessel of its own, behind what it holds */
    bool has_liquid = vector_length(vector_of(traits->level)) > 0;
    bool hides_depths = has_liquid && !traits->veils;
    bool all_between = !hides_depths && (has_far_wall || traits->refracts || holds_veil(repair, holder));
    bool by_level = has_liquid && (has_far_wall || looks_down_on(repair->projection, traits->level));

    for (const Rule *rule = node->rules; rule < node->rules_end; rule++) {
        Node *content = &repair->nodes[rule->earlier];
        if (!rule->inside || content->placing != BEFORE_HOLDER || content->place > node->place)
            continue;

        if (all_between || repair->sorted->entries[rule->earlier].traits.falls_into)
            content->placing = BETWEEN_LAYERS;
        else if (by_level)
            content->placing = placing_by_level(repair, rule->earlier, traits->level);

        content->holder = holder;
        if (content->placing != BEFORE_HOLDER)
            node->holds = true;
    }
}

static void write_entry(Repair *repair, const Entry *entry) {
    buffer_append(&repair->entries, entry, sizeof *entry);
}

/* `side` is 1 for the part above its holder's level, and -1 for the part below. */
static void write_cut(Repair *repair, size_t item, double side) {
    const double *level = repair->sorted->entries[repair->nodes[item].holder].traits.level;
    Entry entry = repair->sorted->entries[item];
    entry.traits.still = false;
    entry.treatment.is_cut = true;
    for (int i = 0; i < 4; i++)
        entry.treatment.cut[i] = side * level[i];
    write_entry(repair, &entry);
}

/* A new mark for the stencil, or 0 if nothing sticks out of the item. */
static uint8_t choose_mark(Repair *repair, const Node *node) {
    for (const Rule *rule = node->rules; rule < node->rules_end; rule++) {
        if (rule->sticks_out) {
            repair->last_mark = (uint8_t)(repair->last_mark % UINT8_MAX + 1);
            return repair->last_mark;
        }
    }
    return 0;
}

/* The solid has been drawn over all of these. Its depth now tells which of their pixels are in front of it.
 */
static void write_redraws(Repair *repair, const Node *node, uint8_t mark) {
    for (const Rule *rule = node->rules; rule < node->rules_end && repair->redraws_left > 0; rule++) {
        if (!rule->sticks_out || repair->nodes[rule->earlier].place > node->place)
            continue;

        Entry entry = repair->sorted->entries[rule->earlier];
        entry.traits.still = false;
        entry.treatment.only_on_mark = mark;
        write_entry(repair, &entry);
        repair->redraws_left--;
    }
}

static void write_item(Repair *repair, size_t item);

static void write_contents(Repair *repair, size_t holder) {
    for (size_t i = 0; i < repair->nodes[holder].place; i++) {
        size_t item = repair->sequence[i];
        const Node *node = &repair->nodes[item];
        if (node->placing == BETWEEN_LAYERS && node->holder == holder)
            write_item(repair, item);
        else if (node->placing == CUT_AT_LEVEL && node->holder == holder)
            write_cut(repair, item, 1);
    }
}

static void write_item(Repair *repair, size_t item) {
    const Node *node = &repair->nodes[item];
    Entry entry = repair->sorted->entries[item];

    if (node->holds) {
        entry.layers = LAYERS_BACK;
        write_entry(repair, &entry);
        write_contents(repair, item);
        entry.layers = LAYERS_FRONT;
    }

    entry.treatment.mark = choose_mark(repair, node);
    write_entry(repair, &entry);
    write_redraws(repair, node, entry.treatment.mark);
}

static void deal_rules(Repair *repair, const Rules *rules) {
    for (const Rule *rule = rules->rules; rule < rules->rules + rules->rule_count; rule++) {
        Node *node = &repair->nodes[rule->later];
        if (!node->rules)
            node->rules = rule;
        node->rules_end = rule + 1;
    }
}

static void run_repair(Repair *repair) {
    size_t count = repair->sorted->count;
    for (size_t item = 0; item < count; item++)
        place(repair, item, 0);

    /* Inner holders come first, and so get what they hold. */
    for (size_t i = 0; i < count; i++) {
        if (repair->sorted->entries[repair->sequence[i]].traits.layered)
            gather_contents(repair, repair->sequence[i]);
    }

    for (size_t i = 0; i < count; i++) {
        size_t item = repair->sequence[i];
        if (repair->nodes[item].placing == BEFORE_HOLDER)
            write_item(repair, item);
        else if (repair->nodes[item].placing == CUT_AT_LEVEL)
            write_cut(repair, item, -1);
    }
}

bool order_repair(Order *order, const Rules *rules, const Projection *projection) {
    if (rules->rule_count == 0)
        return true;

    Node *nodes = calloc(order->count, sizeof *nodes);
    size_t *sequence = calloc(order->count, sizeof *sequence);
    Repair repair = {.projection = projection,
                     .sorted = order,
                     .shapes = rules->shapes,
                     .nodes = nodes,
                     .sequence = sequence,
                     .redraws_left = MOST_REDRAWS_AN_ITEM * order->count};
    if (nodes && sequence) {
        deal_rules(&repair, rules);
        run_repair(&repair);
    }
    free(nodes);
    free(sequence);

    if (repair.entries.size == 0 || repair.entries.failed) {
        buffer_free(&repair.entries);
        return false;
    }

    free(order->entries);
    *order = (Order){(Entry *)repair.entries.data, repair.entries.size / sizeof(Entry)};
    return true;
}
