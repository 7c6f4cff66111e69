/* Water. Whatever depends on X alone or Y alone is worked out here, once a column or row, for water.frag. */
#include <cglm/mat4.h>
#include <stdlib.h>

#include "render/cell_field.h"
#include "scene/water.h"
#include "sim/noise.h"

#define GLINTS_A_METRE 0.23
#define CAUSTIC_CELL 0.85 /* m */

typedef struct {
    const Drawing *drawing;
    const WaterConfig *config;
    const float *surface;
    WaterLayout layout;
    double z;
    Box seen;          /* the part of the water's plane that the tables cover */
    int columns, rows; /* of the tables */
} Sheet;

static double spring_height(const Sheet *sheet, double x) {
    return springs_interpolate(sheet->surface, (int)sheet->config->springs,
                               (x - sheet->layout.x0) / sheet->layout.dx);
}

static double drawn_height(const Sheet *sheet, double x) {
    double pieces = sheet->config->render_resolution;
    if (pieces == 0)
        return spring_height(sheet, x);
    double length = sheet->config->width / pieces, at = (x - sheet->layout.x0) / length;
    double start = sheet->layout.x0 + floor(at) * length, left = spring_height(sheet, start);
    return left + (spring_height(sheet, start + length) - left) * (at - floor(at));
}

/* Returns false if none of the water is in the frame. */
static bool find_seen(Sheet *sheet, const ViewItem *item) {
    const Projection *projection = &sheet->drawing->projection;
    double crest = 0, corners[4][3], depths[2];
    for (int i = 0; i < (int)sheet->config->springs; i++)
        crest = sheet->surface[i] > crest ? sheet->surface[i] : crest;
    projection_depths(projection, item, depths);
    double pixel = projection_pixel_size(projection, depths[1]);
    Box *seen = &sheet->seen;
    *seen =
        (Box){{sheet->layout.x0 - 2 * pixel, sheet->layout.bottom - 2 * pixel},
              {sheet->layout.x0 + sheet->config->width + 2 * pixel, sheet->layout.level + crest + 2 * pixel}};
    int counts[2] = {2 * projection->width, 2 * projection->height};
    bool bounded = projection_footprint(projection, item->pose.position, (double[]){0, 0, 1}, corners);
    for (int axis = 0; axis < 2 && bounded; axis++) {
        double low = fmin(fmin(corners[0][axis], corners[1][axis]), fmin(corners[2][axis], corners[3][axis]));
        double high =
            fmax(fmax(corners[0][axis], corners[1][axis]), fmax(corners[2][axis], corners[3][axis]));
        if (seen->low[axis] >= high || seen->high[axis] <= low)
            return false;
        seen->low[axis] = fmax(seen->low[axis], low);
        seen->high[axis] = fmin(seen->high[axis], high);
        if (fabs(projection->forward[2]) == 1) { /* seen square on: one entry for each pixel, at its centre */
            seen->low[axis] = low + floor((seen->low[axis] - low) / pixel) * pixel;
            counts[axis] = (int)fmax(1, ceil((seen->high[axis] - seen->low[axis]) / pixel - 1e-6));
            seen->high[axis] = seen->low[axis] + counts[axis] * pixel;
        }
    }
    int most = sheet->drawing->cache->largest_texture;
    sheet->columns = counts[0] < most ? counts[0] : most;
    sheet->rows = counts[1] < most ? counts[1] : most;
    return true;
}

static double entry_size(const Sheet *sheet, int axis) {
    return (sheet->seen.high[axis] - sheet->seen.low[axis]) / (axis ? sheet->rows : sheet->columns);
}

/* 0 at the bottom of the frame and 1 at its top. */
static double screen_height(const Sheet *sheet, double x, double y) {
    double clip[3];
    projection_of_point(&sheet->drawing->projection, (double[]){x, y, sheet->z}, clip);
    return 0.5 - 0.5 * clip[1] / fmax(clip[2], 1e-9);
}

static void fill_columns(const Sheet *sheet, float (*columns)[4]) {
    const WaterMaterial *material = &sheet->config->material;
    const View *view = sheet->drawing->view;
    double step = entry_size(sheet, 0), phase = fmod(view->time * material->foam_wave_frequency, 2 * M_PI);
    double left = drawn_height(sheet, sheet->seen.low[0]);
    for (int i = 0; i < sheet->columns; i++) {
        double x = sheet->seen.low[0] + (i + 0.5) * step, height = drawn_height(sheet, x);
        double right = drawn_height(sheet, x + step / 2), slope = (right - left) / step;
        double noise =
            noise_gradient(view->seed, x * material->foam_wave_scale, x * material->foam_wave_scale);
        double axis = sheet->layout.level + material->wave_depth_propagation * height;
        columns[i][0] = (float)height;
        columns[i][1] = (float)(material->foam_wave_depth * (0.5 + 0.5 * cos(M_PI * noise + phase)));
        columns[i][2] = (float)(1 / sqrt(1 + slope * slope));
        columns[i][3] = (float)screen_height(sheet, x, axis - material->surface_view_depth);
        left = right;
    }
}

static double flow_noise(const View *view, double y, double frequency, double scale) {
    return 2 * noise_gradient(view->seed, (y - view->time * frequency) * scale, y * scale) - 1;
}

static void fill_rows(const Sheet *sheet, float (*rows)[4]) {
    const WaterMaterial *material = &sheet->config->material;
    const View *view = sheet->drawing->view;
    for (int i = 0; i < sheet->rows; i++) {
        double y = sheet->seen.low[1] + (i + 0.5) * entry_size(sheet, 1);
        rows[i][0] = (float)flow_noise(view, y, material->underwater_flow_frequency, 10);
        rows[i][1] = (float)flow_noise(view, y, material->surface_flow_frequency, 10);
        rows[i][2] = (float)flow_noise(view, y, material->surface_flow_frequency, 8.31);
        rows[i][3] = (float)(material->ripple_depth_propagation - material->ripple_distortion * rows[i][2]);
    }
}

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

/* The pixels that are side face alone and far from every edge. Empty unless the water is opaque and seen
 * square on. */
static PixelBox find_deep(const Sheet *sheet, const float (*columns)[4]) {
    const Projection *projection = &sheet->drawing->projection;
    const WaterMaterial *material = &sheet->config->material;
    if (projection->forward[2] != -1 || material->water_color.a < 1)
        return (PixelBox){0};
    double lowest = 0, top = 1, steepest = 1, left[3], right[3];
    for (int i = 0; i < sheet->columns; i++) {
        lowest = fmin(lowest, columns[i][0] - columns[i][1]);
        steepest = fmin(steepest, columns[i][2]);
        top = fmin(top, columns[i][3] - 0.05);
    }
    top = fmin(top,
               screen_height(sheet, sheet->layout.x0, sheet->layout.level + lowest - material->foam_depth) -
                   2.0 / projection->height);
    top -= 0.5 / steepest / projection->height; /* a steep edge is smoothed over more rows */
    projection_of_point(projection, (double[]){sheet->layout.x0, sheet->layout.bottom, sheet->z}, left);
    projection_of_point(projection,
                        (double[]){sheet->layout.x0 + sheet->config->width, sheet->layout.bottom, sheet->z},
                        right);
    double width = projection->width, height = projection->height;
    PixelBox deep = {(int)ceil(clamp((left[0] / left[2] + 1) / 2 * width - 1e-3, 0, width)),
                     (int)ceil(clamp((1 - top) * height, 0, height)),
                     (int)clamp((right[0] / right[2] + 1) / 2 * width + 1e-3, 0, width),
                     (int)clamp((left[1] / left[2] + 1) / 2 * height + 1e-3, 0, height)};
    /* A second shader takes a moment to load, which a small part does not repay. */
    bool worthwhile = deep.left < deep.right && (deep.right - deep.left) * (deep.bottom - deep.top) > 65536;
    return worthwhile && left[2] > 0 ? deep : (PixelBox){0};
}

static bool use_variant(Drawing *drawing, const Sheet *sheet, bool deep, const CellField *field,
                        const float (*table)[4]) {
    static const char *const variants[][2] = {{"", "CAUSTICS TABLED QUICK CLOSE"},
                                              {"DEEP", "DEEP CAUSTICS TABLED QUICK CLOSE"}};
    if (!program_use(drawing->programs, "water", variants[deep][field != NULL], drawing->error))
        return false;
    set_uniforms(sheet);
    uniform_sampler(drawing->programs, "scene", 0);
    drawing_table(drawing, 0, "columns", table[0], sheet->columns, 1);
    drawing_table(drawing, 1, "rows", table[sheet->columns], sheet->rows, 1);
    if (field)
        uniform_set(drawing->programs, "caustics", field->seen.low[0] - field->origin[0],
                    sheet->layout.level / CAUSTIC_CELL - field->origin[1], 1 / CAUSTIC_CELL, 0);
    return !field || cell_field_bind(field, drawing);
}

static void draw_within(PixelBox box) {
    if (box.left >= box.right || box.top >= box.bottom)
        return;
    glScissor(box.left, box.top, box.right - box.left, box.bottom - box.top);
    glEnable(GL_SCISSOR_TEST);
    drawing_quad();
    glDisable(GL_SCISSOR_TEST);
}

static bool draw_parts(Drawing *drawing, const Sheet *sheet, const float (*table)[4]) {
    CellField planned;
    const CellField *field = plan_caustics(sheet, &planned) ? &planned : NULL;
    PixelBox whole = drawing_whole(drawing), deep = find_deep(sheet, table);
    if (!drawing_bind_copy(drawing, drawing->samples > 1 ? GL_LINEAR : GL_NEAREST) ||
        !use_variant(drawing, sheet, false, field, table))
        return false;
    draw_within((PixelBox){0, 0, whole.right, deep.top});
    draw_within((PixelBox){0, deep.top, deep.left, deep.bottom});
    draw_within((PixelBox){deep.right, deep.top, whole.right, deep.bottom});
    draw_within((PixelBox){0, deep.bottom, whole.right, whole.bottom});
    if (deep.right == 0)
        return true;
    if (!use_variant(drawing, sheet, true, field, table))
        return false;
    glDisable(GL_BLEND);
    draw_within(deep);
    glEnable(GL_BLEND);
    return true;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const WaterConfig *config = item->config;
    Sheet sheet = {drawing, config, item->data, water_layout(config, &item->pose, (int)config->springs),
                   item->pose.position[2]};
    if (!find_seen(&sheet, item))
        return true;
    float(*table)[4] = malloc((size_t)(sheet.columns + sheet.rows) * sizeof *table);
    if (!table)
        return error_no_memory(drawing->error);
    fill_columns(&sheet, table);
    fill_rows(&sheet, table + sheet.columns);
    bool ok = draw_parts(drawing, &sheet, table);
    free(table);
    return ok;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage = STAGE_WATER};
}

const Pass water_pass = {&water_type, traits, draw, 40};
