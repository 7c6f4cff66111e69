/* What is drawn over a clear vessel in small strokes: its edges, and its bubbles. */
#include <string.h>

#include "../shaders/glass_constants.h"
#include "render/passes/glass/vessel.h"
#include "sim/loop.h"
#include "sim/noise.h"

/* Half widths are in radii, and no less than a number of pixels. */
#define OUTLINE_HALF_WIDTH 0.004
#define CREASE_HALF_WIDTH (0.4 * GLASS_WALL)
#define OUTLINE_STRENGTH 0.55
#define LEAST_HALF_PIXELS 0.6
#define LINE_LIFT 0.08 /* towards the eye, so that the liquid's depth does not cut a line in two */

enum { BUBBLE_GRID = 56 };
#define SHAKEN_BUBBLES 0.5 /* the share of all bubbles that a full shake adds */
#define BUBBLE_FADE 0.04   /* the share of them that is fading in or out */
#define SMALLEST_BUBBLE 0.011
#define LARGEST_BUBBLE 0.042
#define BUBBLE_SPEED 1.1 /* radii a second, for the largest in water */
#define THICK_SPEED 0.06 /* the share of that which is left in the thickest liquid */
#define BUBBLE_SWAY 0.02
#define BUBBLE_SWAYS 3         /* on the way up */
#define BUBBLE_SPREAD 0.92     /* of the vessel's width */
#define BUBBLE_CLEARANCE 0.08  /* over which one fades, at the floor and at the surface */
enum { BUBBLES_A_STRING = 2 }; /* that rise from one spot */

/* The z, in clip space, of what lies that far in front of the eye. */
static float clip_depth(const Vessel *vessel, double distance) {
    const Projection *projection = &vessel->projection;
    double near = projection->near, far = projection->far, metres = distance * vessel->unit;

    double depth = (2 * metres - far - near) / (far - near);
    if (projection->perspective)
        depth = (far + near - 2 * far * near / fmax(metres, near)) / (far - near);
    return (float)clamp(depth, -1, 1);
}

static void add_mark(const Vessel *vessel, Marks *marks, Vector from, Vector to, double half_width,
                     double strength) {
    bool is_behind = vessel->projection.perspective && fmin(from.z, to.z) <= 0;
    if (is_behind || marks->count == marks->room)
        return;

    /* The table is read in whole rows. */
    if (marks->count % MARKS_A_ROW == 0)
        memset(marks->marks + marks->count, 0, MARKS_A_ROW * sizeof(Mark));

    /* One that is too thin for the pixels is drawn wider and fainter. */
    double pixels = half_width / vessel->pixel;
    marks->marks[marks->count] = (Mark){
        .from = {(float)from.x, (float)from.y, clip_depth(vessel, from.z - LINE_LIFT)},
        .to = {(float)to.x, (float)to.y, clip_depth(vessel, to.z - LINE_LIFT)},
        .half_width = (float)fmax(pixels, LEAST_HALF_PIXELS),
        .strength = (float)(strength * sqrt(fmin(pixels / LEAST_HALF_PIXELS, 1))),
    };
    marks->count++;
}

static void trace_skin(Vessel *vessel, const Skin *skin, bool is_glass) {
    const Form *form = skin->form;
    uint32_t first_cap = skin->asset->mesh.triangle_count;
    bool has_lines =
        is_glass && vessel->config->material.glass_color.a > 0 && !container_is_opaque(vessel->config);

    for (const FormEdge *edge = form->edges; edge < form->edges + form->edge_count; edge++) {
        bool is_outline = skin->faces_eye[edge->sides[0]] != skin->faces_eye[edge->sides[1]];
        bool is_in_mouth = vessel->is_hollow && edge->sides[0] >= first_cap && edge->sides[1] >= first_cap;
        if (is_in_mouth || (!is_outline && !edge->is_crease))
            continue;

        Vector from = vessel_pixel(vessel, skin->points[edge->ends[0]]);
        Vector to = vessel_pixel(vessel, skin->points[edge->ends[1]]);
        add_mark(vessel, &vessel->edges, from, to, 0, 0);
        if (!has_lines)
            continue;

        /* A modelled wall has two creases at its lip, where a plain mesh has one that stands for both. */
        bool is_wide = edge->is_corner && !vessel->is_hollow;
        add_mark(vessel, &vessel->lines, from, to, is_wide ? CREASE_HALF_WIDTH : OUTLINE_HALF_WIDTH,
                 edge->is_crease ? 1 : OUTLINE_STRENGTH);
    }
}

void vessel_find_edges(Vessel *vessel) {
    trace_skin(vessel, &vessel->glass, true);
    if (vessel->is_hollow && vessel->has_liquid)
        trace_skin(vessel, &vessel->liquid, false);
}

/* From pixels to the cells of a grid that covers the vessel. */
static Vector grid_place(const Vessel *vessel, Vector pixel) {
    PixelBox box = vessel->box;
    return (Vector){(pixel.x - box.left) * BUBBLE_GRID / (box.right - box.left),
                    (pixel.y - box.top) * BUBBLE_GRID / (box.bottom - box.top), -pixel.z};
}

/* The cell of the near wall that a pixel lies on. NULL unless liquid lies behind it, and all around it. */
static const GridCell *wall_before(const Vessel *vessel, Vector pixel) {
    Vector place = grid_place(vessel, pixel);
    bool on_grid = place.x >= 1 && place.x < BUBBLE_GRID - 1 && place.y >= 1 && place.y < BUBBLE_GRID - 1;
    if (!on_grid)
        return NULL;

    const GridCell *cell = &vessel->grid[(int)place.y * BUBBLE_GRID + (int)place.x];
    const int around[] = {0, -1, 1, -BUBBLE_GRID, BUBBLE_GRID};
    for (size_t i = 0; i < COUNT_OF(around); i++) {
        if (cell[around[i]].nearness == -INFINITY)
            return NULL;
    }
    return cell;
}

static double chance(const Vessel *vessel, const View *view, uint32_t number, uint32_t purpose) {
    uint32_t seed = view->seed;
    for (const char *letter = vessel->item->name; *letter; letter++)
        seed = noise_mix(seed + (uint8_t)*letter);
    return noise_unit(noise_hash(seed, number, purpose, 0, 0));
}

/* Each rises through the whole height of the vessel, again and again, and shows while it is in the liquid. So
 * its path depends on neither the fill nor any earlier frame. */
static Vector bubble_place(const Vessel *vessel, const View *view, uint32_t number, double size) {
    enum { BEARING = 1, DISTANCE, START };
    uint32_t string = number / BUBBLES_A_STRING;
    const double *low = vessel->bounds.low, *high = vessel->bounds.high;

    double height = 2 / vector_length(vessel->to_form.rows[1].normal);
    double speed = BUBBLE_SPEED * (1 + size) / 2 * fmax(1 - vessel_thickness(vessel), THICK_SPEED);
    double cycles =
        loop_rate(view->period, speed / height) * view->time + chance(vessel, view, number, START);
    double risen = cycles - floor(cycles);

    double bearing =
        2 * M_PI * chance(vessel, view, string, BEARING) + atan2(vessel->right.z, vessel->right.x);
    double distance = BUBBLE_SPREAD * sqrt(chance(vessel, view, string, DISTANCE));
    double sway = BUBBLE_SWAY * sin(2 * M_PI * BUBBLE_SWAYS * risen + number);
    return (Vector){distance * sin(bearing) * fmin(high[0], -low[0]) + sway,
                    low[1] + risen * (high[1] - low[1]), distance * cos(bearing) * fmin(high[2], -low[2])};
}

static void add_bubble(Vessel *vessel, const View *view, uint32_t number, double strength) {
    enum { SIZE };
    double size = pow(chance(vessel, view, number, SIZE), 3);
    Vector point = bubble_place(vessel, view, number, size);

    Vector pixel = vessel_pixel(vessel, point);
    const GridCell *wall = wall_before(vessel, pixel);
    if (!wall)
        return;

    /* It must be in the liquid, and not be seen through the base or the head. */
    Vector on_wall = grid_point(&vessel->liquid, wall);
    double under_head = -plane_at(vessel->level, point) - vessel->head;
    double over_floor = fmin(vessel_over_floor(vessel, point), vessel_over_floor(vessel, on_wall));
    double clearance = fmin(under_head, over_floor);
    if (vessel->head > 0)
        clearance = fmin(clearance, -plane_at(vessel->level, on_wall) - vessel->head);

    /* Liquid in front of it dims it. */
    double path = fmax(pixel.z + wall->nearness, 0) / 2;
    double dimming = pow(1 - vessel->config->material.cloudiness, path) / (1 + path);
    strength *= dimming * fmin(clearance / BUBBLE_CLEARANCE, 1);
    if (strength <= 0)
        return;

    /* It is drawn on the wall, where the liquid's own depth does not hide it. */
    pixel.z = -wall->nearness - LINE_LIFT;
    double radius = SMALLEST_BUBBLE + size * (LARGEST_BUBBLE - SMALLEST_BUBBLE);
    add_mark(vessel, &vessel->bubbles, pixel, pixel, radius, strength);
}

void vessel_find_bubbles(Vessel *vessel, const View *view) {
    double share =
        fmin(vessel->config->material.bubbles + SHAKEN_BUBBLES * vessel->agitation * vessel->agitation, 1);
    bool can_show =
        vessel->has_liquid && !container_is_opaque(vessel->config) && !pixel_box_is_empty(vessel->box);
    if (share == 0 || !can_show)
        return;

    const Skin *skin = &vessel->liquid;
    for (uint32_t i = 0; i < skin->asset->mesh.vertex_count; i++)
        vessel->places[i] = grid_place(vessel, vessel_pixel(vessel, skin->points[i]));
    grid_draw(vessel, skin, BUBBLE_GRID, BUBBLE_GRID);

    for (uint32_t number = 0; number < share * MOST_BUBBLES; number++) {
        double to_spare = share - (double)number / MOST_BUBBLES;
        add_bubble(vessel, view, number, fmin(to_spare / BUBBLE_FADE, 1));
    }
}
