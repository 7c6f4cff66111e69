#include "render/passes/water_sheet.h"

#include <stdlib.h>

#include "sim/noise.h"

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

bool sheet_init(Sheet *sheet, const Drawing *drawing, const ViewItem *item) {
    const WaterConfig *config = item->config;
    *sheet = (Sheet){drawing, config, item->data, water_layout(config, &item->pose, (int)config->springs),
                     item->pose.position[2]};
    if (!find_seen(sheet, item))
        return true;
    if (!(sheet->table = malloc((size_t)(sheet->columns + sheet->rows) * sizeof *sheet->table)))
        return error_no_memory(drawing->error);
    fill_columns(sheet, sheet->table);
    fill_rows(sheet, sheet->table + sheet->columns);
    return true;
}

void sheet_find_bands(const Sheet *sheet, PixelBox *inner, PixelBox *deep) {
    const Projection *projection = &sheet->drawing->projection;
    const WaterMaterial *material = &sheet->config->material;
    const WaterLayout *layout = &sheet->layout;
    double left[3], right[3], width = projection->width, height = projection->height;
    projection_of_point(projection, (double[]){layout->x0, layout->bottom, sheet->z}, left);
    projection_of_point(projection, (double[]){layout->x0 + sheet->config->width, layout->bottom, sheet->z},
                        right);
    *inner = *deep = (PixelBox){0};
    if (projection->forward[2] != -1 || material->water_color.a < 1 || left[2] <= 0)
        return;
    double ring_reach = 0, lowest = 0, top_face_end = 1, steepest = 1;
    for (int i = 0; i < sheet->rows; i++)
        ring_reach = fmax(ring_reach, fabsf(sheet->table[sheet->columns + i][3]));
    for (int i = 0; i < sheet->columns; i++) {
        const float *column = sheet->table[i];
        lowest =
            fmin(lowest, fmin(column[0] - column[1] - material->foam_depth, -ring_reach * fabsf(column[0])));
        steepest = fmin(steepest, column[2]);
        top_face_end = fmin(top_face_end, column[3] - 0.05);
    }
    /* A steep edge is smoothed over more rows. */
    double first_row =
        (1 - screen_height(sheet, layout->x0, layout->level + lowest)) * height + 1 + 0.5 / steepest;
    PixelBox box = {(int)ceil(clamp((left[0] / left[2] + 1) / 2 * width - 1e-3, 0, width)),
                    (int)ceil(clamp(first_row, 0, height)),
                    (int)clamp((right[0] / right[2] + 1) / 2 * width + 1e-3, 0, width),
                    (int)clamp((left[1] / left[2] + 1) / 2 * height + 1e-3, 0, height)};
    /* More shaders take a moment to load, which a small picture does not repay. */
    if (box.left >= box.right || (box.right - box.left) * (box.bottom - box.top) < 150000)
        return;
    *inner = *deep = box;
    deep->top = (int)ceil(clamp((1 - top_face_end) * height, box.top, box.bottom));
}
