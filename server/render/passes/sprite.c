#include "render/passes/sprite.h"

#include <cglm/mat4.h>

static bool prepare(Drawing *drawing, mat4 to_clip, const Box *box, const double margin[2],
                    const Asset *image, const SpriteMaterial *material, const FlatShape *shape) {
    static const char *const variants[][2] = {
        {"", "IMAGE"}, {"CIRCLE", "CIRCLE IMAGE"}, {"POLYGON", "POLYGON IMAGE"}};
    const Programs *programs = drawing->programs;
    if (!program_use(drawing->programs, "flat", variants[shape->outline][image != NULL], drawing->error))
        return false;
    uniform_matrix(programs, "to_clip", to_clip);
    uniform_set(programs, "box", (box->low[0] + box->high[0]) / 2, (box->low[1] + box->high[1]) / 2,
                (box->high[0] - box->low[0]) / 2, (box->high[1] - box->low[1]) / 2);
    uniform_set(programs, "margin", margin[0], margin[1], 0, 0);
    uniform_color(programs, "color", &material->color);
    if (shape->outline == OUTLINE_POLYGON) {
        uniform_array(programs, "edges", shape->edges[0], shape->edge_count);
        uniform_bits(programs, "edge_count", (uint32_t[4]){(uint32_t)shape->edge_count});
    }
    if (image) {
        uniform_sampler(programs, "image", 0);
        if (!cache_bind_image(drawing->cache, image, material->filter == FILTER_NEAREST))
            return error_no_memory(drawing->error);
    }
    return true;
}

bool sprite_draw_on_screen(Drawing *drawing, const Asset *image, double half_width, double half_height) {
    mat4 flip = GLM_MAT4_IDENTITY_INIT;
    flip[1][1] = -1;
    Box box = {{-half_width, -half_height}, {half_width, half_height}};
    if (!prepare(drawing, flip, &box, (double[]){0, 0}, image, &(SpriteMaterial){.color = {1, 1, 1, 1}},
                 &(FlatShape){OUTLINE_BOX}))
        return false;
    drawing_quad();
    return true;
}

bool flat_draw(Drawing *drawing, const ViewItem *item, const SpriteMaterial *material,
               const FlatShape *shape) {
    mat4 to_eye, to_clip;
    double margin[3];
    const Asset *image = item->assets[0];
    projection_of_pose(&drawing->projection, &item->pose, to_eye, to_clip);
    drawing_edge_margin(drawing, item, margin);
    if (!prepare(drawing, to_clip, &item->bounds, margin, image, material, shape))
        return false;
    drawing_flat_quad(drawing, item, material->color.a == 1 && (!image || image->image.opaque));
    return true;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage =
                        ((const SpriteConfig *)item->config)->foreground ? STAGE_FOREGROUND : STAGE_SCENE,
                    .still = !item->gliding && !drawing_reaches_solids(drawing, item)};
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    return flat_draw(drawing, item, &((const SpriteConfig *)item->config)->material,
                     &(FlatShape){OUTLINE_BOX});
}

const Pass sprite_pass = {&sprite_type, traits, draw, 15};
