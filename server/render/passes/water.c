/* Draws a water over a copy of the frame so far, in bands: only those near an edge need the whole shader. */
#include <cglm/mat4.h>
#include <stdio.h>

#include "render/passes/cell_field.h"
#include "render/passes/drops.h"
#include "render/passes/water_bodies.h"
#include "sim/loop.h"

#define GLINTS_A_DETAIL 0.23
#define GLINT_DRIFT 0.13           /* turns a second, for each unit of surface_flow_frequency */
#define FULL_GLINT_INTENSITY 0.005 /* the surface_flow_intensity from which glints are at full strength */
#define FADE_SHARE 0.624           /* of the height, over which depth_color fades in */
#define LEAST_DEPTH 1e-6           /* m; stands in for a depth of 0, which has no inverse */

#define CAUSTIC_CELL 0.85  /* in units of `detail` */
#define CAUSTIC_SPEED 0.45 /* new places that a cell's point visits each second */
#define CAUSTIC_SPREAD 0.9 /* of its cell, within which a point stays */

#define FAR_OUTSIDE 1e3 /* frame widths */

/* What all of a water's bands are drawn with. */
typedef struct {
    const Sheet *sheet;
    const CellField *caustics; /* NULL if there are none */
} Inputs;

/* Where another water goes on from an end, this one must not look past it: the other may be drawn there
 * already. Returns a share of the frame's width. */
static double sight_limit(const Sheet *sheet, int end) {
    double inward = end == 0 ? 1 : -1;
    if (!sheet->joined[end])
        return -inward * FAR_OUTSIDE;

    const Projection *projection = &sheet->drawing->projection;
    if (projection->forward[2] != -1)
        return -inward * FAR_OUTSIDE;

    double clip[3];
    double x = sheet->layout.x0 + end * sheet->config->width;
    projection_of_point(projection, (double[]){x, sheet->layout.level, sheet->z}, clip);
    return clamp((clip[0] / clip[2] + 1) / 2, -1, 2) + inward / projection->width;
}

/* A joined end is not smoothed, or what is behind would show through the seam. It is moved a little, the same
 * way in both waters, so that it never runs through the pixels' centres. */
static void set_walls(const Sheet *sheet) {
    const double hard = 1e4, nudge = 0.03 * sheet->pixel;
    const bool *joined = sheet->joined;
    double left = sheet->layout.x0 - sheet->seen.low[0];
    double right = left + sheet->config->width;

    const Programs *programs = sheet->drawing->programs;
    uniform_set(programs, "walls", left + joined[0] * nudge, right + joined[1] * nudge,
                -sheet->config->height, 0);
    uniform_set(programs, "ends", joined[0] ? hard : 1, joined[1] ? hard : 1, sight_limit(sheet, 0),
                sight_limit(sheet, 1));
}

/* The shader's x runs from the left of what is seen, and its y from the resting surface. */
static void set_geometry(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const Projection *projection = &sheet->drawing->projection;
    const Box *seen = &sheet->seen;
    double level = sheet->layout.level;

    Pose origin = {.position = {seen->low[0], level, sheet->z}, .rotation = {0, 0, 0, 1}, .scale = {1, 1, 1}};
    mat4 to_eye, to_clip;
    projection_of_pose(projection, &origin, to_eye, to_clip);
    uniform_matrix(programs, "to_clip", to_clip);

    set_walls(sheet);
    uniform_set(programs, "quad", 0, seen->low[1] - level, seen->high[0] - seen->low[0],
                seen->high[1] - level);
    uniform_set(programs, "sizes", sheet->column_count - 1, sheet->row_count - 1, 1.0 / projection->width,
                1.0 / projection->height);
}

static void set_material(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const WaterMaterial *material = &sheet->config->material;
    double height = sheet->config->height;

    sheet_set_paint(sheet);
    uniform_color(programs, "depth_color", &material->depth_color);
    uniform_set(programs, "inverse_lengths", 1 / (FADE_SHARE * height), 1 / height,
                1 / fmax(material->surface_view_depth, LEAST_DEPTH),
                1 / fmax(material->foam_depth, LEAST_DEPTH));

    double shimmer = material->surface_flow_intensity;
    double glints = fmin(1, shimmer / FULL_GLINT_INTENSITY);
    uniform_set(programs, "shifts", material->underwater_flow_intensity, shimmer, 2 * shimmer,
                material->wave_depth_propagation);
    uniform_set(programs, "strengths", material->reflectivity, glints, material->caustics,
                1 / material->detail);

    const View *view = sheet->drawing->view;
    double path[2];
    loop_path(view->period, view->time, material->surface_flow_frequency, 0, path);
    double drift = path[0] * GLINT_DRIFT;
    double glints_a_metre = GLINTS_A_DETAIL / material->detail;
    double phase = sheet->seen.low[0] * glints_a_metre + drift;
    uniform_set(programs, "glint_phases", glints_a_metre, phase - floor(phase), 0, 0);
}

static void set_rays(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const WaterMaterial *material = &sheet->config->material;

    double frame_metres = sheet->pixel * sheet->drawing->projection.width;
    double bend = material->refraction * MOST_BEND * material->detail / frame_metres;
    double first_ray = (sheet->first_ray - sheet->seen.low[0]) / sheet->ray_step;
    uniform_set(programs, "ray_grid", first_ray, 1 / sheet->ray_step, bend, 0);
}

static double caustic_cell(const Sheet *sheet) {
    return CAUSTIC_CELL * sheet->config->material.detail;
}

/* False if there are none, or their cells are too small to see. */
static bool plan_caustics(const Sheet *sheet, CellField *field) {
    if (sheet->config->material.caustics == 0)
        return false;

    *field = (CellField){
        .dimensions = 2,
        .distortion = CAUSTIC_DISTORTION,
        .radius = CAUSTIC_RADIUS,
    };
    cell_field_move(field, sheet->drawing->view, MOTION_SMOOTH, CAUSTIC_SPREAD, 1, CAUSTIC_SPEED);

    for (int axis = 0; axis < 2; axis++) {
        field->seen.low[axis] = sheet->seen.low[axis] / caustic_cell(sheet);
        field->seen.high[axis] = sheet->seen.high[axis] / caustic_cell(sheet);
    }

    cell_field_plan(field, sheet->drawing, field->seen.low);
    return field->close;
}

static void set_caustics(const Sheet *sheet, const CellField *caustics) {
    const Programs *programs = sheet->drawing->programs;
    cell_field_bind(caustics, programs);

    double cell_x = caustics->seen.low[0] - caustics->origin[0];
    double cell_y = sheet->layout.level / caustic_cell(sheet) - caustics->origin[1];
    uniform_set(programs, "cell_grid", cell_x, cell_y, 1 / caustic_cell(sheet), 0);
}

/* Draws the boxes with one of the shader's bands. */
static bool draw_band(Drawing *drawing, const Inputs *inputs, const char *band, const PixelBox *boxes,
                      size_t count) {
    const Sheet *sheet = inputs->sheet;
    char variant[64];
    snprintf(variant, sizeof variant, "%s%s%s", band, sheet->rays ? " LIT" : "",
             inputs->caustics ? " CAUSTICS TABLED QUICK CLOSE" : "");
    if (!program_use(drawing->programs, "water", variant, drawing->error))
        return false;

    set_geometry(sheet);
    set_material(sheet);
    if (sheet->rays)
        set_rays(sheet);
    if (inputs->caustics)
        set_caustics(sheet, inputs->caustics);

    uniform_sampler(drawing->programs, "scene", 0);
    uniform_sampler(drawing->programs, "columns", TABLE_UNIT + TABLE_OF_COLUMNS);
    uniform_sampler(drawing->programs, "rows", TABLE_UNIT + TABLE_OF_ROWS);
    uniform_sampler(drawing->programs, "body_mask", MASK_UNIT);

    for (size_t i = 0; i < count; i++) {
        if (drawing_narrow(drawing, boxes[i]))
            drawing_quad(drawing);
    }
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_bands(Drawing *drawing, const Inputs *inputs) {
    PixelBox inner, deep;
    sheet_find_bands(inputs->sheet, &inner, &deep);

    PixelBox whole = drawing_whole(drawing);
    PixelBox around[] = {{0, 0, whole.right, inner.top},
                         {0, inner.top, inner.left, inner.bottom},
                         {inner.right, inner.top, whole.right, inner.bottom},
                         {0, inner.bottom, whole.right, whole.bottom}};
    if (!draw_band(drawing, inputs, "EDGE", around, COUNT_OF(around)))
        return false;
    if (inner.right == 0)
        return true;

    inner.bottom = deep.top;
    glDisable(GL_BLEND);
    bool drawn = draw_band(drawing, inputs, "INNER", &inner, 1);
    if (drawn)
        drawn = draw_band(drawing, inputs, "DEEP", &deep, 1);
    glEnable(GL_BLEND);
    return drawn;
}

/* From back to front: the water, cavities, bodies in the water, and drops. */
static bool draw_layers(Drawing *drawing, const Inputs *inputs, const BodyBoxes *bodies) {
    if (!draw_bands(drawing, inputs))
        return false;

    DropList drops = drops_of_sheet(inputs->sheet);
    if (!drops_draw_cavities(drawing, &drops))
        return false;
    if (bodies->count > 0 && !draw_band(drawing, inputs, "EDGE BODIES", bodies->boxes, bodies->count))
        return false;
    return drops_draw(drawing, &drops);
}

static bool draw_sheet(Drawing *drawing, const Sheet *sheet) {
    BodyBoxes bodies;
    if (!water_mask_bodies(drawing, sheet, &bodies))
        return false;

    if (!drawing_bind_copy(drawing, sheet_filter(sheet)))
        return false;
    drawing_table(drawing, TABLE_OF_COLUMNS, (const float *)sheet->columns, sheet->column_count,
                  sheet->rays ? 2 : 1);
    drawing_table(drawing, TABLE_OF_ROWS, (const float *)sheet->rows, sheet->row_count, 1);

    Inputs inputs = {.sheet = sheet};
    CellField caustics;
    if (plan_caustics(sheet, &caustics)) {
        if (!cell_field_upload(&caustics, drawing))
            return false;
        inputs.caustics = &caustics;
    }
    return draw_layers(drawing, &inputs, &bodies);
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    Sheet sheet;
    bool ok = sheet_init(&sheet, drawing, item);
    if (ok) {
        DropList drops = drops_of_sheet(&sheet);
        ok = sheet.columns ? draw_sheet(drawing, &sheet) : drops_draw(drawing, &drops);
    }
    sheet_free(&sheet);
    return ok;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage = STAGE_WATER};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    enum { ENTRY_WORK = 150, DROP_WORK = 1000, PIXEL_WORK = 25, CAUSTIC_PIXEL_WORK = 40 };
    const WaterConfig *config = item->config;
    const WaterView *data = item->data;

    double tables = (double)ENTRY_WORK * (projection->width + projection->height);
    return (Cost){.setup = tables + config->springs + (double)DROP_WORK * data->drop_count,
                  .pixel = config->material.caustics > 0 ? CAUSTIC_PIXEL_WORK : PIXEL_WORK,
                  .frame_pixel = 1};
}

const Pass water_pass = {.type = &water_type, .traits = traits, .draw = draw, .cost = cost};
