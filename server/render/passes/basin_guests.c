#include "render/passes/basin_guests.h"

#include <cglm/mat4.h>
#include <stdlib.h>

#include "scene/types/container/container.h"

/* As shares of the basin's side. */
#define WAVE_ROOM 0.012 /* the sunken layer goes this far over the resting surface, for crests to cover */
#define SWAY 0.045      /* how far a slope of 1 moves what is seen under it */

#define LEAST_DIP 0.01 /* of an orthographic camera's line of sight, to see the surface at all */
#define CLEAR_WORK 4   /* a pixel */

/* The layers' box keeps to llvmpipe's tiles, as the pacer's bands do. */
enum { TILE = 64 };

static const TargetRole role_targets[] = {TARGET_MIRRORED, TARGET_SUNKEN, TARGET_SHADOWS};

/* From the centre of the basin's surface. */
static Box box_of(const ViewItem *item, const ViewItem *basin) {
    Box box = box_posed(&item->bounds, &item->pose);
    for (int axis = 0; axis < 3; axis++) {
        box.low[axis] -= basin->pose.position[axis];
        box.high[axis] -= basin->pose.position[axis];
    }
    return box;
}

/* Water is drawn in a later stage, or else is seen only from the side. */
static bool shares_stage(const ViewItem *item, const ViewItem *basin) {
    return item != basin && item->foreground == basin->foreground && passes[pass_of(item)] != &water_pass;
}

bool basin_has_company(const View *view, const ViewItem *item) {
    const BasinConfig *config = item->config;
    for (const ViewItem *other = view->items; other < view->items + view->item_count; other++) {
        if (!shares_stage(other, item))
            continue;

        /* What lies on open water is simply drawn over it. */
        Box box = box_of(other, item);
        bool is_afloat =
            item_lies_down(other) && box.high[1] > -WAVE_ROOM * sqrt(config->size[0] * config->size[1]);
        if (!is_afloat || config->material.sides != BASIN_CUT)
            return true;
    }
    return false;
}

static bool is_over(const Box *box, const Box *water) {
    for (int axis = 0; axis < 3; axis += 2) {
        if (fabs(box->low[axis] + box->high[axis]) / 2 > water->high[axis])
            return false;
    }
    return true;
}

/* Such as the ground that the basin is set in. */
static bool surrounds(const Box *box, const Box *water) {
    for (int axis = 0; axis < 3; axis += 2) {
        if (box->low[axis] > water->low[axis] || box->high[axis] < water->high[axis])
            return false;
    }
    return true;
}

bool is_guest(const BasinShape *shape, const ViewItem *item, GuestRole role) {
    if (!shares_stage(item, shape->item) || item->type == &basin_type)
        return false;

    Box box = box_of(item, shape->item);
    double middle = (box.low[1] + box.high[1]) / 2, room = WAVE_ROOM * shape->side;
    const Placement *placement = item->config; /* a stream has none */
    bool floats = placement && *placement->floats_on != '\0';
    bool is_afloat = item_lies_down(item) && (floats || fabs(middle) < room);
    if (box.high[1] < shape->water.low[1] || (is_afloat && surrounds(&box, &shape->water)))
        return false;

    if (role == GUEST_MIRRORED)
        return shape->material->reflectivity > 0 && !is_afloat && box.high[1] > 0;
    if (!is_over(&box, &shape->water))
        return false;
    if (role == GUEST_SUNKEN)
        return !is_afloat && box.low[1] < 0;
    return shape->material->shadows > 0;
}

typedef struct {
    const ViewItem *item;
    double depth;
} Guest;

static int compare_guests(const void *left, const void *right) {
    const Guest *a = left, *b = right;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    return a->item < b->item ? -1 : 1;
}

/* Far to near. Returns how many there are. */
static size_t list_guests(const Drawing *layer, const BasinShape *shape, GuestRole role, Guest *guests) {
    size_t count = 0;
    for (size_t i = 0; i < layer->view->item_count; i++) {
        const ViewItem *item = &layer->view->items[i];
        if (!is_guest(shape, item, role))
            continue;

        double depths[2];
        projection_depths(&layer->projection, item, depths);
        guests[count] = (Guest){item, depths[0] + depths[1]};
        count++;
    }
    qsort(guests, count, sizeof *guests, compare_guests);
    return count;
}

static void set_enabled(GLenum feature, bool enabled) {
    if (enabled)
        glEnable(feature);
    else
        glDisable(feature);
}

/* Once the pacer has paused, the target may have no buffers yet; nor will anything be drawn. */
static void bind_target(const Drawing *drawing) {
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[drawing->target]->framebuffer);
    set_enabled(GL_DEPTH_TEST, drawing->has_depth);
    set_enabled(GL_STENCIL_TEST, drawing->treatment.mark || drawing->treatment.only_on_mark);
}

static bool clear_layer(Drawing *layer) {
    if (!drawing_need_target(layer, layer->target))
        return false;
    if (layer->pacer.paused)
        return true;
    if (!drawing_need_depth(layer, layer->target))
        return false;

    bind_target(layer);
    glClearColor(0, 0, 0, 0);
    glDepthMask(GL_TRUE);
    if (drawing_claim(layer))
        glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    glDepthMask(GL_FALSE);
    return true;
}

/* Clear glass bends the frame that lies behind it, and a layer has none: so its toon form stands in. */
static bool draw_guest(Drawing *layer, const ViewItem *item) {
    ViewItem guest = *item;
    ContainerConfig toon;
    if (item->type == &container_type) {
        toon = *(const ContainerConfig *)item->config;
        toon.material.style = STYLE_TOON;
        guest.config = &toon;
    }

    const Pass *pass = passes[pass_of(&guest)];
    Cost cost = pass->cost(&layer->projection, layer->view, &guest);
    layer->area = (Area){layer->clip, layer->clip, fmax(cost.pixel, 1)};
    drawing_expect(layer, &guest);
    return pass->draw(layer, &guest);
}

static bool draw_layer(Drawing *layer, const Guest *guests, size_t count) {
    if (!clear_layer(layer))
        return false;

    for (size_t i = 0; i < count && !layer->pacer.paused; i++) {
        if (!draw_guest(layer, guests[i].item))
            return false;
    }
    return true;
}

bool draw_guests(Drawing *drawing, const BasinShape *shape, GuestRole role, const Projection *projection,
                 PixelBox box) {
    Guest *guests = malloc(drawing->view->item_count * sizeof *guests);
    if (!guests)
        return error_no_memory(drawing->error);

    Drawing layer = *drawing;
    layer.projection = *projection;
    layer.target = role_targets[role];
    layer.clip = box;
    layer.area = (Area){box, box, CLEAR_WORK};
    layer.main_is_layer = false;
    layer.has_depth = true;
    layer.multisampled = false;
    layer.layers = LAYERS_ALL;
    layer.treatment = (Treatment){0};

    bool drawn = draw_layer(&layer, guests, list_guests(&layer, shape, role, guests));
    free(guests);

    drawing->pacer = layer.pacer;
    memcpy(drawing->targets, layer.targets, sizeof layer.targets);
    bind_target(drawing);
    return drawn;
}

static bool looks_down_on(const Projection *projection, double level) {
    return projection->perspective ? projection->eye[1] > level : projection->forward[1] < -LEAST_DIP;
}

/* Makes the near plane a level one, and keeps what is above it (`kept` 1) or below it (-1). With d the
 * distance past that plane, z = d / reach - w: so z / w is -1 on the plane, and grows along each line of
 * sight that crosses it. In perspective d / w stays under the length of the frame's corner ray. */
static void cut_at_level(Projection *projection, double level, double kept) {
    double reach = 4 * projection->far;
    if (projection->perspective)
        reach = 2 * hypot(1, hypot(projection->half_width, projection->half_height));

    const double distance[4] = {0, kept, 0, kept * (projection->eye[1] - level)};
    for (int column = 0; column < 4; column++)
        projection->matrix[column][2] = (float)(distance[column] / reach) - projection->matrix[column][3];
}

/* The camera's mirror image, with left and right exchanged so that it is a camera like any other. */
static Projection mirrored_projection(const Projection *seen, double level) {
    Projection mirrored = *seen;
    mirrored.eye[1] = 2 * level - seen->eye[1];
    mirrored.forward[1] = -seen->forward[1];
    mirrored.up[1] = -seen->up[1];
    vector_put(mirrored.right, (Vector){-seen->right[0], seen->right[1], -seen->right[2]});

    for (int i = 0; i < 4; i++) {
        mirrored.matrix[1][i] *= -1;
        mirrored.matrix[i][0] *= -1;
    }
    cut_at_level(&mirrored, level, 1);
    return mirrored;
}

/* A ray that comes in at i and goes on at r finds a depth d where a straight one would find d tan r / tan i,
 * which is d cos i / (n cos r). From low down the water is seen more through its side, which lifts nothing.
 */
static Projection sunken_projection(const Projection *seen, const BasinShape *shape) {
    double level = shape->item->pose.position[1], top = level + WAVE_ROOM * shape->side;
    Projection sunken = *seen;
    if (!looks_down_on(seen, top))
        return sunken;

    double cosine = fabs(shape->way.y);
    double seeming = cosine / sqrt(WATER_INDEX * WATER_INDEX - 1 + cosine * cosine);
    double lift = (1 - seeming) * fmin(2 * cosine, 1);

    cut_at_level(&sunken, top, -1);
    mat4 flatten = GLM_MAT4_IDENTITY_INIT;
    flatten[1][1] = (float)(1 - lift);
    flatten[3][1] = (float)(lift * (level - seen->eye[1]));
    glm_mat4_mul(sunken.matrix, flatten, sunken.matrix);
    return sunken;
}

/* Takes in where the item's mirror image is, or where it is under water and up to the surface. */
static void include_guest(const Projection *projection, const BasinShape *shape, const ViewItem *item,
                          GuestRole role, PixelBox *box) {
    ViewItem image = {.bounds = box_of(item, shape->item), .pose = shape->item->pose};
    image.bounds.low[1] = role == GUEST_MIRRORED ? -image.bounds.high[1] : image.bounds.low[1];
    image.bounds.high[1] = WAVE_ROOM * shape->side;
    projection_include(projection, &image, box);
}

static PixelBox with_room_to_sway(const Drawing *drawing, const BasinShape *shape, PixelBox box) {
    int room = 1 + (int)fmin(MOST_SWAYING_SLOPE * SWAY * shape->side / shape->pixel, TILE);
    box =
        (PixelBox){int_max(box.left - room, 0) / TILE * TILE, int_max(box.top - room, 0) / TILE * TILE,
                   (box.right + room + TILE - 1) / TILE * TILE, (box.bottom + room + TILE - 1) / TILE * TILE};
    return pixel_box_overlap(box, drawing_whole(drawing));
}

static GuestLayers plan_layers(const Drawing *drawing, const BasinShape *shape) {
    const Projection *projection = &drawing->projection;
    GuestLayers layers = {.box = projection_empty_box(projection)};
    bool mirrors = looks_down_on(projection, shape->item->pose.position[1]);

    double sunken_count = 0;
    for (size_t i = 0; i < drawing->view->item_count; i++) {
        const ViewItem *item = &drawing->view->items[i];
        if (mirrors && is_guest(shape, item, GUEST_MIRRORED)) {
            include_guest(projection, shape, item, GUEST_MIRRORED, &layers.box);
            layers.has_mirrored = true;
        }
        if (is_guest(shape, item, GUEST_SUNKEN)) {
            include_guest(projection, shape, item, GUEST_SUNKEN, &layers.box);
            layers.has_sunken = true;

            Box box = box_of(item, shape->item);
            double depth = -(fmax(box.low[1], shape->water.low[1]) + fmin(box.high[1], 0)) / 2;
            sunken_count++;
            layers.sunken_depth += (depth - layers.sunken_depth) / sunken_count;
        }
    }
    if (pixel_box_is_empty(layers.box))
        return (GuestLayers){0};

    layers.box = with_room_to_sway(drawing, shape, layers.box);
    double pixels = fmin(SWAY * shape->side / shape->pixel, TILE / MOST_SWAYING_SLOPE);
    for (size_t along = 0; along < 2; along++) {
        layers.sway[2 * along] = pixels * projection->right[2 * along];
        layers.sway[2 * along + 1] = -pixels * projection->up[2 * along];
    }
    return layers;
}

bool basin_draw_layers(Drawing *drawing, const BasinShape *shape, GuestLayers *layers) {
    *layers = plan_layers(drawing, shape);
    PixelBox box = layers->box;

    if (layers->has_mirrored) {
        Projection mirrored = mirrored_projection(&drawing->projection, shape->item->pose.position[1]);
        PixelBox exchanged = {mirrored.width - box.right, box.top, mirrored.width - box.left, box.bottom};
        if (!draw_guests(drawing, shape, GUEST_MIRRORED, &mirrored, exchanged))
            return false;
    }
    if (!layers->has_sunken)
        return true;

    Projection sunken = sunken_projection(&drawing->projection, shape);
    return draw_guests(drawing, shape, GUEST_SUNKEN, &sunken, box);
}

/* Each is taken to cover as much of a layer as it does of the frame. */
double basin_guests_work(const Projection *projection, const View *view, const BasinShape *shape) {
    double work = 0;
    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        int roles = 0;
        for (GuestRole role = 0; role < GUEST_ROLE_COUNT; role++)
            roles += is_guest(shape, item, role);
        if (roles == 0)
            continue;

        Cost cost = passes[pass_of(item)]->cost(projection, view, item);
        PixelBox box = projection_empty_box(projection);
        projection_include(projection, item, &box);
        double pixel_work = cost.pixel * (1 + cost.repeats) * pixel_box_area(box);
        work += roles * (cost.setup + cost.vertex_work + TRIANGLE_WORK * cost.triangles + pixel_work);
    }
    return work;
}
