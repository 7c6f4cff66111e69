/* Worley noise, pixel by pixel. This file finds which cells are in the frame; cell_field.c hands them over.
 */
#include <cglm/mat4.h>
#include <stdio.h>
#include <string.h>

#include "render/passes/cell_field.h"
#include "scene/types/pattern.h"
#include "scene/types/sheet.h"

/* Cells this far outside the frame count as seen, to allow for rounding. */
#define SEEN_SLACK 0.01
/* Keeps a sheet that is seen edge on from dividing by 0. */
#define LEAST_FACING 1e-9
/* Half a sheet's side, and a little for rounding. */
#define SHEET_REACH 0.500001

/* From the world to cells: cell = axes . world + shift. */
typedef struct {
    double axes[3][3], shift[3];
} CellSpace;

static const PatternMaterial *material_of(const ViewItem *item) {
    const PatternConfig *config = item->config;
    return &config->material;
}

/* A plane or quad is drawn as two triangles with a smoothed edge. */
static bool is_sheet(const ViewItem *item) {
    const PatternConfig *config = item->config;
    return config->mesh.shape == SHAPE_PLANE || config->mesh.shape == SHAPE_QUAD;
}

/* A 2D pattern lies along the mesh's own axes, and a 3D one along the world's. */
static CellSpace cell_space(const ViewItem *item, const View *view) {
    const PatternMaterial *material = material_of(item);
    double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    if (material->dimensions == 2)
        sheet_axes(item, axes);

    double scroll[3] = {0};
    pattern_scroll(material, view, scroll);

    CellSpace space = {0};
    for (int row = 0; row < 3 && row < material->dimensions; row++) {
        vector_put(space.axes[row], vector_scale(vector_of(axes[row]), 1 / material->cell_size));
        space.shift[row] = -scroll[row];
    }
    return space;
}

static void to_cells(const CellSpace *space, const double world[3], double out[3]) {
    matrix_apply(space->axes, world, out);
    for (int i = 0; i < 3; i++)
        out[i] += space->shift[i];
}

static void include_point(Box *box, const CellSpace *space, const double world[3]) {
    Box point;
    to_cells(space, world, point.low);
    memcpy(point.high, point.low, sizeof point.high);
    box_include(box, &point);
}

static Box cells_of_item(const ViewItem *item, const CellSpace *space) {
    Box cells = box_empty();
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        item_corner(item, corner, point);
        include_point(&cells, space, point);
    }
    return cells;
}

/* The cells that can be in the frame. False if there are none. */
static bool find_seen(const Projection *projection, const ViewItem *item, const CellSpace *space, Box *seen) {
    *seen = cells_of_item(item, space);
    if (!is_sheet(item))
        return true;

    double axes[3][3], corners[4][3];
    sheet_axes(item, axes);
    if (!projection_footprint(projection, item->pose.position, axes[2], corners))
        return true;

    Box framed = box_empty();
    for (int corner = 0; corner < 4; corner++)
        include_point(&framed, space, corners[corner]);

    for (int i = 0; i < 3; i++) {
        seen->low[i] = fmax(seen->low[i], framed.low[i] - SEEN_SLACK);
        seen->high[i] = fmin(seen->high[i], framed.high[i] + SEEN_SLACK);
        if (seen->low[i] > seen->high[i])
            return false;
    }
    return true;
}

static CellField field_of(const PatternMaterial *material, const View *view) {
    CellField field = {.dimensions = (int)material->dimensions, .period = (uint32_t)material->period};
    double spread = material->jitter * material->travel;
    cell_field_move(&field, view, (CellMotion)material->motion, spread, material->desync, material->speed);

    if (material->mode == PATTERN_CAUSTICS)
        field.distortion = material->distortion;
    if (material->mode == PATTERN_CAUSTICS || material->mode == PATTERN_DISTANCE)
        field.radius = material->radius;
    return field;
}

/* True if the sheet's edges are all outside the frame, or on its border, and so need no smoothing. */
static bool fills_frame(const Projection *projection, const ViewItem *item) {
    double axes[3][3], corners[4][3];
    sheet_axes(item, axes);
    if (!projection_footprint(projection, item->pose.position, axes[2], corners))
        return false;

    double sides[2] = {fabs(item->pose.scale[0]), fabs(item->pose.scale[sheet_up_axis(item)])};
    for (int axis = 0; axis < 2; axis++) {
        Vector along = vector_of(axes[axis]);
        double centre = vector_dot(vector_of(item->pose.position), along);
        for (int corner = 0; corner < 4; corner++) {
            double away = vector_dot(vector_of(corners[corner]), along) - centre;
            if (fabs(away) > SHEET_REACH * sides[axis])
                return false;
        }
    }
    return true;
}

/* How far from a border, in cells, a pixel of `cells` can still show it. 0 if that has no bound: in
 * perspective, and on a mesh, a pixel may span any number of cells. */
static double border_reach(const Projection *projection, const ViewItem *item) {
    const PatternMaterial *material = material_of(item);
    if (material->mode != PATTERN_CELLS || !is_sheet(item) || projection->perspective)
        return 0;

    double axes[3][3];
    sheet_axes(item, axes);
    double facing = fabs(vector_dot(vector_of(axes[2]), vector_of(projection->forward)));
    double longest_pixel = projection_pixel_size(projection, 0) / fmax(facing, LEAST_FACING);
    return material->border_width + longest_pixel / material->cell_size;
}

static bool use_program(Drawing *drawing, const ViewItem *item, const CellField *field) {
    static const char *const modes[] = {[PATTERN_DISTANCE] = "DISTANCE",
                                        [PATTERN_NORMALIZED] = "NORMALIZED",
                                        [PATTERN_EDGES] = "EDGES",
                                        [PATTERN_CELLS] = "CELLS",
                                        [PATTERN_CAUSTICS] = "CAUSTICS"};
    const PatternMaterial *material = material_of(item);
    const char *gradient = gradient_given(&material->gradient) ? " GRADIENT" : "";
    const char *shape = "";
    if (is_sheet(item))
        shape = fills_frame(&drawing->projection, item) ? " SHEET BOUNDLESS" : " SHEET";

    char variant[PROGRAM_KEY_SIZE];
    snprintf(variant, sizeof variant, "%s %s%s%s%s%s", modes[material->mode], cell_field_variant(field),
             field->period > 0 ? " REPEATS" : "", gradient, shape, drawing_cut_variant(drawing));
    return program_use(drawing->programs, "pattern", variant, drawing->error);
}

/* From the mesh's own space to cells, counted from the field's origin so that floats are fine enough. */
static void set_cell_matrix(const Programs *programs, const ViewItem *item, const CellSpace *space,
                            const CellField *field) {
    double linear[3][3], start[3];
    pose_linear(&item->pose, linear);
    to_cells(space, item->pose.position, start);

    mat4 matrix = GLM_MAT4_IDENTITY_INIT;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            matrix[column][row] =
                (float)vector_dot(vector_of(space->axes[row]), matrix_column(linear, column));
        matrix[3][row] = (float)(start[row] - field->origin[row]);
    }
    uniform_matrix(programs, "to_cells", matrix);
}

static void set_material(Drawing *drawing, const ViewItem *item, const CellField *field) {
    const PatternMaterial *material = material_of(item);
    const Programs *programs = drawing->programs;
    const Color *color = material->mode == PATTERN_CELLS ? &material->border_color : &material->color;

    uniform_set(programs, "given_options", 1 / material->radius, material->border_width, material->alpha,
                material->focus);
    uniform_set(programs, "given_bend", field->distortion, 0, 0, 0);
    uniform_color(programs, "given_color", color);
    if (gradient_given(&material->gradient))
        drawing_gradient(drawing, &material->gradient, item->assets[1]);
}

static bool is_translucent(const ViewItem *item) {
    const PatternMaterial *material = material_of(item);
    bool clear_gradient =
        gradient_given(&material->gradient) && !gradient_is_opaque(&material->gradient, item->assets[1]);
    bool clear_borders = material->mode == PATTERN_CELLS && material->border_color.a < 1;
    return material->mode == PATTERN_CAUSTICS || material->alpha < 1 || clear_gradient || clear_borders;
}

static void draw_sheet(Drawing *drawing, const ViewItem *item) {
    double margin[3];
    drawing_edge_margin(drawing, item, margin);
    uniform_set(drawing->programs, "sheet", margin[0], margin[sheet_up_axis(item)], sheet_lies_in_xz(item),
                0);

    const PatternMaterial *material = material_of(item);
    bool opaque = material->mode != PATTERN_CAUSTICS && material->alpha == 1;
    if (!is_translucent(item) && fills_frame(&drawing->projection, item))
        glDisable(GL_BLEND);
    drawing_flat_quad(drawing, item, opaque);
    glEnable(GL_BLEND);
}

static bool draw_solid(Drawing *drawing, const ViewItem *item) {
    if (!drawing_begin_mesh(drawing, item, 1))
        return false;

    glDepthMask(material_of(item)->mode != PATTERN_CAUSTICS); /* light hides nothing */
    drawing_triangles(drawing, item, mesh_seen_faces(drawing->begun.mesh), false);

    glDepthMask(GL_FALSE);
    drawing_end_mesh();
    return true;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    CellField field = field_of(material_of(item), drawing->view);
    CellSpace space = cell_space(item, drawing->view);
    if (!find_seen(&drawing->projection, item, &space, &field.seen))
        return true;

    double eye[3];
    to_cells(&space, drawing->projection.eye, eye);
    cell_field_plan(&field, drawing, eye);

    field.border_reach = border_reach(&drawing->projection, item);
    if (!cell_field_upload(&field, drawing))
        return false;
    if (!use_program(drawing, item, &field))
        return false;
    cell_field_bind(&field, drawing->programs);
    drawing_set_pose(drawing, &item->pose);
    set_cell_matrix(drawing->programs, item, &space, &field);
    set_material(drawing, item, &field);

    if (!is_sheet(item))
        return draw_solid(drawing, item);
    draw_sheet(drawing, item);
    return true;
}

static Traits solid_traits(const ViewItem *item) {
    bool is_light = material_of(item)->mode == PATTERN_CAUSTICS;
    bool translucent = is_translucent(item);

    return (Traits){.solid = true,
                    .meshes = {item->assets[0]},
                    .translucent = translucent,
                    .veils = translucent && !is_light};
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    if (!is_sheet(item))
        return solid_traits(item);

    const PatternMaterial *material = material_of(item);
    Vector scroll = vector_of(material->scroll);
    bool points_move = material->motion != MOTION_NONE && material->speed != 0;
    bool moves = points_move || vector_dot(scroll, scroll) > 0 || item->gliding;
    return (Traits){.still = !moves && !drawing_reaches_solids(drawing, item)};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    Cost cost = {.triangles = is_sheet(item) ? 0 : item->assets[0]->mesh.triangle_count};
    const PatternMaterial *material = material_of(item);
    CellField field = field_of(material, view);
    CellSpace space = cell_space(item, view);
    if (!find_seen(projection, item, &space, &field.seen))
        return cost;

    bool needs_border = material->mode == PATTERN_EDGES || material->mode == PATTERN_CELLS;
    cell_field_add_cost(&field, needs_border, &cost);
    return cost;
}

const Pass pattern_pass = {.type = &pattern_type, .traits = traits, .draw = draw, .cost = cost};
