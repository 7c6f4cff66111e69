/* Draws a water over a copy of the frame so far, in bands: only those near an edge need the whole shader. */
#include <cglm/mat4.h>
#include <stdio.h>

#include "render/passes/cell_field.h"
#include "render/passes/water_sheet.h"

#define GLINTS_A_METRE 0.23
#define GLINT_DRIFT 0.13           /* turns a second, for each unit of surface_flow_frequency */
#define FULL_GLINT_INTENSITY 0.005 /* the surface_flow_intensity from which glints are at full strength */
#define FADE_SHARE 0.624           /* of the height, over which depth_color fades in */
#define LEAST_DEPTH 1e-6           /* m; stands in for a depth of 0, which has no inverse */

#define CAUSTIC_CELL 0.85  /* m */
#define CAUSTIC_SPEED 0.45 /* new places that a cell's point visits each second */
#define CAUSTIC_SPREAD 0.9 /* of its cell, within which a point stays */

enum { TABLE_OF_COLUMNS, TABLE_OF_ROWS };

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

    double left = sheet->layout.x0 - seen->low[0];
    uniform_set(programs, "quad", 0, seen->low[1] - level, seen->high[0] - seen->low[0],
                seen->high[1] - level);
    uniform_set(programs, "walls", left, left + sheet->config->width, -sheet->config->height, 0);
    uniform_set(programs, "sizes", sheet->column_count - 1, sheet->row_count - 1, 1.0 / projection->width,
                1.0 / projection->height);
}

static void set_material(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const WaterMaterial *material = &sheet->config->material;
    double height = sheet->config->height;

    uniform_color(programs, "water_color", &material->water_color);
    uniform_color(programs, "depth_color", &material->depth_color);
    uniform_set(programs, "inverse_lengths", 1 / (FADE_SHARE * height), 1 / height,
                1 / fmax(material->surface_view_depth, LEAST_DEPTH),
                1 / fmax(material->foam_depth, LEAST_DEPTH));

    double shimmer = material->surface_flow_intensity;
    double glints = fmin(1, shimmer / FULL_GLINT_INTENSITY);
    uniform_set(programs, "shifts", material->underwater_flow_intensity, shimmer, 2 * shimmer,
                material->wave_depth_propagation);
    uniform_set(programs, "strengths", material->reflectivity, glints, material->caustics, 0);

    double drift = sheet->drawing->view->time * material->surface_flow_frequency * GLINT_DRIFT;
    double phase = sheet->seen.low[0] * GLINTS_A_METRE + drift;
    uniform_set(programs, "glint_phases", GLINTS_A_METRE, phase - floor(phase), 0, 0);
}

/* False if there are none, or their cells are too small to see. */
static bool plan_caustics(const Sheet *sheet, CellField *field) {
    if (sheet->config->material.caustics == 0)
        return false;

    const View *view = sheet->drawing->view;
    double steps = CAUSTIC_SPEED * view->time;
    *field = (CellField){
        .points = cell_points(view->seed, MOTION_SMOOTH, CAUSTIC_SPREAD, 1, steps),
        .dimensions = 2,
        .distortion = CAUSTIC_DISTORTION,
        .phase = steps,
        .radius = CAUSTIC_RADIUS,
    };
    for (int axis = 0; axis < 2; axis++) {
        field->seen.low[axis] = sheet->seen.low[axis] / CAUSTIC_CELL;
        field->seen.high[axis] = sheet->seen.high[axis] / CAUSTIC_CELL;
    }

    cell_field_plan(field, sheet->drawing, field->seen.low);
    return field->close;
}

static void set_caustics(const Sheet *sheet, const CellField *caustics) {
    const Programs *programs = sheet->drawing->programs;
    cell_field_bind(caustics, programs);

    double cell_x = caustics->seen.low[0] - caustics->origin[0];
    double cell_y = sheet->layout.level / CAUSTIC_CELL - caustics->origin[1];
    uniform_set(programs, "cell_grid", cell_x, cell_y, 1 / CAUSTIC_CELL, 0);
}

/* Draws the boxes with one of the shader's bands. `caustics` may be NULL. */
static bool draw_band(Drawing *drawing, const Sheet *sheet, const CellField *caustics, const char *band,
                      const PixelBox *boxes, size_t count) {
    char variant[48];
    snprintf(variant, sizeof variant, "%s%s", band, caustics ? " CAUSTICS TABLED QUICK CLOSE" : "");
    if (!program_use(drawing->programs, "water", variant, drawing->error))
        return false;

    set_geometry(sheet);
    set_material(sheet);
    if (caustics)
        set_caustics(sheet, caustics);
    uniform_sampler(drawing->programs, "scene", 0);
    uniform_sampler(drawing->programs, "columns", TABLE_UNIT + TABLE_OF_COLUMNS);
    uniform_sampler(drawing->programs, "rows", TABLE_UNIT + TABLE_OF_ROWS);

    for (size_t i = 0; i < count; i++) {
        if (drawing_narrow(drawing, boxes[i]))
            drawing_quad(drawing);
    }
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_bands(Drawing *drawing, const Sheet *sheet, const CellField *caustics) {
    PixelBox inner, deep;
    sheet_find_bands(sheet, &inner, &deep);

    PixelBox whole = drawing_whole(drawing);
    PixelBox around[] = {{0, 0, whole.right, inner.top},
                         {0, inner.top, inner.left, inner.bottom},
                         {inner.right, inner.top, whole.right, inner.bottom},
                         {0, inner.bottom, whole.right, whole.bottom}};
    if (!draw_band(drawing, sheet, caustics, "EDGE", around, COUNT_OF(around)))
        return false;
    if (inner.right == 0)
        return true;

    inner.bottom = deep.top;
    glDisable(GL_BLEND);
    bool drawn = draw_band(drawing, sheet, caustics, "INNER", &inner, 1);
    if (drawn)
        drawn = draw_band(drawing, sheet, caustics, "DEEP", &deep, 1);
    glEnable(GL_BLEND);
    return drawn;
}

static bool draw_sheet(Drawing *drawing, const Sheet *sheet) {
    if (!drawing_bind_copy(drawing, drawing->samples > 1 ? GL_LINEAR : GL_NEAREST))
        return false;
    drawing_table(drawing, TABLE_OF_COLUMNS, (const float *)sheet->columns, sheet->column_count, 1);
    drawing_table(drawing, TABLE_OF_ROWS, (const float *)sheet->rows, sheet->row_count, 1);

    CellField caustics;
    if (!plan_caustics(sheet, &caustics))
        return draw_bands(drawing, sheet, NULL);
    if (!cell_field_upload(&caustics, drawing))
        return false;
    return draw_bands(drawing, sheet, &caustics);
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    Sheet sheet;
    bool ok = sheet_init(&sheet, drawing, item);
    if (ok && sheet.columns)
        ok = draw_sheet(drawing, &sheet);
    sheet_free(&sheet);
    return ok;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage = STAGE_WATER};
}

const Pass water_pass = {
    .type = &water_type, .traits = traits, .draw = draw, .pixel_work = 40, .frame_work = 1};
