#include "render/overlap.h"

#include <stdlib.h>

/* Lines of sight are tried on a square grid, over the patch that both items share. */
enum { GRID = 24 };

/* Surfaces nearer to each other than this share of the smaller item's size coincide. */
#define COINCIDING 1e-4

struct SeenPoint {
    Vector clip;  /* x, y and w */
    double depth; /* along the camera's axis */
    /* x / w and y / w. A point behind the eye has infinite ranges, since its triangles may reach anywhere. */
    float low[2], high[2];
};

/* Where each line of sight first and last meets a shape. `near` is infinite if it misses. */
typedef struct {
    Patch patch;
    double near[GRID][GRID], far[GRID][GRID];
} DepthGrid;

static const uint32_t quad_indices[] = {0, 1, 2, 2, 1, 3};

static SeenPoint see_point(const Projection *projection, const double world[3]) {
    double clip[3];
    projection_of_point(projection, world, clip);
    Vector from_eye = vector_sub(vector_of(world), vector_of(projection->eye));

    SeenPoint point = {vector_of(clip), vector_dot(from_eye, vector_of(projection->forward))};
    for (int axis = 0; axis < 2; axis++) {
        point.low[axis] = clip[2] > 0 ? (float)(clip[axis] / clip[2]) : -INFINITY;
        point.high[axis] = clip[2] > 0 ? point.low[axis] : INFINITY;
    }
    return point;
}

static SeenPoint see_own_point(const Projection *projection, const Pose *pose, const double linear[3][3],
                               Vector own) {
    double world[3];
    vector_put(world, own);
    matrix_apply(linear, world, world);
    vector_put(world, vector_add(vector_of(world), vector_of(pose->position)));
    return see_point(projection, world);
}

/* An item's bounds are wider than its mesh by as much as its vertices may be displaced. */
static double slack_of(const ViewItem *item, const Asset *asset) {
    double slack = 0;
    for (int axis = 0; axis < 3; axis++) {
        double beyond = item->bounds.high[axis] - asset->mesh.high[axis];
        slack = fmax(slack, beyond * fabs(item->pose.scale[axis]));
    }
    return slack;
}

Shape shape_of(const Projection *projection, const ViewItem *item, const Traits *traits) {
    Shape shape = {.item = item,
                   .traits = traits,
                   .patch = {{1, 1}, {-1, -1}},
                   .world = box_posed(&item->bounds, &item->pose)};
    if (traits->meshes[0])
        shape.slack = slack_of(item, traits->meshes[0]);

    for (int corner = 0; corner < 8; corner++) {
        double clip[3];
        projection_of_corner(projection, item, corner, clip);
        for (int axis = 0; axis < 2; axis++) {
            double low = clip[2] > 0 ? clip[axis] / clip[2] : -1;
            double high = clip[2] > 0 ? low : 1;
            shape.patch.low[axis] = clamp(low, -1, shape.patch.low[axis]);
            shape.patch.high[axis] = clamp(high, shape.patch.high[axis], 1);
        }
    }
    return shape;
}

void shape_free(Shape *shape) {
    free(shape->points);
}

bool patches_meet(const Patch *a, const Patch *b) {
    return a->low[0] < b->high[0] && b->low[0] < a->high[0] && a->low[1] < b->high[1] &&
           b->low[1] < a->high[1];
}

bool patch_holds(const Patch *outer, const Patch *inner) {
    return outer->low[0] <= inner->low[0] && inner->high[0] <= outer->high[0] &&
           outer->low[1] <= inner->low[1] && inner->high[1] <= outer->high[1];
}

/* 1 if the eye is on the high side of the plane at `place` along that axis, -1 if on the low side. */
static int eye_side(const Projection *projection, int axis, double place) {
    double side = projection->perspective ? projection->eye[axis] - place : -projection->forward[axis];
    if (side == 0)
        return 0;
    return side > 0 ? 1 : -1;
}

int shapes_parted(const Projection *projection, const Shape *a, const Shape *b) {
    for (int axis = 2; axis >= 0; axis--) {
        if (a->world.low[axis] > b->world.high[axis])
            return eye_side(projection, axis, a->world.low[axis]);
        if (b->world.low[axis] > a->world.high[axis])
            return -eye_side(projection, axis, b->world.low[axis]);
    }
    return 0;
}

/* An item without meshes is the rectangle of its bounds, which is flat along z or else along y. */
static void see_rectangle(const Projection *projection, const ViewItem *item, SeenPoint points[4]) {
    int second_bit = item->bounds.low[2] == item->bounds.high[2] ? 2 : 4;
    for (int i = 0; i < 4; i++) {
        double corner[3];
        item_corner(item, (i & 1) | (i & 2 ? second_bit : 0), corner);
        points[i] = see_point(projection, corner);
    }
}

static void see_meshes(const Projection *projection, const Shape *shape, SeenPoint *points) {
    double linear[3][3];
    pose_linear(&shape->item->pose, linear);

    for (int i = 0; i < TRAIT_MESHES && shape->traits->meshes[i]; i++) {
        const Mesh *mesh = &shape->traits->meshes[i]->mesh;
        for (uint32_t vertex = 0; vertex < mesh->vertex_count; vertex++) {
            Vector own = vector_load(mesh->vertices[vertex].position);
            points[vertex] = see_own_point(projection, &shape->item->pose, linear, own);
        }
        points += mesh->vertex_count;
    }
}

/* False if the budget or the memory has run out. */
static bool need_points(const Projection *projection, Shape *shape, double *budget) {
    enum { RECTANGLE_CORNERS = 4, VERTEX_COST = 4 };
    if (shape->points)
        return true;

    size_t count = RECTANGLE_CORNERS;
    for (int i = 0; i < TRAIT_MESHES && shape->traits->meshes[i]; i++)
        count += shape->traits->meshes[i]->mesh.vertex_count;
    if (VERTEX_COST * (double)count > *budget)
        return false;

    *budget -= VERTEX_COST * (double)count;
    shape->points = malloc(count * sizeof *shape->points);
    if (!shape->points)
        return false;

    if (shape->traits->meshes[0])
        see_meshes(projection, shape, shape->points);
    else
        see_rectangle(projection, shape->item, shape->points);
    return true;
}

static double line_place(const Patch *patch, int axis, int line) {
    return patch->low[axis] + (patch->high[axis] - patch->low[axis]) * (line + 0.5) / GRID;
}

/* The lines along one axis, from `*first` to before `*end`, that a triangle may meet. False if none. */
static bool find_lines(const Patch *patch, const SeenPoint *const corners[3], int axis, int *first,
                       int *end) {
    float low = corners[0]->low[axis], high = corners[0]->high[axis];
    for (int i = 1; i < 3; i++) {
        low = corners[i]->low[axis] < low ? corners[i]->low[axis] : low;
        high = corners[i]->high[axis] > high ? corners[i]->high[axis] : high;
    }
    if (!(low < patch->high[axis] && high > patch->low[axis]))
        return false;

    double lines_a_unit = GRID / (patch->high[axis] - patch->low[axis]);
    *first = (int)clamp((low - patch->low[axis]) * lines_a_unit + 0.5, 0, GRID);
    *end = (int)clamp((high - patch->low[axis]) * lines_a_unit + 0.5, 0, GRID);
    return *first < *end;
}

/* The line through (x, y) holds the points whose clip x, y and w are a positive multiple of p = (x, y, 1). It
 * meets the triangle if p is a sum of the corners with no negative weight. By Cramer's rule, a corner's
 * weight is p . (the cross product of the other two) / the determinant. Returns how many lines were tried. */
static int add_triangle(DepthGrid *grid, const SeenPoint *const corners[3]) {
    int first_column, end_column, first_row, end_row;
    if (!find_lines(&grid->patch, corners, 0, &first_column, &end_column))
        return 0;
    if (!find_lines(&grid->patch, corners, 1, &first_row, &end_row))
        return 0;

    Vector opposite[3];
    for (int i = 0; i < 3; i++)
        opposite[i] = vector_cross(corners[(i + 1) % 3]->clip, corners[(i + 2) % 3]->clip);
    double determinant = vector_dot(corners[0]->clip, opposite[0]);
    if (determinant == 0)
        return 0;

    Vector depths = {corners[0]->depth, corners[1]->depth, corners[2]->depth};
    for (int row = first_row; row < end_row; row++) {
        for (int column = first_column; column < end_column; column++) {
            Vector p = {line_place(&grid->patch, 0, column), line_place(&grid->patch, 1, row), 1};
            Vector weights = {vector_dot(p, opposite[0]), vector_dot(p, opposite[1]),
                              vector_dot(p, opposite[2])};
            weights = vector_divide(weights, determinant);
            if (weights.x < 0 || weights.y < 0 || weights.z < 0)
                continue;

            double depth = vector_dot(weights, depths) / (weights.x + weights.y + weights.z);
            grid->near[row][column] = fmin(grid->near[row][column], depth);
            grid->far[row][column] = fmax(grid->far[row][column], depth);
        }
    }
    return (end_row - first_row) * (end_column - first_column);
}

static bool add_triangles(DepthGrid *grid, const SeenPoint *points, const uint32_t *indices, size_t count,
                          double *budget) {
    for (size_t i = 0; i < count; i++) {
        const uint32_t *corner = indices + 3 * i;
        const SeenPoint *const corners[3] = {points + corner[0], points + corner[1], points + corner[2]};
        *budget -= 1 + add_triangle(grid, corners);
        if (*budget < 0)
            return false;
    }
    return true;
}

/* False if the budget or the memory has run out. */
static bool fill_grid(DepthGrid *grid, const Projection *projection, Shape *shape, double *budget) {
    if (!need_points(projection, shape, budget))
        return false;

    for (int row = 0; row < GRID; row++) {
        for (int column = 0; column < GRID; column++) {
            grid->near[row][column] = INFINITY;
            grid->far[row][column] = -INFINITY;
        }
    }
    *budget -= GRID * GRID / 4.0;

    const SeenPoint *points = shape->points;
    if (!shape->traits->meshes[0])
        return add_triangles(grid, points, quad_indices, 2, budget);

    for (int i = 0; i < TRAIT_MESHES && shape->traits->meshes[i]; i++) {
        const Mesh *mesh = &shape->traits->meshes[i]->mesh;
        size_t count = (size_t)mesh->triangle_count + (shape->traits->layered ? mesh->cap_count : 0);
        if (!add_triangles(grid, points, mesh->indices, count, budget))
            return false;
        points += mesh->vertex_count;
    }
    return true;
}

static double diagonal(const Box *box) {
    return vector_length(vector_sub(vector_of(box->high), vector_of(box->low)));
}

static Overlap compare_grids(const DepthGrid *a, const DepthGrid *b, double slack, double coinciding) {
    Overlap overlap = {0};
    for (int row = 0; row < GRID; row++) {
        for (int column = 0; column < GRID; column++) {
            double depth = a->near[row][column];
            double beyond = depth - b->near[row][column];
            if (!isfinite(beyond))
                continue;

            if (beyond < -slack - coinciding)
                overlap.in_front++;
            else if (beyond > slack + coinciding)
                overlap.behind++;
            else if (slack > coinciding)
                overlap.unsure++;

            if (beyond > slack + coinciding && depth < b->far[row][column])
                overlap.within++;
        }
    }
    return overlap;
}

static bool lies_in_box(const Box *inner, const Box *outer) {
    Box both = *outer;
    box_include(&both, inner);
    return box_equal(&both, outer);
}

static Overlap guess_overlap(const Shape *a, const Shape *b) {
    if (lies_in_box(&a->world, &b->world))
        return (Overlap){.behind = 1, .within = 1};
    if (lies_in_box(&b->world, &a->world))
        return (Overlap){.in_front = 1};
    return (Overlap){0};
}

Overlap shapes_overlap(const Projection *projection, Shape *a, Shape *b, double *budget) {
    if (*budget <= 0)
        return guess_overlap(a, b);

    DepthGrid of_a, of_b;
    for (int axis = 0; axis < 2; axis++) {
        of_a.patch.low[axis] = fmax(a->patch.low[axis], b->patch.low[axis]);
        of_a.patch.high[axis] = fmin(a->patch.high[axis], b->patch.high[axis]);
    }
    of_b.patch = of_a.patch;

    if (!fill_grid(&of_a, projection, a, budget))
        return guess_overlap(a, b);
    if (!fill_grid(&of_b, projection, b, budget))
        return guess_overlap(a, b);

    double coinciding = COINCIDING * fmin(diagonal(&a->world), diagonal(&b->world));
    return compare_grids(&of_a, &of_b, a->slack + b->slack, coinciding);
}
