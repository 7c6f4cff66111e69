#include "render/passes/water_sheet.h"

#include <stdlib.h>

#include "base/numbers.h"
#include "sim/loop.h"
#include "sim/noise.h"

/* Ripples for each `detail` of depth. The two differ, so that x and y do not shimmer in step. */
#define RIPPLES_A_METRE 10
#define UPRIGHT_RIPPLES_A_METRE 8.31

enum {
    EDGE_MARGIN = 2,     /* pixels around the water, for its smoothed edge */
    ENTRIES_A_PIXEL = 2, /* when the tables cannot be lined up with the pixels */
    LEAST_BAND =
        150000, /* pixels; more shaders take a moment to load, which a small picture does not repay */
};

static double spring_lift(const Sheet *sheet, double x) {
    double at = (x - sheet->layout.x0) / sheet->layout.dx;
    return springs_interpolate(water_view_surface(sheet->view), (int)sheet->config->springs, at);
}

double sheet_lift(const Sheet *sheet, double x) {
    double pieces = sheet->config->render_resolution;
    if (pieces == 0)
        return spring_lift(sheet, x);

    double length = sheet->config->width / pieces;
    double at = (x - sheet->layout.x0) / length;
    double start = sheet->layout.x0 + floor(at) * length;

    double left = spring_lift(sheet, start);
    double right = spring_lift(sheet, start + length);
    return left + (right - left) * (at - floor(at));
}

/* All of the water, up to its highest crest. */
static Box whole_extent(const Sheet *sheet, double margin) {
    double crest = 0;
    for (int i = 0; i < (int)sheet->config->springs; i++)
        crest = greater(water_view_surface(sheet->view)[i], crest);

    const WaterLayout *layout = &sheet->layout;
    return (Box){{layout->x0 - margin, layout->bottom - margin},
                 {layout->x0 + sheet->config->width + margin, layout->level + crest + margin}};
}

/* Cuts `seen` to the frame's corners along one axis. False if that leaves nothing. */
static bool crop_to_frame(Sheet *sheet, int axis, const double corners[4][3], double pixel, int *entries) {
    double low = corners[0][axis];
    double high = low;
    for (int i = 1; i < 4; i++) {
        low = lesser(corners[i][axis], low);
        high = greater(corners[i][axis], high);
    }

    Box *seen = &sheet->seen;
    if (seen->low[axis] >= high || seen->high[axis] <= low)
        return false;
    seen->low[axis] = fmax(seen->low[axis], low);
    seen->high[axis] = fmin(seen->high[axis], high);

    /* Seen square on, there is one entry for each pixel, at its centre. */
    if (fabs(sheet->drawing->projection.forward[2]) == 1) {
        const double rounding = 1e-6;
        seen->low[axis] = low + floor((seen->low[axis] - low) / pixel) * pixel;
        *entries = (int)fmax(1, ceil((seen->high[axis] - seen->low[axis]) / pixel - rounding));
        seen->high[axis] = seen->low[axis] + *entries * pixel;
    }
    return true;
}

/* Sets `seen` and the tables' sizes. False if none of the water is in the frame. */
static bool find_seen(Sheet *sheet, const ViewItem *item) {
    const Projection *projection = &sheet->drawing->projection;
    double depths[2];
    projection_depths(projection, item, depths);
    double pixel = projection_pixel_size(projection, depths[1]);

    sheet->pixel = pixel;
    sheet->seen = whole_extent(sheet, EDGE_MARGIN * pixel);
    int entries[2] = {ENTRIES_A_PIXEL * projection->width, ENTRIES_A_PIXEL * projection->height};

    double corners[4][3];
    if (projection_footprint(projection, item->pose.position, (double[]){0, 0, 1}, corners)) {
        for (int axis = 0; axis < 2; axis++) {
            if (!crop_to_frame(sheet, axis, corners, pixel, &entries[axis]))
                return false;
        }
    }

    int most = sheet->drawing->cache->largest_texture;
    sheet->column_count = (int)lesser(most, entries[0]);
    sheet->row_count = (int)lesser(most, entries[1]);
    return true;
}

/* 0 at the bottom of the frame and 1 at its top. */
static double screen_height(const Sheet *sheet, double x, double y) {
    const double least_w = 1e-9;
    double clip[3];
    projection_of_point(&sheet->drawing->projection, (double[]){x, y, sheet->z}, clip);
    return 0.5 - 0.5 * clip[1] / fmax(clip[2], least_w);
}

/* It swells and thins in time, with a phase that wanders along x. */
static double foam_thickness(const Sheet *sheet, double x) {
    const WaterMaterial *material = &sheet->config->material;
    const View *view = sheet->drawing->view;

    double along = x * material->foam_wave_scale;
    double wander = M_PI * noise_gradient(view->seed, along, along);
    double frequency = loop_angular_rate(view->period, material->foam_wave_frequency);
    double phase = fmod(view->time * frequency, 2 * M_PI);
    return material->foam_wave_depth * (0.5 + 0.5 * cos(wander + phase));
}

static void fill_columns(Sheet *sheet) {
    const WaterMaterial *material = &sheet->config->material;
    double step = (sheet->seen.high[0] - sheet->seen.low[0]) / sheet->column_count;
    double left_lift = sheet_lift(sheet, sheet->seen.low[0]);

    for (int i = 0; i < sheet->column_count; i++) {
        double x = sheet->seen.low[0] + (i + 0.5) * step;
        double lift = sheet_lift(sheet, x);
        double right_lift = sheet_lift(sheet, x + step / 2);
        double slope = (right_lift - left_lift) / step;
        double mirror_axis = sheet->layout.level + material->wave_depth_propagation * lift;

        sheet->columns[i] = (SheetColumn){
            .lift = (float)lift,
            .foam_thickness = (float)foam_thickness(sheet, x),
            .slope_cosine = (float)(1 / sqrt(1 + slope * slope)),
            .top_face_end = (float)screen_height(sheet, x, mirror_axis - material->surface_view_depth),
        };
        left_lift = right_lift;
    }
}

/* Each fleck of foam thickens the line around it, most in the middle of its life. */
static void add_floating_foam(Sheet *sheet) {
    const double reach_in_radii = 5, thickness_in_radii = 0.55;
    double step = (sheet->seen.high[0] - sheet->seen.low[0]) / sheet->column_count;

    for (uint32_t n = 0; n < sheet->view->drop_count; n++) {
        const Drop *foam = &sheet->view->drops[n];
        if (foam->kind != DROP_FOAM || drop_is_waiting(foam))
            continue;

        double middle = (foam->position[0] - sheet->seen.low[0]) / step - 0.5;
        double reach = reach_in_radii * foam->radius / step;
        int first = (int)clamp(ceil(middle - reach), 0, sheet->column_count);
        int end = (int)clamp(floor(middle + reach) + 1, 0, sheet->column_count);
        float thickness = (float)thickness_in_radii * foam->radius * drop_fullness(foam);

        /* Added as squares, so that a heap of flecks is not a wall of foam. */
        for (int i = first; i < end; i++) {
            float away = (float)((i - middle) / reach);
            float added = thickness * (1 - away * away);
            float *total = &sheet->columns[i].foam_thickness;
            *total = sqrtf(*total * *total + added * added);
        }
    }
}

typedef struct {
    uint32_t seed;
    double density;       /* for each `detail` */
    double drift, change; /* in beams a second */
} Beams;

static double beams(const View *view, double along, const Beams *kind) {
    const double off_lattice = 0.4; /* on a whole number the noise is weakest */
    double path[2];
    loop_path(view->period, view->time, kind->drift, kind->change, path);
    return noise_gradient(view->seed + kind->seed, kind->density * along + path[0], path[1] + off_lattice);
}

/* Broad beams with finer ones in them, drifting against each other. A crest is a lens, and brightens its own.
 */
static float shaft_at(const Sheet *sheet, double x, double curvature) {
    const View *view = sheet->drawing->view;
    double along = x / sheet->config->material.detail;
    double broad = beams(view, along, &(Beams){.seed = 1, .density = 0.8, .drift = 0.09, .change = 0.21});
    double fine = beams(view, along, &(Beams){.seed = 2, .density = 2.9, .drift = -0.23, .change = 0.47});

    const double contrast = 3.2, threshold = 0.43, lens = 0.05;
    double focus = -lens * clamp(curvature * sheet->config->material.detail, -1, 1);
    double light = clamp(contrast * (0.6 * broad + 0.4 * fine + focus - threshold), 0, 1);
    return (float)(light * light * (3 - 2 * light));
}

static void fill_rays(Sheet *sheet) {
    double deepest = sheet->layout.level - sheet->seen.low[1];
    sheet->first_ray = sheet->seen.low[0] - RAY_SLANT * fmax(deepest, 0);
    sheet->ray_step = (sheet->seen.high[0] - sheet->first_ray) / sheet->column_count;

    /* Differences over a distance leave out the finest ripples, which would only tear the picture. */
    const double reach_in_details = 0.22;
    double h = reach_in_details * sheet->config->material.detail;

    for (int i = 0; i < sheet->column_count; i++) {
        double x = sheet->first_ray + (i + 0.5) * sheet->ray_step;
        double lifts[5];
        for (int k = 0; k < 5; k++)
            lifts[k] = spring_lift(sheet, x + (k - 2) * h);

        double slope = (lifts[4] + lifts[3] - lifts[1] - lifts[0]) / (6 * h);
        double curvature = (lifts[4] + lifts[0] - 2 * lifts[2]) / (4 * h * h);
        sheet->rays[i] = (SheetRay){
            .shaft = shaft_at(sheet, x, curvature),
            .lift = (float)((lifts[1] + 2 * lifts[2] + lifts[3]) / 4),
            .slope_sine = (float)(slope / sqrt(1 + slope * slope)),
        };
    }
}

static bool needs_rays(const WaterMaterial *material) {
    return material->refraction > 0 || material->light_shafts > 0 || material->glow > 0 ||
           material->murk > 0 || material->clarity > 0 || field_given(material->light_color.r);
}

static void find_joins(Sheet *sheet, const ViewItem *item) {
    const View *view = sheet->drawing->view;
    const double slack = 1e-6 * sheet->config->width;

    for (const ViewItem *other = view->items; other < view->items + view->item_count; other++) {
        if (other->type != &water_type || other->pose.position[2] != sheet->z)
            continue;

        const WaterConfig *config = other->config;
        double across = other->pose.position[0] - item->pose.position[0];
        double above = other->pose.position[1] - item->pose.position[1];
        bool touches = fabs(fabs(across) - (config->width + sheet->config->width) / 2) <= slack;
        if (touches && fabs(above) < (config->height + sheet->config->height) / 2)
            sheet->joined[across > 0] = true;
    }
}

/* From -1 to 1. The pattern changes as it slides past each row. */
static float shimmer(const View *view, double y, double frequency, double ripples) {
    double path[2];
    loop_path(view->period, view->time, frequency, 0, path);
    return (float)(2 * noise_gradient(view->seed, (y - path[0]) * ripples, (y - path[1]) * ripples) - 1);
}

static void fill_rows(Sheet *sheet) {
    const WaterMaterial *material = &sheet->config->material;
    const View *view = sheet->drawing->view;
    double step = (sheet->seen.high[1] - sheet->seen.low[1]) / sheet->row_count;

    for (int i = 0; i < sheet->row_count; i++) {
        double y = (sheet->seen.low[1] + (i + 0.5) * step) / material->detail;
        SheetRow *row = &sheet->rows[i];

        row->refraction_noise = shimmer(view, y, material->underwater_flow_frequency, RIPPLES_A_METRE);
        row->reflection_noise[0] = shimmer(view, y, material->surface_flow_frequency, RIPPLES_A_METRE);
        row->reflection_noise[1] =
            shimmer(view, y, material->surface_flow_frequency, UPRIGHT_RIPPLES_A_METRE);
        row->ring_reach = (float)(material->ripple_depth_propagation -
                                  material->ripple_distortion * row->reflection_noise[1]);
    }
}

bool sheet_init(Sheet *sheet, const Drawing *drawing, const ViewItem *item) {
    const WaterConfig *config = item->config;
    *sheet = (Sheet){
        .drawing = drawing,
        .config = config,
        .view = item->data,
        .layout = water_layout(config, &item->pose, (int)config->springs),
        .z = item->pose.position[2],
    };
    if (!find_seen(sheet, item))
        return true;

    _Static_assert(sizeof(SheetRay) == sizeof(SheetColumn), "they share a table");
    sheet->columns = calloc(2 * (size_t)sheet->column_count, sizeof *sheet->columns);
    sheet->rows = malloc((size_t)sheet->row_count * sizeof *sheet->rows);
    if (!sheet->columns || !sheet->rows)
        return error_no_memory(drawing->error);

    fill_columns(sheet);
    add_floating_foam(sheet);
    fill_rows(sheet);
    find_joins(sheet, item);
    if (needs_rays(&config->material)) {
        sheet->rays = (SheetRay *)(sheet->columns + sheet->column_count);
        fill_rays(sheet);
    }
    return true;
}

int sheet_most_bend(const Sheet *sheet) {
    const WaterMaterial *material = &sheet->config->material;
    int width = sheet->drawing->projection.width;
    double by_waves = material->refraction * MOST_BEND * material->detail / sheet->pixel;
    return (int)fmin(by_waves + material->underwater_flow_intensity * width + EDGE_MARGIN, width);
}

GLint sheet_filter(const Sheet *sheet) {
    return sheet->drawing->samples > 1 ? GL_LINEAR : GL_NEAREST;
}

/* Its alpha tells the shader whether it was given. */
static void set_optional_color(const Programs *programs, const char *name, Color color) {
    color.a = 1;
    if (!field_given(color.r))
        color = (Color){0};
    uniform_color(programs, name, &color);
}

void sheet_set_paint(const Sheet *sheet) {
    const Programs *programs = sheet->drawing->programs;
    const WaterMaterial *material = &sheet->config->material;

    uniform_color(programs, "water_color", &material->water_color);
    set_optional_color(programs, "foam_color", material->foam_color);
    set_optional_color(programs, "light_color", material->light_color);
    uniform_set(programs, "light_strengths", material->light_shafts, material->glow, material->murk,
                material->clarity);
}

void sheet_free(Sheet *sheet) {
    free(sheet->columns);
    free(sheet->rows);
}

/* The first row of pixels under all foam, rings and troughs. */
static double first_inner_row(const Sheet *sheet) {
    double ring_reach = 0;
    for (int i = 0; i < sheet->row_count; i++)
        ring_reach = greater(fabsf(sheet->rows[i].ring_reach), ring_reach);

    double lowest = 0;
    double least_cosine = 1;
    for (int i = 0; i < sheet->column_count; i++) {
        const SheetColumn *column = &sheet->columns[i];
        lowest = lesser(column->lift - column->foam_thickness - sheet->config->material.foam_depth, lowest);
        lowest = lesser(-ring_reach * fabsf(column->lift), lowest);
        least_cosine = lesser(column->slope_cosine, least_cosine);
    }

    /* A steep edge is smoothed over more rows. */
    double share = 1 - screen_height(sheet, sheet->layout.x0, sheet->layout.level + lowest);
    return share * sheet->drawing->projection.height + 1 + 0.5 / least_cosine;
}

static double first_deep_row(const Sheet *sheet) {
    double top_face_end = 1;
    for (int i = 0; i < sheet->column_count; i++)
        top_face_end = lesser(sheet->columns[i].top_face_end - TOP_FACE_BLEND, top_face_end);
    return (1 - top_face_end) * sheet->drawing->projection.height;
}

/* From a clip coordinate and its w to pixels, on an axis of `size` pixels. */
static double to_pixels(double clip, double w, double size) {
    return (clip / w + 1) / 2 * size;
}

void sheet_find_bands(const Sheet *sheet, PixelBox *inner, PixelBox *deep) {
    const Projection *projection = &sheet->drawing->projection;
    const WaterLayout *layout = &sheet->layout;
    *inner = *deep = (PixelBox){0};

    double left[3], right[3];
    projection_of_point(projection, (double[]){layout->x0, layout->bottom, sheet->z}, left);
    projection_of_point(projection, (double[]){layout->x0 + sheet->config->width, layout->bottom, sheet->z},
                        right);
    bool square_on = projection->forward[2] == -1 && left[2] > 0;
    if (!square_on || sheet->config->material.water_color.a < 1)
        return;

    const double rounding = 1e-3;
    double width = projection->width, height = projection->height;
    PixelBox box = {
        .left = (int)ceil(clamp(to_pixels(left[0], left[2], width) - rounding, 0, width)),
        .top = (int)ceil(clamp(first_inner_row(sheet), 0, height)),
        .right = (int)clamp(to_pixels(right[0], right[2], width) + rounding, 0, width),
        .bottom = (int)clamp(to_pixels(left[1], left[2], height) + rounding, 0, height),
    };
    if (box.left >= box.right || (box.right - box.left) * (box.bottom - box.top) < LEAST_BAND)
        return;

    *inner = *deep = box;
    deep->top = (int)ceil(clamp(first_deep_row(sheet), box.top, box.bottom));
}
