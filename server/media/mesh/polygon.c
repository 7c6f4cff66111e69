/* Ear clipping, in the plane that the polygon mostly faces. An ear is a convex corner whose triangle holds no
 * other corner, so that it can be cut off. */
#include "media/mesh/polygon.h"

/* In tests of a point against an ear. */
enum { WORK_FOR_A_MESH = 100000000, WORK_FOR_A_CORNER = 32, WORK_BETWEEN_CHECKS = 4096 };

/* A corner, in the ring of those that are left. */
typedef struct PolygonNode {
    double x, y;
    uint32_t previous, next;
    bool reflex; /* or straight; only such a corner can lie inside an ear */
} Node;

typedef struct {
    Node *nodes;
    uint32_t *reflex; /* the nodes that are reflex, and some that have ceased to be */
    uint32_t reflex_count;
} Polygon;

/* Twice the triangle's area; positive if a, b, c run anticlockwise. */
static double turn(const Node *a, const Node *b, const Node *c) {
    return (b->x - a->x) * (c->y - a->y) - (b->y - a->y) * (c->x - a->x);
}

static bool is_convex(const Node *nodes, uint32_t i) {
    return turn(&nodes[nodes[i].previous], &nodes[i], &nodes[nodes[i].next]) > 0;
}

static bool same_place(const Node *a, const Node *b) {
    return a->x == b->x && a->y == b->y;
}

/* The sum over a fan of triangles, which suits a polygon that is concave or not quite flat. */
static Vector polygon_normal(Places places, const uint32_t *items, uint32_t count) {
    Vector origin = place_of(places, items[0]);
    Vector normal = {0, 0, 0};

    for (uint32_t i = 2; i < count; i++) {
        Vector across = vector_across(origin, place_of(places, items[i - 1]), place_of(places, items[i]));
        normal = vector_add(normal, across);
    }
    return normal;
}

/* Makes the nodes, anticlockwise. Drops one axis rather than rotating, so that points in line stay exactly
 * so. */
static void flatten(Polygon *polygon, Places places, const uint32_t *items, uint32_t count) {
    double normal[3];
    vector_put(normal, polygon_normal(places, items, count));

    int dropped = 0;
    for (int axis = 1; axis < 3; axis++) {
        if (fabs(normal[axis]) > fabs(normal[dropped]))
            dropped = axis;
    }
    double mirror = copysign(1, normal[dropped]);

    for (uint32_t i = 0; i < count; i++) {
        const float *point = places.points[places.point_of[items[i]]];
        polygon->nodes[i] = (Node){
            .x = point[(dropped + 1) % 3] * mirror,
            .y = point[(dropped + 2) % 3],
            .previous = (i + count - 1) % count,
            .next = (i + 1) % count,
        };
    }
}

static void list_reflex_nodes(Polygon *polygon, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        if (is_convex(polygon->nodes, i))
            continue;

        polygon->nodes[i].reflex = true;
        polygon->reflex[polygon->reflex_count] = i;
        polygon->reflex_count++;
    }
}

static bool lies_in_triangle(const Node *node, const Node *a, const Node *b, const Node *c) {
    bool inside = turn(c, a, node) >= 0 && turn(a, b, node) >= 0 && turn(b, c, node) >= 0;

    /* A polygon bridged to a hole passes through the same place twice. */
    return inside && !same_place(node, a) && !same_place(node, b) && !same_place(node, c);
}

/* Adds its tests to `work`, and prunes the list of reflex nodes on the way. */
static bool is_ear(Polygon *polygon, uint32_t tip, uint64_t *work) {
    const Node *b = &polygon->nodes[tip];
    const Node *a = &polygon->nodes[b->previous];
    const Node *c = &polygon->nodes[b->next];

    *work += 1;
    if (turn(a, b, c) <= 0)
        return false;

    for (uint32_t left = polygon->reflex_count; left > 0; left--) {
        uint32_t *entry = &polygon->reflex[left - 1];
        const Node *node = &polygon->nodes[*entry];

        if (!node->reflex) {
            polygon->reflex_count--;
            *entry = polygon->reflex[polygon->reflex_count];
        } else if (lies_in_triangle(node, a, b, c)) {
            return false;
        }
        *work += 1;
    }
    return true;
}

static void unlink_node(Node *nodes, uint32_t tip) {
    uint32_t previous = nodes[tip].previous;
    uint32_t next = nodes[tip].next;
    nodes[previous].next = next;
    nodes[next].previous = previous;

    /* Losing an ear can make a neighbour convex, but never reflex. */
    nodes[tip].reflex = false;
    if (is_convex(nodes, previous))
        nodes[previous].reflex = false;
    if (is_convex(nodes, next))
        nodes[next].reflex = false;
}

static void append_triangle(Places places, uint32_t a, uint32_t b, uint32_t c, Buffer *out) {
    const uint32_t *point = places.point_of;
    if (point[a] == point[b] || point[b] == point[c] || point[c] == point[a])
        return;

    const uint32_t triangle[3] = {a, b, c};
    buffer_append(out, triangle, sizeof triangle);
}

static bool clip_ears(Triangulator *triangulator, Polygon *polygon, Places places, const uint32_t *items,
                      uint32_t count, Buffer *out, Error *error) {
    uint64_t allowance = WORK_FOR_A_MESH + WORK_FOR_A_CORNER * triangulator->corners;
    uint32_t left = count;
    uint32_t refused = 0; /* corners tried since the last cut */
    uint32_t tip = 1;
    uint64_t next_check = triangulator->work + WORK_BETWEEN_CHECKS;

    while (left >= 3) {
        if (triangulator->work >= next_check) {
            if (!deadline_check(error))
                return false;
            next_check = triangulator->work + WORK_BETWEEN_CHECKS;
        }

        uint32_t previous = polygon->nodes[tip].previous;
        uint32_t next = polygon->nodes[tip].next;

        bool cut = left == 3 || refused >= left || triangulator->work >= allowance;
        if (!cut)
            cut = is_ear(polygon, tip, &triangulator->work);
        if (!cut) {
            refused++;
            tip = next;
            continue;
        }

        append_triangle(places, items[previous], items[tip], items[next], out);
        unlink_node(polygon->nodes, tip);
        left--;
        refused = 0;

        /* Skipping a corner makes small triangles, where a fan would make long slivers. */
        tip = left > 3 ? polygon->nodes[next].next : next;
    }
    return true;
}

static bool make_room(Triangulator *triangulator, uint32_t count, Error *error) {
    if (count <= triangulator->room)
        return true;

    Workspace *workspace = &triangulator->workspace;
    workspace_free(workspace);
    triangulator->nodes = workspace_take(workspace, count, sizeof(Node));
    triangulator->reflex = workspace_take(workspace, count, sizeof(uint32_t));
    triangulator->room = count;
    return workspace_check(workspace, error);
}

static bool cut_polygon(Triangulator *triangulator, Places places, const uint32_t *items, uint32_t count,
                        Buffer *out, Error *error) {
    if (!make_room(triangulator, count, error))
        return false;

    Polygon polygon = {.nodes = triangulator->nodes, .reflex = triangulator->reflex};
    flatten(&polygon, places, items, count);
    list_reflex_nodes(&polygon, count);

    triangulator->corners += count;
    return clip_ears(triangulator, &polygon, places, items, count, out, error);
}

bool triangulator_cut(Triangulator *triangulator, Places places, const uint32_t *items, uint32_t count,
                      Buffer *out, Error *error) {
    if (count == 3) {
        append_triangle(places, items[0], items[1], items[2], out);
    } else if (count > 3) {
        if (!cut_polygon(triangulator, places, items, count, out, error))
            return false;
    }

    if (out->failed)
        return error_no_memory(error);
    return true;
}

void triangulator_free(Triangulator *triangulator) {
    workspace_free(&triangulator->workspace);
}
