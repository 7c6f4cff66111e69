#include "scene/types/body/body.h"
#include "render/passes/sprite.h"

_Static_assert((int)HULL_CORNERS <= (int)OUTLINE_EDGES, "the shader must have room for every edge");

static void outline_polygon(const Points *points, const Box *bounds, FlatShape *shape) {
    Hull hull;
    double centre[2];
    hull_polygon(&hull, points->at, points->count, centre);
    for (int axis = 0; axis < 2; axis++)
        centre[axis] -= (bounds->low[axis] + bounds->high[axis]) / 2;
    *shape = (FlatShape){OUTLINE_POLYGON, .edge_count = hull.count};
    for (int i = 0; i < hull.count; i++) {
        const double *a = hull.corners[i], *b = hull.corners[(i + 1) % hull.count];
        double normal[3] = {b[1] - a[1], a[0] - b[0], 0};
        triple_normalize(normal);
        shape->edges[i][0] = (float)normal[0];
        shape->edges[i][1] = (float)normal[1];
        shape->edges[i][2] = (float)(normal[0] * (a[0] + centre[0]) + normal[1] * (a[1] + centre[1]));
    }
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const BodyConfig *config = item->config;
    FlatShape shape = {config->shape == BODY_CIRCLE ? OUTLINE_CIRCLE : OUTLINE_BOX};
    if (config->shape == BODY_POLYGON)
        outline_polygon(&config->points, &item->bounds, &shape);
    return flat_draw(drawing, item, &config->material, &shape);
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.still = ((const BodyConfig *)item->config)->motion == BODY_STATIC && !item->gliding};
}

const Pass body_pass = {&body_type, traits, draw, 20};
