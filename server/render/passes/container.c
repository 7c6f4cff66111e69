/* A container is its mesh drawn three times: the back faces as the liquid's top, the front faces as its body,
 * and the front faces again, a little larger, as glass. */
#include <cglm/mat4.h>

#include "render/pass.h"
#include "scene/types/container/container.h"

/* Of the vessel's narrowest side. */
#define GLASS_THICKNESS 0.035

static bool use_variant(Drawing *drawing, const ViewItem *item, const char *variant) {
    if (!program_use(drawing->programs, "container", variant, drawing->error))
        return false;
    const ContainerConfig *config = item->config;
    const LiquidPlane *plane = item->data;
    const Programs *programs = drawing->programs;
    double linear[3][3], narrowest = INFINITY, largest = 0, local[3];
    pose_linear(&item->pose, linear);
    for (int i = 0; i < 3; i++) {
        double side = (item->bounds.high[i] - item->bounds.low[i]) * fabs(item->pose.scale[i]);
        narrowest = fmin(narrowest, side);
        largest = fmax(largest, side);
        local[i] = plane->slope[0] * linear[0][i] + linear[1][i] + plane->slope[1] * linear[2][i];
    }
    drawing_set_pose(drawing, &item->pose);
    uniform_set(programs, "plane", local[0], local[1], local[2], -plane->level);
    uniform_set(programs, "given.sizes", GLASS_THICKNESS * narrowest, config->material.foam_width,
                1 / fmax(narrowest, 1e-12), config->fill == 1 ? largest : 0);
    uniform_set(programs, "given.options", config->material.rim_power, !drawing->multisampled, 0, 0);
    return true;
}

/* Where in the frame the liquid's top can be, and where any of it can. The rest of the mesh would be shaded
 * only to be thrown away. */
static void find_liquid(const Drawing *drawing, const ViewItem *item, PixelBox *top, PixelBox *all) {
    const LiquidPlane *plane = item->data;
    const double *position = item->pose.position;
    Box world = box_posed(&item->bounds, &item->pose);
    *top = *all = (PixelBox){drawing->projection.width, drawing->projection.height, 0, 0};
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&world, corner, point);
        if (corner & 2) {
            point[1] = position[1] + plane->level - plane->slope[0] * (point[0] - position[0]) -
                       plane->slope[1] * (point[2] - position[2]);
            projection_include_point(&drawing->projection, point, top);
        }
        projection_include_point(&drawing->projection, point, all);
    }
}

static bool draw_liquid(Drawing *drawing, const ViewItem *item) {
    const ContainerMaterial *material = &((const ContainerConfig *)item->config)->material;
    const Programs *programs = drawing->programs;
    Color top = material->top_color;
    top.a *= material->color.a;
    if (!use_variant(drawing, item, "TOP"))
        return false;
    uniform_color(programs, "given.color", &top);
    PixelBox top_box, all_box;
    find_liquid(drawing, item, &top_box, &all_box);
    drawing_narrow(drawing, material->color.a == 1 ? top_box : all_box);
    drawing_triangles(item, FACES_BACK, true);
    if (!use_variant(drawing, item, "BODY"))
        return false;
    uniform_color(programs, "given.color", &material->color);
    uniform_color(programs, "given.foam_color", &material->foam_color);
    uniform_color(programs, "given.rim_color", &material->rim_color);
    uniform_color(programs, "given.glow_color", &material->glow_color);
    drawing_narrow(drawing, all_box);
    drawing_triangles(item, FACES_FRONT, true);
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_glass(Drawing *drawing, const ViewItem *item) {
    if (!use_variant(drawing, item, "GLASS"))
        return false;
    uniform_color(drawing->programs, "given.color",
                  &((const ContainerConfig *)item->config)->material.glass_color);
    drawing_triangles(item, FACES_FRONT, false);
    return true;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    const ContainerConfig *config = item->config;
    if (!drawing_begin_mesh(drawing, item, 3))
        return false;
    glDepthMask(GL_TRUE);
    bool ok = config->fill == 0 || draw_liquid(drawing, item);
    glDepthMask(GL_FALSE);
    ok = ok && (config->material.glass_color.a == 0 || draw_glass(drawing, item));
    drawing_end_mesh();
    return ok;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.solid = true};
}

const Pass container_pass = {&container_type, traits, draw, 40};
