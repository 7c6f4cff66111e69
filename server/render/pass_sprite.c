#include "render/pass_sprite.h"

#include <cglm/mat4.h>

static bool draw_quad(Drawing *drawing, mat4 to_clip, const Box *box, const double margin[2],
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
    drawing_quad();
    return true;
}

bool sprite_draw_on_screen(Drawing *drawing, const Asset *image, double half_width, double half_height) {
    mat4 flip = GLM_MAT4_IDENTITY_INIT;
    flip[1][1] = -1;
    Box box = {{-half_width, -half_height}, {half_width, half_height}};
    return draw_quad(drawing, flip, &box, (double[]){0, 0}, image, &(SpriteMaterial){.color = {1, 1, 1, 1}},
                     &(FlatShape){OUTLINE_BOX});
}

bool flat_draw(Drawing *drawing, const ViewItem *item, const SpriteMaterial *material,
               const FlatShape *shape) {
    const Projection *projection = &drawing->projection;
    mat4 to_eye, to_clip;
    projection_of_pose(projection, &item->pose, to_eye, to_clip);
    /* The quad grows by a pixel or two, to give the smoothed edge room. */
    double depths[2], margin[2];
    projection_depths(projection, item, depths);
    for (int axis = 0; axis < 2; axis++) {
        double along[3] = {to_eye[axis][0], to_eye[axis][1], to_eye[axis][2]};
        double seen = hypot(vector_dot(along, projection->right), vector_dot(along, projection->up));
        margin[axis] = 1.5 * projection_pixel_size(projection, depths[1]) /
                       fmax(seen, fmax(0.1 * fabs(item->pose.scale[axis]), 1e-9));
    }
    return draw_quad(drawing, to_clip, &item->bounds, margin, item->assets[0], material, shape);
}

/* An opaque floor or wall that reaches into the scene can hide part of a solid. */
static bool hides_solids(const Drawing *drawing, const ViewItem *item) {
    const SpriteConfig *config = item->config;
    double depths[2];
    projection_depths(&drawing->projection, item, depths);
    return drawing->has_depth && depths[1] - depths[0] > 1e-6 && config->material.color.a == 1 &&
           (!item->assets[0] || item->assets[0]->image.opaque);
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.stage =
                        ((const SpriteConfig *)item->config)->foreground ? STAGE_FOREGROUND : STAGE_SCENE,
                    .still = !item->gliding && !hides_solids(drawing, item)};
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    glDepthMask(hides_solids(drawing, item));
    bool ok =
        flat_draw(drawing, item, &((const SpriteConfig *)item->config)->material, &(FlatShape){OUTLINE_BOX});
    glDepthMask(GL_FALSE);
    return ok;
}

const Pass sprite_pass = {&sprite_type, traits, draw};
