#include "render/order.h"

#include <stdlib.h>

#include "render/order_rules.h"

/* A camera whose line of sight has less z than this looks at the scene from the side or from above. */
#define LEAST_Z_SIGHT 0.1
/* Distances are rounded to this many parts of a metre, so that one plane has one distance. */
#define PLANE_STEPS 1e6
/* Two unit normals are parallel if their dot product is over this. */
#define PARALLEL (1 - 1e-9)

static double top_of(const ViewItem *item) {
    return item->pose.position[1] + item->bounds.high[1];
}

static int compare_entries(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    if (a->traits.stage != b->traits.stage)
        return a->traits.stage < b->traits.stage ? -1 : 1;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    if (a->plane_distance != b->plane_distance)
        return a->plane_distance > b->plane_distance ? -1 : 1;
    if (a->pass != b->pass)
        return a->pass < b->pass ? -1 : 1;

    /* The higher water first, so that a lower one can mirror it. */
    if (a->traits.stage == STAGE_WATER && top_of(a->item) != top_of(b->item))
        return top_of(a->item) > top_of(b->item) ? -1 : 1;

    return a->item < b->item ? -1 : 1; /* by name */
}

static void find_plane(const Projection *projection, Entry *entry) {
    const ViewItem *item = entry->item;
    double turn[3][3];
    quaternion_to_matrix(item->pose.rotation, turn);
    bool faces_z = item->bounds.low[2] == item->bounds.high[2];
    Vector normal = matrix_column(turn, faces_z ? 2 : 1);

    Vector from_eye = vector_sub(vector_of(item->pose.position), vector_of(projection->eye));
    Vector sight = projection->perspective ? from_eye : vector_of(projection->forward);
    if (vector_dot(normal, sight) > 0)
        normal = vector_scale(normal, -1);

    entry->normal = normal;
    entry->plane_distance = round(-vector_dot(normal, from_eye) * PLANE_STEPS) / PLANE_STEPS;
}

/* Depth is measured along z where the camera looks that way at all, so that upright flat things keep the
 * order of their planes wherever in them they lie. A solid counts from its middle. A floor counts from its
 * far edge, and so comes before what stands on it. */
static void find_depth(const Projection *projection, Entry *entry) {
    bool upright = item_is_upright(entry->item);
    Projection measure = *projection;
    if (upright || fabs(projection->forward[2]) > LEAST_Z_SIGHT)
        vector_put(measure.forward, (Vector){0, 0, projection->forward[2] > 0 ? 1 : -1});

    double depths[2];
    projection_depths(&measure, entry->item, depths);
    entry->depth = entry->traits.solid ? (depths[0] + depths[1]) / 2 : depths[1];

    entry->tilted = !upright && !entry->traits.solid;
    if (entry->tilted)
        find_plane(projection, entry);
}

static bool is_laid_over(const Entry *over, const Entry *under) {
    if (!under->tilted || vector_dot(under->normal, over->normal) <= PARALLEL)
        return false;
    if (under->plane_distance == over->plane_distance)
        return under->pass < over->pass;
    return under->plane_distance > over->plane_distance;
}

/* What is laid over a floor follows it, even if it is the larger of the two. */
static void follow_parallel_planes(Entry *entries, size_t count) {
    for (Entry *over = entries; over < entries + count; over++) {
        if (!over->tilted)
            continue;
        for (const Entry *under = entries; under < entries + count; under++) {
            if (is_laid_over(over, under))
                over->depth = fmin(over->depth, under->depth);
        }
    }
}

static Traits traits_of(const Drawing *drawing, const Entry *entry) {
    Traits traits = passes[entry->pass]->traits(drawing, entry->item);
    if (entry->item->foreground)
        traits.stage = STAGE_FOREGROUND;
    return traits;
}

/* Returns whether any item is solid. */
static bool fill_entries(Order *order, Drawing *drawing) {
    bool has_depth[STAGE_COUNT] = {false};
    for (size_t i = 0; i < order->count; i++) {
        Entry *entry = &order->entries[i];
        entry->item = &drawing->view->items[i];
        entry->pass = pass_of(entry->item);
        entry->traits = traits_of(drawing, entry);
        if (entry->traits.solid || entry->traits.leaves_depth)
            has_depth[entry->traits.stage] = true;
    }

    /* Traits are asked for again, since they may depend on `has_depth`. */
    bool any_depth = false;
    for (Entry *entry = order->entries; entry < order->entries + order->count; entry++) {
        entry->has_depth = has_depth[entry->traits.stage];
        drawing->has_depth = entry->has_depth;
        entry->traits = traits_of(drawing, entry);
        find_depth(&drawing->projection, entry);
        any_depth |= entry->has_depth;
    }
    return any_depth;
}

bool order_items(Order *order, Drawing *drawing) {
    size_t count = drawing->view->item_count;
    *order = (Order){calloc(count + 1, sizeof *order->entries), count};
    if (!order->entries)
        return false;

    bool has_solids = fill_entries(order, drawing);
    follow_parallel_planes(order->entries, count);
    qsort(order->entries, count, sizeof *order->entries, compare_entries);
    if (!has_solids)
        return true;

    Rules rules;
    bool ordered = rules_find(&rules, &drawing->projection, order);
    if (ordered)
        ordered = order_repair(order, &rules, &drawing->projection);
    rules_free(&rules);
    return ordered;
}
