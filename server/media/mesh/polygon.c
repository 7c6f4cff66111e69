/* Ear clipping, in the plane that the polygon mostly faces. */
#include "media/mesh/polygon.h"

/* In tests of a point against an ear. */
enum { WORK_FOR_A_MESH = 100000000, WORK_FOR_A_CORNER = 32 };

typedef struct {
    double x, y;
    uint32_t previous, next;
    bool reflex; /* or straight; only such a corner can lie inside an ear */
} Node;

typedef struct {
    Node *nodes;
    uint32_t *reflex, reflex_count;
} Polygon;

static double turn(const Node *a, const Node *b, const Node *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static bool is_convex(const Node *nodes, uint32_t i) {
    return turn(&nodes[nodes[i].previous], &nodes[i], &nodes[nodes[i].next]) > 0;
}

static bool same_place(const Node *a, const Node *b) {
    return a->x == b->x && a->y == b->y;
}

/* Drops one axis rather than rotating, so that points in line stay exactly so. */
static void flatten(Polygon *polygon, Places places, const uint32_t *items, uint32_t count) {
    Vector origin = place_of(places, items[0]), normal = {0, 0, 0};
    for (uint32_t i = 2; i < count; i++)
        normal = vector_add(
            normal, vector_across(origin, place_of(places, items[i - 1]), place_of(places, items[i])));
    const double facing[3] = {normal.x, normal.y, normal.z};
    int axis = fabs(facing[1]) > fabs(facing[0]);
    axis = fabs(facing[2]) > fabs(facing[axis]) ? 2 : axis;
    for (uint32_t i = 0; i < count; i++) {
        const float *point = places.points[places.point_of[items[i]]];
        polygon->nodes[i] = (Node){.x = point[(axis + 1) % 3] * copysign(1, facing[axis]),
                                   .y = point[(axis + 2) % 3],
                                   .previous = (i + count - 1) % count,
                                   .next = (i + 1) % count};
    }
    for (uint32_t i = 0; i < count; i++) {
        polygon->nodes[i].reflex = !is_convex(polygon->nodes, i);
        if (polygon->nodes[i].reflex)
            polygon->reflex[polygon->reflex_count++] = i;
    }
}

static bool is_ear(Polygon *polygon, uint32_t tip, uint64_t *work) {
    const Node *b = &polygon->nodes[tip], *a = &polygon->nodes[b->previous], *c = &polygon->nodes[b->next];
    ++*work;
    if (turn(a, b, c) <= 0)
        return false;
    for (uint32_t i = polygon->reflex_count; i-- > 0; ++*work) {
        const Node *node = &polygon->nodes[polygon->reflex[i]];
        if (!node->reflex)
            polygon->reflex[i] = polygon->reflex[--polygon->reflex_count];
        /* A polygon bridged to a hole passes through the same place twice. */
        else if (turn(c, a, node) >= 0 && turn(a, b, node) >= 0 && turn(b, c, node) >= 0 &&
                 !same_place(node, a) && !same_place(node, b) && !same_place(node, c))
            return false;
    }
    return true;
}

static void unlink_node(Node *nodes, uint32_t tip) {
    uint32_t previous = nodes[tip].previous, next = nodes[tip].next;
    nodes[previous].next = next;
    nodes[next].previous = previous;
    nodes[tip].reflex = false;
    nodes[previous].reflex = nodes[previous].reflex && !is_convex(nodes, previous);
    nodes[next].reflex = nodes[next].reflex && !is_convex(nodes, next);
}

static void emit(Places places, uint32_t a, uint32_t b, uint32_t c, Buffer *out) {
    const uint32_t *point = places.point_of, triangle[3] = {a, b, c};
    if (point[a] != point[b] && point[b] != point[c] && point[c] != point[a])
        buffer_append(out, triangle, sizeof triangle);
}

void triangulator_cut(Triangulator *triangulator, Places places, const uint32_t *items, uint32_t count,
                      Buffer *out) {
    if (count <= 3) {
        if (count == 3)
            emit(places, items[0], items[1], items[2], out);
        return;
    }
    buffer_truncate(&triangulator->nodes, 0);
    buffer_truncate(&triangulator->reflex, 0);
    Polygon polygon = {.nodes = buffer_extend(&triangulator->nodes, count * sizeof(Node)),
                       .reflex = buffer_extend(&triangulator->reflex, count * sizeof(uint32_t))};
    if (!polygon.nodes || !polygon.reflex) {
        out->failed = true;
        return;
    }
    flatten(&polygon, places, items, count);
    triangulator->corners += count;
    uint64_t allowance = WORK_FOR_A_MESH + WORK_FOR_A_CORNER * triangulator->corners;
    uint32_t tip = 1, refused = 0;
    for (uint32_t left = count; left >= 3;) {
        uint32_t previous = polygon.nodes[tip].previous, next = polygon.nodes[tip].next;
        bool forced = left == 3 || refused >= left || triangulator->work >= allowance;
        if (forced || is_ear(&polygon, tip, &triangulator->work)) {
            emit(places, items[previous], items[tip], items[next], out);
            unlink_node(polygon.nodes, tip);
            left--;
            refused = 0;
            /* Skipping a corner makes small triangles, where a fan would make long slivers. */
            tip = left > 3 ? polygon.nodes[next].next : next;
        } else {
            refused++;
            tip = next;
        }
    }
}

void triangulator_free(Triangulator *triangulator) {
    buffer_free(&triangulator->nodes);
    buffer_free(&triangulator->reflex);
}
