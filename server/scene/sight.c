#include "scene/sight.h"

#include "scene/fields/mesh.h"

#define LEAST_ALPHA 0.1
/* In a triangle's own coordinates, so that no line slips between two. */
#define EDGE_SLACK 1e-9
/* Of a box's size, so that a flat one is met. */
#define BOX_SLACK 1e-9

/* In an object's own space. Distances are the same as in the world. */
typedef struct {
    double start[3], direction[3];
    double nearest;
} Line;

/* A rotation's inverse is its transpose. */
static Line line_of(const Sightline *sight, const Pose *pose) {
    double turn[3][3];
    quaternion_to_matrix(pose->rotation, turn);
    Vector start = vector_sub(sight->start, vector_of(pose->position));

    Line line = {.nearest = sight->nearest};
    for (int axis = 0; axis < 3; axis++) {
        line.start[axis] = vector_dot(start, matrix_column(turn, axis)) / pose->scale[axis];
        line.direction[axis] = vector_dot(sight->direction, matrix_column(turn, axis)) / pose->scale[axis];
    }
    return line;
}

bool sight_meets_plane(const Sightline *sight, const Object *object, int axis, double *distance,
                       double place[3]) {
    Line line = line_of(sight, &object->pose);
    if (line.direction[axis] == 0)
        return false;

    *distance = -line.start[axis] / line.direction[axis];
    vector_put(place, vector_step(vector_of(line.start), vector_of(line.direction), *distance));
    return *distance > line.nearest;
}

/* A line is inside a box from the last of the distances at which it enters a slab, to the first at which it
 * leaves one. */
static bool meets_box(const Line *line, const Box *box, double *distance) {
    double slack = BOX_SLACK * vector_length(vector_sub(vector_of(box->high), vector_of(box->low)));
    double enters = line->nearest, leaves = INFINITY;

    for (int axis = 0; axis < 3; axis++) {
        double to_low = box->low[axis] - slack - line->start[axis];
        double to_high = box->high[axis] + slack - line->start[axis];
        double speed = line->direction[axis];
        if (speed == 0 && (to_low > 0 || to_high < 0))
            return false;
        if (speed == 0)
            continue;

        enters = fmax(enters, fmin(to_low / speed, to_high / speed));
        leaves = fmin(leaves, fmax(to_low / speed, to_high / speed));
    }

    *distance = enters;
    return enters <= leaves;
}

bool sight_meets_bounds(const Sightline *sight, const Object *object, double *distance) {
    Line line = line_of(sight, &object->pose);
    Box box = object->type->bounds(object);
    return meets_box(&line, &box, distance);
}

/* `across` and `down` go from 0 to 1. */
static double alpha_at(const Image *image, double across, double down) {
    size_t column = (size_t)fmin(across * image->width, image->width - 1);
    size_t row = (size_t)fmin(down * image->height, image->height - 1);
    return image->pixels[4 * (row * (size_t)image->width + column) + 3] / (double)UINT8_MAX;
}

bool sight_meets_picture(const Sightline *sight, const Object *object, const SpriteMaterial *material,
                         double *distance, double place[3]) {
    if (!sight_meets_plane(sight, object, 2, distance, place))
        return false;

    Box box = object->type->bounds(object);
    double across = (place[0] - box.low[0]) / (box.high[0] - box.low[0]);
    double down = (box.high[1] - place[1]) / (box.high[1] - box.low[1]);
    bool is_within = across >= 0 && across <= 1 && down >= 0 && down <= 1;
    if (!is_within)
        return false;

    double alpha = material->color.a;
    if (object->assets[0])
        alpha *= alpha_at(&object->assets[0]->image, across, down);
    return alpha >= LEAST_ALPHA;
}

/* start + t direction = a + u (b - a) + v (c - a), solved by Cramer's rule. INFINITY for a miss. */
static double distance_to_triangle(const Line *line, const Mesh *mesh, const uint32_t corners[3]) {
    Vector a = vector_load(mesh->vertices[corners[0]].position);
    Vector to_b = vector_sub(vector_load(mesh->vertices[corners[1]].position), a);
    Vector to_c = vector_sub(vector_load(mesh->vertices[corners[2]].position), a);
    Vector direction = vector_of(line->direction), from_a = vector_sub(vector_of(line->start), a);

    Vector across_c = vector_cross(direction, to_c);
    double determinant = vector_dot(to_b, across_c);
    if (determinant == 0)
        return INFINITY;

    Vector across_b = vector_cross(from_a, to_b);
    double u = vector_dot(from_a, across_c) / determinant;
    double v = vector_dot(direction, across_b) / determinant;
    double t = vector_dot(to_c, across_b) / determinant;
    bool is_inside = u >= -EDGE_SLACK && v >= -EDGE_SLACK && u + v <= 1 + EDGE_SLACK;
    return is_inside && t > line->nearest ? t : INFINITY;
}

bool sight_meets_mesh(const Object *object, const Scene *scene, Sightline *sight, double *distance) {
    const Mesh *mesh = &object->assets[0]->mesh;
    Line line = line_of(sight, &object->pose);
    Box box = mesh_bounds(object);
    if (!meets_box(&line, &box, distance))
        return false;
    if (mesh->triangle_count > sight->triangles_left)
        return true;

    sight->triangles_left -= mesh->triangle_count;
    *distance = INFINITY;
    for (size_t i = 0; i < mesh->triangle_count; i++) {
        double to_triangle = distance_to_triangle(&line, mesh, mesh->indices + 3 * i);
        if (to_triangle < *distance)
            *distance = to_triangle;
    }
    return isfinite(*distance);
}
