#include <cglm/mat4.h>
#include <stdio.h>
#include <string.h>

#include "render/passes/cell_field.h"
#include "scene/types/pattern.h"

/* From the world to cells: cell = axes . world + shift. */
typedef struct {
    double axes[3][3], shift[3];
} CellSpace;

/* A plane or quad is drawn as two triangles with a smoothed edge. */
static bool is_sheet(const ViewItem *item) {
    int shape = ((const PatternConfig *)item->config)->mesh.shape;
    return shape == SHAPE_PLANE || shape == SHAPE_QUAD;
}

static bool lies_in_xz(const ViewItem *item) {
    return item->bounds.low[1] == item->bounds.high[1];
}

/* The mesh's own right, up and normal, in the world. */
static void mesh_axes(const ViewItem *item, double axes[3][3]) {
    double turn[3][3];
    quaternion_to_matrix(item->pose.rotation, turn);
    for (int i = 0; i < 3; i++) {
        axes[0][i] = turn[i][0];
        axes[1][i] = lies_in_xz(item) ? -turn[i][2] : turn[i][1];
        axes[2][i] = lies_in_xz(item) ? turn[i][1] : turn[i][2];
    }
}

static CellSpace cell_space(const ViewItem *item, double time) {
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    CellSpace space = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
    if (material->dimensions == 2)
        mesh_axes(item, space.axes);
    for (int row = 0; row < 3; row++) {
        double factor = row < material->dimensions ? 1 / material->cell_size : 0;
        for (int i = 0; i < 3; i++)
            space.axes[row][i] *= factor;
        space.shift[row] = factor > 0 ? -material->scroll[row] * time : 0;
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

/* The cells that can be in the frame. False if there are none. */
static bool find_seen(const Drawing *drawing, const ViewItem *item, const CellSpace *space, Box *seen) {
    double linear[3][3], axes[3][3], corners[4][3];
    pose_linear(&item->pose, linear);
    *seen = box_empty();
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&item->bounds, corner, point);
        matrix_apply(linear, point, point);
        for (int i = 0; i < 3; i++)
            point[i] += item->pose.position[i];
        include_point(seen, space, point);
    }
    mesh_axes(item, axes);
    if (!is_sheet(item) || !projection_footprint(&drawing->projection, item->pose.position, axes[2], corners))
        return true;
    Box framed = box_empty();
    for (int corner = 0; corner < 4; corner++)
        include_point(&framed, space, corners[corner]);
    for (int i = 0; i < 3; i++) {
        seen->low[i] = fmax(seen->low[i], framed.low[i] - 0.01);
        seen->high[i] = fmin(seen->high[i], framed.high[i] + 0.01);
        if (seen->low[i] > seen->high[i])
            return false;
    }
    return true;
}

static void set_uniforms(Drawing *drawing, const ViewItem *item, const CellSpace *space,
                         const CellField *field) {
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    const Programs *programs = drawing->programs;
    double linear[3][3], start[3];
    pose_linear(&item->pose, linear);
    to_cells(space, item->pose.position, start);
    mat4 matrix = GLM_MAT4_IDENTITY_INIT;
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++)
            matrix[column][row] = (float)triple_dot(
                space->axes[row], (double[]){linear[0][column], linear[1][column], linear[2][column]});
        matrix[3][row] = (float)(start[row] - field->origin[row]);
    }
    drawing_set_pose(drawing, &item->pose);
    uniform_matrix(programs, "to_cells", matrix);
    uniform_set(programs, "given_options", 1 / material->radius, material->border_width, material->alpha,
                material->focus);
    uniform_set(programs, "given_bend", field->distortion, 0, 0, 0);
    uniform_color(programs, "given_color",
                  material->mode == PATTERN_CELLS ? &material->border_color : &material->color);
    if (gradient_given(&material->gradient))
        drawing_gradient(drawing, &material->gradient, item->assets[1]);
}

/* True if the sheet's edges are all outside the frame, or on its border, and so need no smoothing. */
static bool fills_frame(const Drawing *drawing, const ViewItem *item) {
    double axes[3][3], corners[4][3];
    mesh_axes(item, axes);
    bool fills = projection_footprint(&drawing->projection, item->pose.position, axes[2], corners);
    for (int corner = 0; fills && corner < 4; corner++) {
        for (int axis = 0; axis < 2; axis++) {
            double away =
                triple_dot(corners[corner], axes[axis]) - triple_dot(item->pose.position, axes[axis]);
            fills &= fabs(away) <= 0.500001 * fabs(item->pose.scale[axis && lies_in_xz(item) ? 2 : axis]);
        }
    }
    return fills;
}

static void draw_sheet(Drawing *drawing, const ViewItem *item) {
    double margin[3];
    drawing_edge_margin(drawing, item, margin);
    bool lying = lies_in_xz(item);
    uniform_set(drawing->programs, "sheet", margin[0], margin[lying ? 2 : 1], lying, 0);
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    drawing_flat_quad(drawing, item, material->mode != PATTERN_CAUSTICS && material->alpha == 1);
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    static const char *const modes[] = {"DISTANCE", "NORMALIZED", "EDGES", "CELLS", "CAUSTICS"};
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    bool caustics = material->mode == PATTERN_CAUSTICS;
    double steps = material->motion == MOTION_NONE ? 0 : material->speed * drawing->view->time, eye[3];
    CellField field = {cell_points(drawing->view->seed, (CellMotion)material->motion,
                                   material->jitter * material->travel, material->desync, steps),
                       (int)material->dimensions,
                       (uint32_t)material->period,
                       caustics ? material->distortion : 0,
                       steps,
                       caustics || material->mode == PATTERN_DISTANCE ? material->radius : 0};
    CellSpace space = cell_space(item, drawing->view->time);
    if (!find_seen(drawing, item, &space, &field.seen))
        return true;
    to_cells(&space, drawing->projection.eye, eye);
    cell_field_plan(&field, drawing, eye);
    char variant[80];
    snprintf(variant, sizeof variant, "%s %s%s%s", modes[material->mode], cell_field_variant(&field),
             gradient_given(&material->gradient) ? " GRADIENT" : "",
             !is_sheet(item)              ? ""
             : fills_frame(drawing, item) ? " SHEET BOUNDLESS"
                                          : " SHEET");
    if (!program_use(drawing->programs, "pattern", variant, drawing->error) ||
        !cell_field_upload(&field, drawing))
        return false;
    cell_field_bind(&field, drawing->programs);
    set_uniforms(drawing, item, &space, &field);
    if (is_sheet(item)) {
        draw_sheet(drawing, item);
        return true;
    }
    if (!drawing_begin_mesh(drawing, item, 1))
        return false;
    glDepthMask(!caustics);
    drawing_triangles(item, mesh_is_closed(&item->assets[0]->mesh) ? FACES_FRONT : FACES_BOTH, false);
    glDepthMask(GL_FALSE);
    drawing_end_mesh();
    return true;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    const PatternMaterial *material = &((const PatternConfig *)item->config)->material;
    bool moves = (material->motion != MOTION_NONE && material->speed != 0) ||
                 triple_dot(material->scroll, material->scroll) > 0;
    return (Traits){.solid = !is_sheet(item),
                    .still =
                        is_sheet(item) && !moves && !item->gliding && !drawing_reaches_solids(drawing, item)};
}

const Pass pattern_pass = {&pattern_type, traits, draw, 300};
