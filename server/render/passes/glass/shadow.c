/* A clear vessel's shadow. The vessel is drawn along the lamp's light onto a grid on the ground. The light of
 * each cell that meets liquid is then followed through it, and added where it lands. */
#include <string.h>

#include "../shaders/glass_constants.h"
#include "media/image/srgb.h"
#include "render/passes/glass/vessel.h"

/* How far the lamp's light goes sideways as it falls by 1. */
#define LEAN_X 1.15
#define LEAN_Z (-0.3)

#define MARGIN 0.7         /* around the shadow, for its blur */
#define SINKING 0.3        /* a vessel may reach this far into what it stands on */
#define LEAST_SINE 0.17    /* of the angle at which a shadow on nothing is seen */
#define LIFT 2e-3          /* off the ground */
#define UPRIGHT_COSINE 0.8 /* a vessel on nothing that leans further is in the air, and has no shadow */

#define DARKNESS 0.46
#define EMPTY_DARKNESS 0.45 /* the share of that under empty glass that faces the lamp */
#define FADING_HEIGHT 3.5   /* the shadow of what is this high is half as dark */
#define CONTACT_DARKNESS 0.45
#define CONTACT_HEIGHT 0.3
#define SPOT_GAIN 0.8
#define SPOT_REACH 1.6 /* light that has gone this far from the vessel is half as bright */
#define SPOT_PATH                                                                                            \
    0.55 /* the spot is paler than the liquid, as if its light had gone only this share of the way */
enum { SHADE = 3, BLURS = 2 };

void vessel_find_ground(Vessel *vessel, const View *view) {
    double given = vessel->config->material.ground;
    vessel->has_ground = field_given(given);
    if (vessel->has_ground) {
        vessel->ground = (given - vessel->origin.y) / vessel->unit;
        return;
    }

    Vector centre = vessel->origin;
    double lowest = vessel->bounds.low[1];
    vessel->ground = lowest;

    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        if (item->type == vessel->item->type || item->foreground != vessel->item->foreground)
            continue;

        Box box = box_posed(&item->bounds, &item->pose);
        double room = fmin(fmin(centre.x - box.low[0], box.high[0] - centre.x),
                           fmin(centre.z - box.low[2], box.high[2] - centre.z));
        double top = (box.high[1] - centre.y) / vessel->unit;
        if (room < vessel->unit || top > lowest + SINKING)
            continue;

        vessel->ground = vessel->has_ground ? fmax(vessel->ground, top) : top;
        vessel->has_ground = true;
    }
}

/* The sine of the angle at which the eye looks down on the ground. */
static double sine_of_sight(const Vessel *vessel) {
    if (!vessel->projection.perspective)
        return vessel->camera_back.y;
    return vector_unit(vector_sub(vessel->eye, (Vector){0, vessel->ground, 0})).y;
}

static double strength_of(const Vessel *vessel) {
    double strength = vessel->config->material.shadow;
    if (vessel->has_ground)
        return sine_of_sight(vessel) > 0 ? strength : 0;

    double upright = vector_unit(vessel->to_form.rows[1].normal).y;
    return strength * clamp((upright - UPRIGHT_COSINE) / (1 - UPRIGHT_COSINE), 0, 1);
}

static void place_picture(Vessel *vessel) {
    const double *low = vessel->bounds.low, *high = vessel->bounds.high;
    double least = fmax(low[1] - vessel->ground, 0), most = fmax(high[1] - vessel->ground, 0);

    Shadow *shadow = &vessel->shadow;
    shadow->corner =
        (Vector){low[0] + LEAN_X * least - MARGIN, vessel->ground + LIFT, low[2] + LEAN_Z * most - MARGIN};
    shadow->across = (Vector){high[0] + LEAN_X * most + MARGIN - shadow->corner.x, 0, 0};
    shadow->along = (Vector){0, 0, high[2] + LEAN_Z * least + MARGIN - shadow->corner.z};
}

/* A camera that looks straight on would see the ground edge on, so a ground that is not there is tipped. */
static void tip_picture(Vessel *vessel) {
    double tip = vessel->has_ground ? 0 : fmax(LEAST_SINE - sine_of_sight(vessel), 0);
    Shadow *shadow = &vessel->shadow;
    shadow->corner.y -= tip * shadow->corner.z;
    shadow->along.y -= tip * shadow->along.z;
}

/* Where a ray that falls comes down, in cells; and as z, the height that it fell from. */
static Vector landing(const Vessel *vessel, Vector point, Vector direction) {
    const Shadow *shadow = &vessel->shadow;
    double height = point.y - vessel->ground;
    Vector offset =
        vector_sub(vector_step(point, direction, -greater(height, 0) / direction.y), shadow->corner);
    return (Vector){offset.x * (SHADOW_COLUMNS / shadow->across.x),
                    offset.z * (SHADOW_ROWS / shadow->along.z), height};
}

/* `order` is 1 to find the highest part over each cell, and -1 for the lowest. */
static void draw_along(Vessel *vessel, const Skin *skin, Vector direction, double order) {
    for (uint32_t i = 0; i < skin->asset->mesh.vertex_count; i++) {
        vessel->places[i] = landing(vessel, skin->points[i], direction);
        vessel->places[i].z *= order;
    }
    grid_draw(vessel, skin, SHADOW_COLUMNS, SHADOW_ROWS);
}

static double fading(double height) {
    return 1 / (1 + height * height / (FADING_HEIGHT * FADING_HEIGHT));
}

/* As in glass_body.glsl. */
static Vector refracted(Vector ray, Vector normal, double length) {
    double cosine = vector_dot(ray, normal);
    double push = GLASS_INDEX - 1 + GLASS_GRAZING_PUSH * (1 - cosine * cosine);
    return vector_unit(vector_step(vector_scale(ray, length), normal, -push));
}

/* Takes a ray through the liquid, as glass_body.glsl does. */
static void pass_through(const Vessel *vessel, Vector *point, Vector *ray, Vector normal) {
    const Form *form = vessel->liquid.form;
    if (form->is_box)
        return;

    /* A normal's part along each axis of the form is its part along that half side. */
    double parts[3];
    for (int i = 0; i < 3; i++)
        parts[i] = vector_dot(normal, affine_direction(&vessel->from_mesh, form->axes[i]));
    Vector gradient = vector_unit(vector_of(parts));
    gradient = vector_scale(gradient, form_reach(affine_point(&vessel->to_form, *point), gradient));

    Vector inside = refracted(*ray, normal, 1);
    Vector step = affine_direction(&vessel->to_form, inside);
    Vector curving = {step.x, form->bulge * step.y, step.z};
    double path = clamp(-2 * vector_dot(gradient, step) / greater(vector_dot(step, curving), GLASS_POLE), 0,
                        GLASS_LONGEST_PATH);

    Vector far_normal =
        vector_unit(affine_normal_back(&vessel->to_form, vector_step(gradient, curving, path)));
    *point = vector_step(*point, inside, path);
    *ray = refracted(inside, far_normal, GLASS_INDEX);
}

static void add_light(Vessel *vessel, Vector place, Vector color) {
    double x = place.x - 0.5, y = place.y - 0.5;
    if (!(x >= 0 && x < SHADOW_COLUMNS - 1 && y >= 0 && y < SHADOW_ROWS - 1))
        return;

    int column = (int)x, row = (int)y;
    for (int corner = 0; corner < 4; corner++) {
        int right = corner % 2, down = corner / 2;
        double share = (1 - fabs(x - column - right)) * (1 - fabs(y - row - down));
        float *light = vessel->light[0][(row + down) * SHADOW_COLUMNS + column + right];
        vector_store(light, vector_step(vector_load(light), color, share));
    }
}

static void shade_under_glass(Vessel *vessel, Vector lamp) {
    double alpha = vessel->config->material.glass_color.a;
    double least = alpha == 0 ? 0 : fmax(EMPTY_DARKNESS, alpha * alpha);

    for (int i = 0; i < GRID_CELLS && least > 0; i++) {
        const GridCell *cell = &vessel->grid[i];
        if (cell->nearness == -INFINITY)
            continue;

        double grazing = 1 - fabs(vector_dot(lamp, grid_normal(vessel, &vessel->glass, cell)));
        vessel->light[0][i][SHADE] =
            (float)(DARKNESS * (least + (1 - least) * grazing) * fading(cell->nearness));
    }
}

static void focus_through_liquid(Vessel *vessel, Vector lamp) {
    const ContainerMaterial *material = &vessel->config->material;
    const double channels[3] = {material->color.r, material->color.g, material->color.b};
    double tint[3];
    for (int i = 0; i < 3; i++)
        tint[i] = pow(srgb_to_linear((float)channels[i]), SPOT_PATH * material->color.a) *
                  (1 - material->cloudiness);

    for (int i = 0; i < GRID_CELLS; i++) {
        const GridCell *cell = &vessel->grid[i];
        if (cell->nearness == -INFINITY)
            continue;

        Vector point = grid_point(&vessel->liquid, cell);
        double height = plane_at(vessel->level, point);
        if (height > 1)
            continue;

        /* Light that comes in a little above the liquid falls on its top, and is scattered. */
        float *shade = &vessel->light[0][i][SHADE];
        *shade = (float)greater(*shade, DARKNESS * fading(cell->nearness) * lesser(2 - 2 * height, 1));
        if (height > -vessel->head || vessel_over_floor(vessel, point) < 0)
            continue;

        Vector ray = lamp;
        Vector normal = grid_normal(vessel, &vessel->liquid, cell);
        pass_through(vessel, &point, &ray, normal);
        if (ray.y >= 0)
            continue;

        /* What grazes the glass is mostly mirrored, and what goes far is spread too thin for the grid. */
        double travel = (point.y - vessel->ground) / -ray.y / SPOT_REACH;
        double share = fabs(vector_dot(lamp, normal)) / (1 + travel * travel);
        add_light(vessel, landing(vessel, point, ray), vector_scale(vector_of(tint), share));
    }
}

/* The sky is hidden too, close under the vessel. */
static void shade_contact(Vessel *vessel) {
    draw_along(vessel, &vessel->glass, (Vector){0, -1, 0}, -1);
    for (int i = 0; i < GRID_CELLS; i++) {
        double closeness = 1 + vessel->grid[i].nearness / CONTACT_HEIGHT;
        if (closeness > 0)
            vessel->light[0][i][SHADE] =
                (float)greater(vessel->light[0][i][SHADE], CONTACT_DARKNESS * lesser(closeness, 1));
    }
}

/* Each cell becomes the mean of itself, the cell `step` before it, and the one after. */
static void blur(float (*restrict to)[4], float (*restrict from)[4], int step) {
    memset(to, 0, sizeof(float[GRID_CELLS][4]));
    for (int i = step; i < GRID_CELLS - step; i++) {
        for (int channel = 0; channel < 4; channel++)
            to[i][channel] =
                (from[i - step][channel] + from[i][channel] + from[i + step][channel]) * (1.0f / 3);
    }
}

static void soften(Vessel *vessel) {
    for (int round = 0; round < BLURS; round++) {
        blur(vessel->light[1], vessel->light[0], 1);
        blur(vessel->light[0], vessel->light[1], SHADOW_COLUMNS);
    }
}

/* The spot lies over the shade, and both fade out at the picture's edges. */
static void write_pixels(Vessel *vessel, double strength) {
    const float fading_cells = 3;
    for (int i = 0; i < GRID_CELLS; i++) {
        int column = i % SHADOW_COLUMNS, row = i / SHADOW_COLUMNS;
        int from_edge =
            int_min(int_min(column, SHADOW_COLUMNS - 1 - column), int_min(row, SHADOW_ROWS - 1 - row));
        double scale = UINT8_MAX * strength * lesser(from_edge / fading_cells, 1);

        const float *light = vessel->light[0][i];
        double cover = 0;
        for (int channel = 0; channel < 3; channel++) {
            double exposure = SPOT_GAIN * light[channel];
            double spot = 1 - 1 / (1 + exposure * (1 + exposure));
            vessel->shadow.pixels[i][channel] = (uint8_t)(scale * spot + 0.5);
            cover = greater(cover, spot);
        }
        vessel->shadow.pixels[i][3] = (uint8_t)(scale * (cover + (1 - cover) * light[SHADE]) + 0.5);
    }
}

void vessel_cast_shadow(Vessel *vessel) {
    double strength = strength_of(vessel);
    vessel->shadow.shows = strength > 0;
    if (!vessel->shadow.shows)
        return;

    place_picture(vessel);
    memset(vessel->light[0], 0, sizeof vessel->light[0]);

    Vector lamp = vector_unit((Vector){LEAN_X, -1, LEAN_Z});
    draw_along(vessel, &vessel->glass, lamp, 1);
    shade_under_glass(vessel, lamp);

    if (vessel->has_liquid && !container_is_opaque(vessel->config)) {
        if (vessel->is_hollow)
            draw_along(vessel, &vessel->liquid, lamp, 1);
        focus_through_liquid(vessel, lamp);
    }

    shade_contact(vessel);
    soften(vessel);
    write_pixels(vessel, strength);
    tip_picture(vessel);
}
