#include "render/order.h"

#include <stdlib.h>

static int compare_entries(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    if (a->traits.stage != b->traits.stage)
        return a->traits.stage < b->traits.stage ? -1 : 1;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    if (a->plane[3] != b->plane[3])
        return a->plane[3] > b->plane[3] ? -1 : 1;
    if (a->pass != b->pass)
        return a->pass < b->pass ? -1 : 1;
    /* The higher water first, so that a lower one can mirror it. */
    double a_top = a->item->pose.position[1] + a->item->bounds.high[1];
    double b_top = b->item->pose.position[1] + b->item->bounds.high[1];
    if (a->traits.stage == STAGE_WATER && a_top != b_top)
        return a_top > b_top ? -1 : 1;
    return a->item < b->item ? -1 : 1;
}

static void find_plane(const Projection *projection, Entry *entry) {
    const ViewItem *item = entry->item;
    double turn[3][3], *normal = entry->plane, from_eye[3];
    quaternion_to_matrix(item->pose.rotation, turn);
    for (int i = 0; i < 3; i++) {
        normal[i] = turn[i][item->bounds.low[2] == item->bounds.high[2] ? 2 : 1];
        from_eye[i] = item->pose.position[i] - projection->eye[i];
    }
    double side = triple_dot(normal, projection->perspective ? from_eye : projection->forward) > 0 ? -1 : 1;
    for (int i = 0; i < 3; i++)
        normal[i] *= side;
    entry->plane[3] =
        round(-triple_dot(normal, from_eye) * 1e6) / 1e6; /* so that one plane has one distance */
}

/* Depth is measured along z where the camera looks that way at all, so that upright flat things keep the
 * order of their planes wherever in them they lie. A floor counts from its far edge, and so comes before what
 * stands on it. */
static void find_depth(const Projection *projection, Entry *entry) {
    const ViewItem *item = entry->item;
    bool upright = item_is_upright(item);
    bool along_z = upright || fabs(projection->forward[2]) > 0.1;
    Projection axis = *projection;
    if (along_z) {
        axis.forward[0] = axis.forward[1] = 0;
        axis.forward[2] = projection->forward[2] > 0 ? 1 : -1;
    }
    double depths[2];
    projection_depths(&axis, item, depths);
    entry->depth = entry->traits.solid ? (depths[0] + depths[1]) / 2 : depths[1];
    entry->tilted = !upright && !entry->traits.solid;
    if (entry->tilted)
        find_plane(projection, entry);
}

/* What is laid over a floor follows it, even if it is the larger of the two. */
static void follow_parallel_planes(Entry *entries, size_t count) {
    for (Entry *over = entries; over < entries + count; over++) {
        for (const Entry *under = entries; over->tilted && under < entries + count; under++) {
            if (under->tilted && under->plane[3] >= over->plane[3] &&
                triple_dot(under->plane, over->plane) > 1 - 1e-9 &&
                (under->plane[3] > over->plane[3] || under->pass < over->pass))
                over->depth = fmin(over->depth, under->depth);
        }
    }
}

void order_items(Drawing *drawing, Entry *entries) {
    size_t count = drawing->view->item_count;
    for (size_t i = 0; i < count; i++) {
        entries[i] = (Entry){.item = &drawing->view->items[i], .pass = pass_of(&drawing->view->items[i])};
        drawing->has_depth |= passes[entries[i].pass]->traits(drawing, entries[i].item).solid;
    }
    for (Entry *entry = entries; entry < entries + count; entry++) {
        entry->traits = passes[entry->pass]->traits(drawing, entry->item);
        find_depth(&drawing->projection, entry);
    }
    follow_parallel_planes(entries, count);
    qsort(entries, count, sizeof *entries, compare_entries);
}
