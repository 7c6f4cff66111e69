#include "render/passes/sprite.h"

#include <assert.h>
#include <cglm/mat4.h>
#include <stdio.h>

/* Where a flat shape lies. */
typedef struct {
    mat4 to_clip;
    Box box;          /* in its own space */
    double margin[3]; /* drawn beyond the box, for the smoothed edge */
} FlatPlace;

static bool use_shape(Drawing *drawing, const FlatShape *shape, bool has_image) {
    static const char *const variants[][2] = {[OUTLINE_BOX] = {"", "IMAGE"},
                                              [OUTLINE_CIRCLE] = {"CIRCLE", "CIRCLE IMAGE"},
                                              [OUTLINE_POLYGON] = {"POLYGON", "POLYGON IMAGE"},
                                              [OUTLINE_CONCAVE] = {"CONCAVE", "CONCAVE IMAGE"}};
    char variant[PROGRAM_KEY_SIZE];
    snprintf(variant, sizeof variant, "%s%s", variants[shape->outline][has_image],
             drawing_cut_variant(drawing));
    if (!program_use(drawing->programs, "flat", variant, drawing->error))
        return false;

    if (shape->edge_count > 0) {
        assert(shape->edge_count <= OUTLINE_EDGES);
        uniform_array(drawing->programs, "edges", shape->edges[0], shape->edge_count);
        uniform_bits(drawing->programs, "edge_count", (uint32_t[4]){(uint32_t)shape->edge_count});
    }
    return true;
}

static void set_place(const Programs *programs, FlatPlace *place) {
    const double *low = place->box.low, *high = place->box.high;
    uniform_matrix(programs, "to_clip", place->to_clip);
    uniform_set(programs, "box", (low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (high[0] - low[0]) / 2,
                (high[1] - low[1]) / 2);
    uniform_set(programs, "margin", place->margin[0], place->margin[1], 0, 0);
}

/* `image` may be NULL. */
static bool set_material(Drawing *drawing, const SpriteMaterial *material, const Asset *image) {
    uniform_color(drawing->programs, "color", &material->color);
    if (!image)
        return true;

    uniform_sampler(drawing->programs, "image", 0);
    return drawing_bind_image(drawing, image, material->filter == FILTER_NEAREST);
}

bool sprite_draw_on_screen(Drawing *drawing, const Asset *image, double half_width, double half_height) {
    FlatPlace place = {.to_clip = GLM_MAT4_IDENTITY_INIT,
                       .box = {{-half_width, -half_height}, {half_width, half_height}}};
    place.to_clip[1][1] = -1; /* the frame's top row comes first */

    if (!use_shape(drawing, &(FlatShape){OUTLINE_BOX}, true))
        return false;
    set_place(drawing->programs, &place);
    if (!set_material(drawing, &(SpriteMaterial){.color = {1, 1, 1, 1}}, image))
        return false;

    drawing_quad(drawing);
    return true;
}

bool flat_draw(Drawing *drawing, const ViewItem *item, const SpriteMaterial *material,
               const FlatShape *shape) {
    const Asset *image = item->assets[0];
    FlatPlace place = {.box = item->bounds};
    mat4 to_eye;
    projection_of_pose(&drawing->projection, &item->pose, to_eye, place.to_clip);
    drawing_edge_margin(drawing, item, place.margin);

    if (!use_shape(drawing, shape, image != NULL))
        return false;
    set_place(drawing->programs, &place);
    if (!set_material(drawing, material, image))
        return false;

    bool opaque = material->color.a == 1 && (!image || image->image.opaque);
    drawing_flat_quad(drawing, item, opaque);
    return true;
}

Cost flat_cost(const ViewItem *item, size_t edges) {
    double pixel = item->assets[0] ? 15 : 8;
    return (Cost){.setup = 10000, .pixel = pixel + 3 * (double)edges};
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.still = !item->gliding && !drawing_reaches_solids(drawing, item)};
}

/* A flat thing on waves would have them break through it. So it is moved towards the eye, and shrunk to cover
 * the same pixels: only its depth changes. */
static ViewItem clear_of_waves(const Projection *projection, const ViewItem *item) {
    const double lift_share = 0.35; /* of its diagonal */
    Box world = box_posed(&item->bounds, &item->pose);
    double lift = lift_share * vector_length(vector_sub(vector_of(world.high), vector_of(world.low)));

    ViewItem lifted = *item;
    Vector position = vector_of(item->pose.position);
    if (!projection->perspective) {
        double room =
            vector_dot(vector_sub(position, vector_of(projection->eye)), vector_of(projection->forward)) -
            projection->near;
        vector_put(lifted.pose.position,
                   vector_step(position, vector_of(projection->forward), -fmin(lift, room / 2)));
        return lifted;
    }

    Vector to_eye = vector_sub(vector_of(projection->eye), position);
    double share = fmin(lift / vector_length(to_eye), 0.5);
    vector_put(lifted.pose.position, vector_step(position, to_eye, share));
    vector_put(lifted.pose.scale, vector_scale(vector_of(item->pose.scale), 1 - share));
    return lifted;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const SpriteConfig *config = item->config;
    ViewItem lifted;
    if (*config->placement.floats_on && drawing->has_depth && item_lies_down(item)) {
        lifted = clear_of_waves(&drawing->projection, item);
        item = &lifted;
    }
    return flat_draw(drawing, item, &config->material, &(FlatShape){OUTLINE_BOX});
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    return flat_cost(item, 0);
}

const Pass sprite_pass = {.type = &sprite_type, .traits = traits, .draw = draw, .cost = cost};
