/* Bodies are drawn as flat shapes, with a sprite's material. */
#include "scene/types/body/body.h"

#include "base/vector.h"
#include "render/passes/sprite.h"

_Static_assert((int)HULL_CORNERS <= (int)OUTLINE_EDGES, "the shader must have room for every edge");

static void outline_convex(const Hull *hull, const double centre[2], FlatShape *shape) {
    *shape = (FlatShape){.outline = OUTLINE_POLYGON, .edge_count = hull->count};
    for (int i = 0; i < hull->count; i++) {
        const double *from = hull->corners[i], *to = hull->corners[(i + 1) % hull->count];
        Vector outward = {to[1] - from[1], from[0] - to[0], 0};
        vector_normalize(&outward);
        double distance = outward.x * (from[0] + centre[0]) + outward.y * (from[1] + centre[1]);

        shape->edges[i][0] = (float)outward.x;
        shape->edges[i][1] = (float)outward.y;
        shape->edges[i][2] = (float)distance;
    }
}

static void outline_concave(const Hull *hull, const double centre[2], FlatShape *shape) {
    *shape = (FlatShape){.outline = OUTLINE_CONCAVE, .edge_count = hull->count};
    for (int i = 0; i < hull->count; i++) {
        const double *from = hull->corners[i], *to = hull->corners[(i + 1) % hull->count];
        for (int axis = 0; axis < 2; axis++) {
            shape->edges[i][axis] = (float)(from[axis] + centre[axis]);
            shape->edges[i][2 + axis] = (float)(to[axis] + centre[axis]);
        }
    }
}

static void outline_polygon(const Points *points, const Box *bounds, FlatShape *shape) {
    Hull hull;
    double centre[2];
    hull_polygon(&hull, points->at, points->count, centre);

    /* The hull's corners are from its centre of mass, and the shader's from the middle of the bounds. */
    for (int axis = 0; axis < 2; axis++)
        centre[axis] -= (bounds->low[axis] + bounds->high[axis]) / 2;

    if (hull_is_concave(&hull))
        outline_concave(&hull, centre, shape);
    else
        outline_convex(&hull, centre, shape);
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const BodyConfig *config = item->config;

    FlatShape shape = {.outline = OUTLINE_BOX};
    if (config->shape == BODY_CIRCLE)
        shape.outline = OUTLINE_CIRCLE;
    else if (config->shape == BODY_POLYGON)
        outline_polygon(&config->points, &item->bounds, &shape);

    return flat_draw(drawing, item, &config->material.sprite, &shape);
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    const BodyConfig *config = item->config;
    return (Traits){.still = config->motion == BODY_STATIC && !item->gliding};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    const BodyConfig *config = item->config;
    return flat_cost(item, config->shape == BODY_POLYGON ? (size_t)config->points.count : 0);
}

const Pass body_pass = {.type = &body_type, .traits = traits, .draw = draw, .cost = cost};
