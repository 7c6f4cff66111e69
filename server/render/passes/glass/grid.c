/* A small rasteriser, which finds what of a mesh a lamp or the eye meets first. */
#include <assert.h>

#include "render/passes/glass/vessel.h"

/* Cells are tried at their middles. A mesh whose triangles lie over each other many times is given up after
 * this many tries. */
enum { MOST_TRIES = 64 * GRID_CELLS };

/* The first cell whose middle is past `place`, within 0 to `count`. */
static int cell_after(double place, int count) {
    if (!(place > 0))
        return 0;
    return place < count ? (int)(place + 0.5) : count;
}

/* Returns the number of cells tried. */
static int draw_triangle(Vessel *vessel, const uint32_t corners[3], uint32_t triangle, int columns,
                         int rows) {
    Vector a = vessel->places[corners[0]], b = vessel->places[corners[1]], c = vessel->places[corners[2]];
    int top = cell_after(lesser(a.y, lesser(b.y, c.y)), rows);
    int bottom = cell_after(greater(a.y, greater(b.y, c.y)), rows);
    int left = cell_after(lesser(a.x, lesser(b.x, c.x)), columns);
    int right = cell_after(greater(a.x, greater(b.x, c.x)), columns);

    Vector to_b = vector_sub(b, a), to_c = vector_sub(c, a);
    double area = to_b.x * to_c.y - to_b.y * to_c.x;
    if (top >= bottom || left >= right || area == 0)
        return 0;

    double per_area = 1 / area;
    for (int row = top; row < bottom; row++) {
        for (int column = left; column < right; column++) {
            double x = column + 0.5 - a.x, y = row + 0.5 - a.y;
            double second = (x * to_c.y - y * to_c.x) * per_area;
            double third = (y * to_b.x - x * to_b.y) * per_area;
            if (second < 0 || third < 0 || second + third > 1)
                continue;

            GridCell *cell = &vessel->grid[row * columns + column];
            float nearness = (float)(a.z + second * to_b.z + third * to_c.z);
            if (nearness > cell->nearness)
                *cell = (GridCell){nearness, triangle, (float)second, (float)third};
        }
    }
    return (bottom - top) * (right - left);
}

void grid_draw(Vessel *vessel, const Skin *skin, int columns, int rows) {
    assert(columns * rows <= GRID_CELLS);
    for (int i = 0; i < columns * rows; i++)
        vessel->grid[i].nearness = -INFINITY;

    int tries = 0;
    for (size_t i = 0; i < skin->triangle_count && tries < MOST_TRIES; i++)
        tries += draw_triangle(vessel, skin->asset->mesh.indices + 3 * i, (uint32_t)i, columns, rows);
}

static Vector blend_corners(const GridCell *cell, Vector first, Vector second, Vector third) {
    Vector sum = vector_scale(first, 1 - cell->second - cell->third);
    return vector_step(vector_step(sum, second, cell->second), third, cell->third);
}

Vector grid_point(const Skin *skin, const GridCell *cell) {
    const uint32_t *corners = skin->asset->mesh.indices + 3 * (size_t)cell->triangle;
    return blend_corners(cell, skin->points[corners[0]], skin->points[corners[1]], skin->points[corners[2]]);
}

Vector grid_normal(const Vessel *vessel, const Skin *skin, const GridCell *cell) {
    const MeshVertex *vertices = skin->asset->mesh.vertices;
    const uint32_t *corners = skin->asset->mesh.indices + 3 * (size_t)cell->triangle;
    Vector normal =
        blend_corners(cell, vector_load(vertices[corners[0]].normal),
                      vector_load(vertices[corners[1]].normal), vector_load(vertices[corners[2]].normal));
    return vector_unit(affine_normal_back(&vessel->to_mesh, normal));
}
