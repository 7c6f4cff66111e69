#include <cglm/mat4.h>
#include <stdio.h>
#include <stdlib.h>

#include "render/passes/cell_field.h"
#include "render/passes/water_sheet.h"

#define GLINTS_A_METRE 0.23
#define CAUSTIC_CELL 0.85 /* m */

/* The shader's x runs from the left of what is seen, and its y from the resting surface. */
static void set_uniforms(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const WaterConfig *config = sheet->config;
    const WaterMaterial *material = &config->material;
    const Box *seen = &sheet->seen;
    double level = sheet->layout.level, left = sheet->layout.x0 - seen->low[0];
    Pose origin = {{seen->low[0], level, sheet->z}, {0, 0, 0, 1}, {1, 1, 1}};
    mat4 to_eye, to_clip;
    projection_of_pose(&sheet->drawing->projection, &origin, to_eye, to_clip);
    uniform_matrix(programs, "to_clip", to_clip);
    uniform_set(programs, "quad", 0, seen->low[1] - level, seen->high[0] - seen->low[0],
                seen->high[1] - level);
    const Projection *projection = &sheet->drawing->projection;
    double intensity = material->surface_flow_intensity;
    double glint_phase =
        seen->low[0] * GLINTS_A_METRE + sheet->drawing->view->time * material->surface_flow_frequency * 0.13;
    uniform_set(programs, "glints", GLINTS_A_METRE, glint_phase - floor(glint_phase),
                material->wave_depth_propagation, 0);
    uniform_set(programs, "given.walls", left, left + config->width, -config->height,
                1 / (0.624 * config->height));
    uniform_set(programs, "given.depths", 1 / fmax(material->surface_view_depth, 1e-6),
                1 / fmax(material->foam_depth, 1e-6), material->reflectivity, 1 / config->height);
    uniform_set(programs, "given.flows", material->underwater_flow_intensity, intensity, 2 * intensity,
                fmin(1, intensity / 0.005));
    uniform_set(programs, "given.sizes", sheet->columns - 1, sheet->rows - 1, 1.0 / projection->width,
                1.0 / projection->height);
    uniform_set(programs, "given.tilt", 0, 0, 0, material->caustics);
    uniform_color(programs, "given.color", &material->water_color);
    uniform_color(programs, "given.deep", &material->depth_color);
}

/* False if there are none, or their cells are too small to see. */
static bool plan_caustics(const Sheet *sheet, CellField *field) {
    const View *view = sheet->drawing->view;
    double steps = 0.45 * view->time;
    *field = (CellField){cell_points(view->seed, MOTION_SMOOTH, 0.9, 1, steps), 2, 0, 0.16, steps, 0.9};
    for (int i = 0; i < 2; i++) {
        field->seen.low[i] = sheet->seen.low[i] / CAUSTIC_CELL;
        field->seen.high[i] = sheet->seen.high[i] / CAUSTIC_CELL;
    }
    cell_field_plan(field, sheet->drawing, field->seen.low);
    return sheet->config->material.caustics > 0 && field->close;
}

/* Draws the boxes with one of the shader's bands. `caustics` may be NULL. */
static bool draw_band(Drawing *drawing, const Sheet *sheet, const CellField *caustics, const char *band,
                      const PixelBox *boxes, size_t count) {
    char variant[48];
    snprintf(variant, sizeof variant, "%s%s", band, caustics ? " CAUSTICS TABLED QUICK CLOSE" : "");
    if (!program_use(drawing->programs, "water", variant, drawing->error))
        return false;
    set_uniforms(sheet);
    if (caustics) {
        cell_field_bind(caustics, drawing->programs);
        uniform_set(drawing->programs, "caustics", caustics->seen.low[0] - caustics->origin[0],
                    sheet->layout.level / CAUSTIC_CELL - caustics->origin[1], 1 / CAUSTIC_CELL, 0);
    }
    uniform_sampler(drawing->programs, "scene", 0);
    uniform_sampler(drawing->programs, "columns", TABLE_UNIT);
    uniform_sampler(drawing->programs, "rows", TABLE_UNIT + 1);
    for (size_t i = 0; i < count; i++) {
        if (drawing_narrow(drawing, boxes[i]))
            drawing_quad();
    }
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_bands(Drawing *drawing, const Sheet *sheet) {
    PixelBox whole = drawing_whole(drawing), inner, deep;
    sheet_find_bands(sheet, &inner, &deep);
    PixelBox around[] = {{0, 0, whole.right, inner.top},
                         {0, inner.top, inner.left, inner.bottom},
                         {inner.right, inner.top, whole.right, inner.bottom},
                         {0, inner.bottom, whole.right, whole.bottom}};
    if (!drawing_bind_copy(drawing, drawing->samples > 1 ? GL_LINEAR : GL_NEAREST))
        return false;
    drawing_table(drawing, 0, sheet->table[0], sheet->columns, 1);
    drawing_table(drawing, 1, sheet->table[sheet->columns], sheet->rows, 1);
    CellField field;
    const CellField *caustics = plan_caustics(sheet, &field) ? &field : NULL;
    if (caustics && !cell_field_upload(caustics, drawing))
        return false;
    bool ok = draw_band(drawing, sheet, caustics, "EDGE", around, COUNT_OF(around));
    if (inner.right > 0) {
        inner.bottom = deep.top;
        glDisable(GL_BLEND);
        ok = ok && draw_band(drawing, sheet, caustics, "INNER", &inner, 1) &&
             draw_band(drawing, sheet, caustics, "DEEP", &deep, 1);
        glEnable(GL_BLEND);
    }
    return ok;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    Sheet sheet;
    bool ok = sheet_init(&sheet, drawing, item) && (!sheet.table || draw_bands(drawing, &sheet));
    free(sheet.table);
    return ok;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage = STAGE_WATER};
}

const Pass water_pass = {&water_type, traits, draw, 40};
