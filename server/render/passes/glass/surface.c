/* The liquid's surface, and the pieces into which it cuts the mesh. */
#include <string.h>

#include "render/passes/glass/vessel.h"
#include "sim/loop.h"

#define FAR_AWAY 1e3     /* a level that nothing reaches */
#define BRIM_ROOM 4e-3   /* keeps a full vessel's surface just under its mouth */
#define BASE_FADE 3      /* liquid that is this many bases deep is drawn at its true level */
#define DEEPEST_HEAD 0.4 /* of the liquid's depth */

#define WAVE_GRAVITY 9.81
#define SHALLOW 0.4 /* waves shrink in less depth than this, or less room above */

/* The sloshing modes after the first, which is the surface's slope. Wave numbers and heights go by the
 * radius; the first two numbers are those of a round vessel. */
static const struct {
    double number, bearing, phase, height;
} modes[WAVE_COUNT] = {{3.83, 0.3, M_PI / 2, 0.05}, {5.33, 2.2, 0, 0.03}, {8.54, -0.6, 0.9, 0.016}};

/* Where a triangle passes through the zero of something that is linear over it. The ends follow the
 * triangle's winding, so that the crossings of a closed mesh all run the same way round. */
static bool find_crossing(const Skin *skin, size_t triangle, Plane plane, Vector ends[2]) {
    const uint32_t *corners = skin->asset->mesh.indices + 3 * triangle;
    double values[3];
    for (int i = 0; i < 3; i++)
        values[i] = plane_at(plane, skin->points[corners[i]]);

    bool crosses = false;
    for (int from = 0; from < 3; from++) {
        int to = (from + 1) % 3;
        if ((values[from] < 0) == (values[to] < 0))
            continue;

        Vector start = skin->points[corners[from]];
        Vector side = vector_sub(skin->points[corners[to]], start);
        ends[values[from] < 0] = vector_step(start, side, values[from] / (values[from] - values[to]));
        crosses = true;
    }
    return crosses;
}

/* By Green's theorem the surface's area is the integral of x dz round the waterline, and the integral of
 * sin(k . p + c) over it is that of -cos(k . p + c) (kx dz - kz dx) / k². Along a straight piece, the mean of
 * a cosine is its value at the middle times sin(h) / h, where h is half the change of phase. */
static double mean_of_waves(const Vessel *vessel) {
    double area = 0, volume = 0;
    for (size_t i = 0; i < vessel->liquid.triangle_count; i++) {
        Vector ends[2] = {0};
        if (!find_crossing(&vessel->liquid, i, vessel->level, ends))
            continue;

        Vector step = vector_sub(ends[1], ends[0]);
        Vector middle = vector_step(ends[0], step, 0.5);
        area += middle.x * step.z;

        for (const Wave *wave = vessel->waves; wave < vessel->waves + WAVE_COUNT; wave++) {
            Vector k = wave->phase.normal;
            double half_change = vector_dot(k, step) / 2;
            double mean_cosine = cos(plane_at(wave->phase, middle));
            if (half_change != 0)
                mean_cosine *= sin(half_change) / half_change;
            volume -= wave->height * mean_cosine * (k.x * step.z - k.z * step.x) / vector_dot(k, k);
        }
    }
    return area == 0 ? 0 : volume / area;
}

static double wave_reach(const Vessel *vessel) {
    double sum = 0;
    for (int i = 0; i < WAVE_COUNT; i++)
        sum += fabs(vessel->waves[i].height);
    return sum;
}

/* Standing waves in deep liquid, for which w² = g k. `room` is the height of the vessel over the surface. */
static void raise_waves(Vessel *vessel, const View *view, double room) {
    double strength = vessel->agitation * (1 - vessel_thickness(vessel));
    strength *= clamp(fmin(vessel->depth, room) / SHALLOW, 0, 1);
    if (strength == 0)
        return;

    for (int i = 0; i < WAVE_COUNT; i++) {
        Vector world = {cos(modes[i].bearing), 0, sin(modes[i].bearing)};
        Vector bearing = {vector_dot(world, vessel->right), 0, vector_dot(world, vessel->front)};
        double rate = loop_angular_rate(view->period, sqrt(WAVE_GRAVITY * modes[i].number / vessel->unit));

        vessel->waves[i].phase = (Plane){vector_scale(bearing, modes[i].number), modes[i].phase};
        vessel->waves[i].height = strength * modes[i].height * cos(rate * view->time + i);
    }

    /* They must add no volume. */
    double reach = wave_reach(vessel);
    vessel->level.offset += clamp(mean_of_waves(vessel), -reach, reach);
}

static Plane true_level(const Vessel *vessel) {
    const LiquidPlane *plane = &((const ContainerView *)vessel->item->data)->plane;
    Vector normal = {plane->slope[0], 1, plane->slope[1]};
    Vector to_origin = vector_sub(vessel->origin, vector_of(vessel->item->pose.position));

    return (Plane){{vector_dot(normal, vessel->right), 1, vector_dot(normal, vessel->front)},
                   (vector_dot(normal, to_origin) - plane->level) / vessel->unit};
}

/* The solid base is drawn within the space that the liquid has. A little liquid is lifted onto it, so that it
 * is not lost there. */
static double lift_over_base(const Vessel *vessel) {
    if (vessel->item->assets[CONTAINER_CAVITY])
        return 0;

    Vector axis = vessel->to_form.rows[1].normal;
    double base = (vessel->floor + 1) / vector_normalize(&axis);
    if (base <= 0)
        return 0;
    return base * fmax(axis.y, 0) * fmax(1 - vessel->depth / (BASE_FADE * base), 0);
}

void vessel_find_surface(Vessel *vessel, const View *view) {
    const ContainerConfig *config = vessel->config;
    vessel->has_liquid = config->fill > 0;
    vessel->level = (Plane){{0, 1, 0}, FAR_AWAY};
    if (!vessel->has_liquid)
        return;

    vessel->level = true_level(vessel);
    vessel->agitation = ((const ContainerView *)vessel->item->data)->agitation;

    double room = 0;
    for (uint32_t i = 0; i < vessel->liquid.asset->mesh.vertex_count; i++) {
        double height = plane_at(vessel->level, vessel->liquid.points[i]);
        vessel->depth = greater(vessel->depth, -height);
        room = greater(room, height);
    }

    vessel->head = fmin(config->material.foam_width / vessel->unit, DEEPEST_HEAD * vessel->depth);
    vessel->level.offset -= lift_over_base(vessel);
    if (room < BRIM_ROOM)
        vessel->level.offset += fmin(BRIM_ROOM - room, vessel->depth / 2);
    raise_waves(vessel, view, room);
}

static void add_triangle(Vessel *vessel, PieceKind kind, const uint32_t corners[3]) {
    Piece *piece = &vessel->pieces[kind];
    memcpy(piece->indices + 3 * (size_t)piece->triangle_count, corners, sizeof(uint32_t[3]));
    piece->triangle_count++;
}

typedef struct {
    Plane level, floor; /* both give heights */
    double margin;      /* the waterline lies within this of the level */
    PixelBox waterline;
} Cut;

static void include_crossing(const Vessel *vessel, Cut *cut, size_t triangle, Plane plane, double under) {
    Vector ends[2] = {0};
    if (!find_crossing(&vessel->liquid, triangle, plane, ends))
        return;

    for (int i = 0; i < 2; i++) {
        if (plane_at(cut->level, ends[i]) > -under)
            vessel_include(vessel, ends[i], 0, &cut->waterline);
    }
}

static void sort_triangle(Vessel *vessel, Cut *cut, size_t triangle) {
    const Skin *skin = &vessel->liquid;
    const uint32_t *corners = skin->asset->mesh.indices + 3 * triangle;

    double lowest = INFINITY, highest = -INFINITY, lowest_in_form = INFINITY, highest_in_form = -INFINITY;
    for (int i = 0; i < 3; i++) {
        double height = plane_at(cut->level, skin->points[corners[i]]);
        double over_floor = plane_at(cut->floor, skin->points[corners[i]]);
        lowest = lesser(lowest, height);
        highest = greater(highest, height);
        lowest_in_form = lesser(lowest_in_form, over_floor);
        highest_in_form = greater(highest_in_form, over_floor);
    }

    bool is_wet = lowest < cut->margin;
    bool is_filled = is_wet || lowest_in_form < 0;
    bool is_dry = highest > -cut->margin && highest_in_form > 0;
    bool is_near = skin->faces_eye[triangle];

    if (is_filled && is_near)
        add_triangle(vessel, PIECE_BODY, corners);
    if (is_wet && !is_near)
        add_triangle(vessel, PIECE_TOP, corners);

    bool is_wall = is_dry && !vessel->is_hollow;
    if (is_wall && !(vessel->config->open && form_is_lid(&skin->asset->mesh, triangle)))
        add_triangle(vessel, is_near ? PIECE_NEAR_WALL : PIECE_FAR_WALL, corners);

    if (is_filled && is_dry) {
        add_triangle(vessel, PIECE_WATERLINE, corners);
        for (int side = -1; side <= 1; side++) {
            Plane edge = {cut->level.normal, cut->level.offset + side * cut->margin};
            include_crossing(vessel, cut, triangle, edge, INFINITY);
        }
        include_crossing(vessel, cut, triangle, cut->floor, cut->margin);
    }
}

/* A shader is run on whole triangles, so each piece also gets the box outside which it would be run in vain.
 */
static void find_boxes(Vessel *vessel, const Cut *cut) {
    PixelBox waterline = cut->waterline;
    PixelBox filled = projection_empty_box(&vessel->projection), dry = filled;

    for (uint32_t i = 0; i < vessel->liquid.asset->mesh.vertex_count; i++) {
        Vector point = vessel->liquid.points[i];
        double height = plane_at(cut->level, point);
        bool is_filled = height < 0 || plane_at(cut->floor, point) < 0;
        vessel_include(vessel, point, 0, is_filled ? &filled : &dry);
        if (fabs(height) < cut->margin)
            vessel_include(vessel, point, 0, &waterline);
    }

    vessel->pieces[PIECE_FAR_WALL].box = pixel_box_around(dry, waterline);
    vessel->pieces[PIECE_NEAR_WALL].box = pixel_box_around(dry, waterline);
    vessel->pieces[PIECE_BODY].box = pixel_box_around(filled, waterline);
    vessel->pieces[PIECE_TOP].box = waterline;
    vessel->pieces[PIECE_WATERLINE].box = waterline;
}

void vessel_cut(Vessel *vessel) {
    Plane height = vessel->to_form.rows[1];
    Cut cut = {
        .level = vessel->level,
        .floor = {height.normal, height.offset - vessel->floor},
        .margin = wave_reach(vessel) + vessel->pixel,
        .waterline = projection_empty_box(&vessel->projection),
    };

    for (size_t i = 0; i < vessel->liquid.triangle_count; i++)
        sort_triangle(vessel, &cut, i);
    find_boxes(vessel, &cut);
}
