#include "render/passes/basin_shape.h"

/* Sines of the line of sight's angle to the surface. */
#define OVERHEAD_SINE 0.97
#define GRAZING_SINE 0.4
#define LOWEST_SUN (10 * RADIANS_PER_DEGREE)
/* A side is seen edge on if the line of sight has less than this along its normal. */
#define EDGE_ON 1e-4

static Vector sun_of(const BasinMaterial *material) {
    Vector sun = vector_of(material->sun);
    double level = hypot(sun.x, sun.z);
    if (level < EDGE_ON * fmax(fabs(sun.y), EDGE_ON))
        return (Vector){0, 1, 0};

    sun.y = fmax(sun.y, level * tan(LOWEST_SUN));
    return vector_unit(sun);
}

static Sight sight_of(Vector way) {
    if (-way.y > OVERHEAD_SINE)
        return SIGHT_OVERHEAD;
    return -way.y > GRAZING_SINE ? SIGHT_SLANTED : SIGHT_GRAZING;
}

static void find_sides(BasinShape *shape, const Projection *projection) {
    const double eye[2] = {shape->eye.x, shape->eye.z}, way[2] = {shape->way.x, shape->way.z};
    for (int along = 0; along < 2; along++) {
        for (int end = 0; end < 2; end++) {
            double outward = end ? 1 : -1;
            bool faces_eye = outward * way[along] < -EDGE_ON;
            if (projection->perspective)
                faces_eye = outward * (eye[along] - *box_side(&shape->water, along, end)) > 0;

            int sides = shape->material->sides;
            shape->faces_eye[along][end] = faces_eye;
            shape->has_wall[along][end] = sides == BASIN_WALLS || (sides == BASIN_CUTAWAY && !faces_eye);
        }
    }
}

BasinShape basin_shape(const Projection *projection, const ViewItem *item) {
    const BasinConfig *config = item->config;
    const double *size = config->size;
    BasinShape shape = {
        .item = item,
        .material = &config->material,
        .water = {{-size[0] / 2, -config->depth, -size[1] / 2}, {size[0] / 2, 0, size[1] / 2}},
        .side = sqrt(size[0] * size[1]),
        .rim = basin_rim(&config->material, size, config->depth),
        .eye = vector_sub(vector_of(projection->eye), vector_of(item->pose.position)),
        .way = vector_of(projection->forward),
        .sun = sun_of(&config->material),
    };

    double distance = vector_length(shape.eye);
    if (projection->perspective && distance > 0)
        shape.way = vector_divide(shape.eye, -distance);
    shape.sight = sight_of(shape.way);

    double depths[2];
    projection_depths(projection, item, depths);
    shape.pixel = projection_pixel_size(projection, distance);
    shape.longest_pixel = projection_pixel_size(projection, depths[1]);

    bool is_over = fabs(shape.eye.x) < size[0] / 2 && fabs(shape.eye.z) < size[1] / 2;
    shape.holds_eye = projection->perspective && is_over && shape.eye.y < 0 && shape.eye.y > -config->depth;
    find_sides(&shape, projection);
    return shape;
}

Box basin_into_walls(const BasinShape *shape, double reach) {
    Box box = shape->water;
    for (int along = 0; along < 2; along++) {
        for (int end = 0; end < 2; end++) {
            if (shape->has_wall[along][end])
                *box_side(&box, along, end) += end ? reach : -reach;
        }
    }
    return box;
}
