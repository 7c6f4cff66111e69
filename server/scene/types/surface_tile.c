/* A tile of a surface's facets: its material, on a flat sheet of its size. */
#include <stdlib.h>

#include "base/deadline.h"
#include "scene/types/sheet.h"
#include "scene/types/surface.h"

/* A coarser mesh shows nothing of the flow. */
enum { FEWEST_SEGMENTS = 16 };

/* The noise lies from 0 to 1, about this. */
#define MIDDLE_VALUE 0.5f

/* The sheet, in the object's own space. */
typedef struct {
    Vector right, up; /* from one side to the other */
    int segments;
} Sheet;

static Sheet sheet_of(const ViewItem *item, const double sides[2]) {
    const MeshSpec *mesh = &((const SurfaceConfig *)item->config)->mesh;
    double segments = mesh_default_segments(SHAPE_PLANE);
    if (field_given(mesh->segments) && (mesh->shape == SHAPE_PLANE || mesh->shape == SHAPE_QUAD))
        segments = fmax(mesh->segments, FEWEST_SEGMENTS);

    Vector up = sheet_lies_in_xz(item) ? (Vector){0, 0, -sides[1]} : (Vector){0, sides[1], 0};
    return (Sheet){.right = {sides[0], 0, 0}, .up = up, .segments = (int)segments};
}

/* Rows go down from the top. */
static MeshVertex vertex_at(const Sheet *sheet, int column, int row) {
    double u = (double)column / sheet->segments, v = 1 - (double)row / sheet->segments;
    MeshVertex vertex = {.tangent = {1, 0, 0, 1}, .uv = {(float)u, (float)v}};

    vector_store(vertex.position, vector_step(vector_scale(sheet->right, u - 0.5), sheet->up, v - 0.5));
    vector_store(vertex.normal, vector_unit(vector_cross(sheet->right, sheet->up)));
    return vertex;
}

/* From the vertices in the middle of the sheet, less MIDDLE_VALUE. */
static bool take_values(const ViewItem *item, const View *view, const Sheet *sheet, Lattice *lattice,
                        Error *error) {
    const SurfaceMaterial *material = &((const SurfaceConfig *)item->config)->material;
    FlowNoise noise = surface_noise(material, view);
    int columns = lattice_side(lattice, 0), rows = lattice_side(lattice, 1);
    int first_column = (sheet->segments + 1 - columns) / 2, first_row = (sheet->segments + 1 - rows) / 2;

    float *value = lattice->values;
    for (int y = 0; y < rows; y++) {
        if (!deadline_check(error))
            return false;

        for (int x = 0; x < columns; x++, value++) {
            MeshVertex vertex = vertex_at(sheet, first_column + x, first_row + y);
            FlowVertex flow = surface_flow_at(&vertex, &material->flowmap, item->assets[SURFACE_FLOWMAP]);
            flow_values(&noise, &item->pose, view->time, &flow, 1, value);
            *value -= MIDDLE_VALUE;
        }
    }
    return true;
}

/* Where the edges overlap, a value may pass the noise's own bounds. */
static void raise_values(Lattice *lattice, double rise) {
    size_t count = (size_t)lattice_side(lattice, 0) * (size_t)lattice_side(lattice, 1);
    for (size_t i = 0; i < count; i++)
        lattice->values[i] = (float)(rise * clamp(lattice->values[i] + MIDDLE_VALUE, 0, 1));
}

static bool make_heights(const ViewItem *item, const View *view, const Sheet *sheet, Lattice *lattice,
                         HeightTile *tile, Error *error) {
    if (!take_values(item, view, sheet, lattice, error))
        return false;

    lattice_fold(lattice);
    raise_values(lattice, tile->low + tile->high); /* one of them is 0 */
    return lattice_spread(lattice, LATTICE_FACETS, tile, error);
}

bool surface_tile(const ViewItem *item, const View *view, HeightTile *tile, Error *error) {
    double sides[2], scaled[2];
    if (!sheet_measure(item, sides, scaled, error))
        return false;

    int normal_axis = sheet_lies_in_xz(item) ? 1 : 2;
    double rise =
        ((const SurfaceConfig *)item->config)->material.displacement * fabs(item->pose.scale[normal_axis]);
    tile->low = fmin(rise, 0);
    tile->high = fmax(rise, 0);

    Sheet sheet = sheet_of(item, sides);
    const int available[2] = {sheet.segments + 1, sheet.segments + 1};
    const double pitch[2] = {scaled[0] / sheet.segments, scaled[1] / sheet.segments};
    Lattice lattice;
    if (!lattice_init(&lattice, tile, available, pitch, error))
        return false;

    bool made = !tile->heights || make_heights(item, view, &sheet, &lattice, tile, error);
    free(lattice.values);
    return made;
}
