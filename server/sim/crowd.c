#include "sim/crowd.h"

#include <stdlib.h>

/* Pairs of shapes whose boxes overlap may become contacts. The tree may have this many for each body, and
 * some more. */
enum { PAIRS_PER_BODY = 10, SPARE_PAIRS = 1024 };
/* The tree also keeps a smaller record of each pair that overlaps once it has padded the boxes, by this share
 * of their size and this many seconds of their motion. */
enum { PADDED_PAIRS_PER_PAIR = 5 };
#define TREE_PADDING 0.1

/* In a crowd, two dynamic bodies collide only while either has room for more, so a raft still bears all that
 * stands on it. A concave body has twice the room, and so has any body for walls. */
enum { MOST_TRIED = 24, MOST_TOUCHED = 8 };
/* Each first meets its next few in order. Otherwise all would meet the same few, and never part from each
 * other. */
enum { NEXT_NEIGHBOURS = MOST_TOUCHED / 2 };

typedef struct {
    const CrowdMember *members;
    long pairs_left;
} Census;

typedef struct {
    CrowdMember *members;
    cpSpatialIndexQueryFunc collide;
    cpSpace *space;
} Search;

bool crowd_init(Crowd *crowd, size_t count) {
    *crowd = (Crowd){.count = count};
    crowd->members = calloc(count, sizeof *crowd->members);
    crowd->extents = malloc(count * sizeof *crowd->extents);
    return crowd->members && crowd->extents;
}

void crowd_free(Crowd *crowd) {
    free(crowd->members);
    free(crowd->extents);
}

static long shape_count(const Crowd *crowd) {
    long shapes = 0;
    for (size_t i = 0; i < crowd->count; i++)
        shapes += crowd->members[i].shape_count;
    return shapes;
}

static void sort_members(Crowd *crowd, double padding) {
    for (size_t i = 0; i < crowd->count; i++) {
        const CrowdMember *member = &crowd->members[i];
        cpBB box = member->shapes[0].any.bb;
        for (int k = 1; k < member->shape_count; k++)
            box = cpBBMerge(box, member->shapes[k].any.bb);

        cpVect margin = cpvmult(cpv(box.r - box.l, box.t - box.b), padding);
        cpVect travel = cpvmult(member->shapes[0].any.body->v, padding);
        crowd->extents[i] =
            (Extent){.low = {box.l - cpfmax(margin.x, -travel.x), box.b - cpfmax(margin.y, -travel.y)},
                     .high = {box.r + cpfmax(margin.x, travel.x), box.t + cpfmax(margin.y, travel.y)},
                     .index = i};
    }
    overlaps_sort(crowd->extents, crowd->count);
}

static OverlapsNext count_pair(void *context, size_t first, size_t second, size_t rank) {
    Census *census = context;
    census->pairs_left -= census->members[first].shape_count * census->members[second].shape_count;
    return census->pairs_left > 0 ? OVERLAPS_GO_ON : OVERLAPS_STOP;
}

/* Whether there are surely no more than `most` pairs, those within one body included. */
static bool pairs_fit(const Crowd *crowd, long most) {
    Census census = {crowd->members, most};
    for (size_t i = 0; i < crowd->count; i++) {
        int shapes = crowd->members[i].shape_count;
        census.pairs_left -= shapes * (shapes - 1) / 2;
    }

    if (census.pairs_left <= 0)
        return false;
    return overlaps_visit(crowd->extents, crowd->count, count_pair, &census);
}

bool crowd_is_dense(Crowd *crowd) {
    long shapes = shape_count(crowd);
    long most = PAIRS_PER_BODY * (long)crowd->count + SPARE_PAIRS;
    if (shapes * (shapes - 1) / 2 <= most)
        return false;

    sort_members(crowd, TREE_PADDING);
    if (pairs_fit(crowd, most))
        return false;
    if (!pairs_fit(crowd, PADDED_PAIRS_PER_PAIR * most))
        return true;

    sort_members(crowd, 0);
    return !pairs_fit(crowd, most);
}

/* How many more shapes it may touch. */
static int room(const CrowdTally *tally, bool doubled) {
    int factor = doubled ? 2 : 1;
    return tally->tried < factor * MOST_TRIED ? factor * MOST_TOUCHED - tally->touched : 0;
}

/* Returns how many pairs of their shapes touch, which is no more than `most`. */
static int collide(const Search *search, const CrowdMember *a, const CrowdMember *b, int most) {
    const cpArray *touches = search->space->arbiters;
    int before = touches->num;

    for (AnyShape *first = a->shapes; first < a->shapes + a->shape_count; first++) {
        for (AnyShape *second = b->shapes; second < b->shapes + b->shape_count; second++) {
            if (touches->num - before >= most)
                return most;
            if (cpBBIntersects(first->any.bb, second->any.bb))
                search->collide(&first->any, &second->any, 0, search->space);
        }
    }
    return touches->num - before;
}

static void note_try(CrowdTally *tally, int touched) {
    tally->tried++;
    tally->touched += touched;
}

static void meet_wall(const Search *search, CrowdMember *body, const CrowdMember *wall) {
    int most = room(&body->walls, true);
    if (most > 0)
        note_try(&body->walls, collide(search, body, wall, most));
}

static void meet_neighbour(const Search *search, CrowdMember *a, CrowdMember *b) {
    int room_of_a = room(&a->neighbours, a->shape_count > 1);
    int room_of_b = room(&b->neighbours, b->shape_count > 1);
    int most = room_of_a > room_of_b ? room_of_a : room_of_b;
    if (most <= 0)
        return;

    int touched = collide(search, a, b, most);
    note_try(&a->neighbours, touched);
    note_try(&b->neighbours, touched);
}

static void meet(const Search *search, size_t first, size_t second) {
    CrowdMember *a = &search->members[first], *b = &search->members[second];
    if (a->dynamic && b->dynamic)
        meet_neighbour(search, a, b);
    else if (a->dynamic)
        meet_wall(search, a, b);
    else if (b->dynamic)
        meet_wall(search, b, a);
}

static OverlapsNext meet_if_next(void *search, size_t first, size_t second, size_t rank) {
    if (rank >= NEXT_NEIGHBOURS)
        return OVERLAPS_SKIP_FIRST;

    meet(search, first, second);
    return OVERLAPS_GO_ON;
}

static OverlapsNext meet_unless_next(void *search, size_t first, size_t second, size_t rank) {
    if (rank >= NEXT_NEIGHBOURS)
        meet(search, first, second);
    return OVERLAPS_GO_ON;
}

static void find_pairs(cpSpatialIndex *index, cpSpatialIndexQueryFunc collide_shapes, void *space) {
    Crowd *crowd = (Crowd *)index;
    Search search = {crowd->members, collide_shapes, space};

    sort_members(crowd, 0);
    overlaps_visit(crowd->extents, crowd->count, meet_if_next, &search);
    overlaps_visit(crowd->extents, crowd->count, meet_unless_next, &search);
}

/* Chipmunk asks for each shape in order to update its box, which is up to date. */
static void visit_none(cpSpatialIndex *index, cpSpatialIndexIteratorFunc visit, void *data) {}

void crowd_step(Crowd *crowd, cpSpace *space, double dt) {
    /* A step asks nothing else of its index. */
    static cpSpatialIndexClass crowd_class = {.each = visit_none, .reindexQuery = find_pairs};
    crowd->index.klass = &crowd_class;

    cpSpatialIndex *tree = space->dynamicShapes;
    space->dynamicShapes = &crowd->index;
    cpSpaceStep(space, dt);
    space->dynamicShapes = tree;
}
