/* A container is its mesh drawn three times: the back faces as the liquid's top, the front faces as its body,
 * and the front faces again, a little larger, as glass. */
#include "scene/types/container/container.h"
#include "render/pass.h"

#define GLASS_THICKNESS 0.035 /* of the vessel's narrowest side */
#define LEAST_WIDTH 1e-12     /* m */

enum { MESH_ATTRIBUTES = 3 }; /* position, normal and seamless normal */
enum { UPPER_CORNER = 2 };    /* the bit of box_corner's number that stands for y */

static const ContainerMaterial *material_of(const ViewItem *item) {
    return &((const ContainerConfig *)item->config)->material;
}

/* The height of a point over the liquid is y + slope[0] x + slope[1] z - level, in world axes. Putting
 * `linear` times the point for x, y and z gives the same plane in the mesh's own. */
static void set_plane(const Programs *programs, const ViewItem *item) {
    const LiquidPlane *plane = item->data;
    double linear[3][3];
    pose_linear(&item->pose, linear);

    double local[3];
    for (int i = 0; i < 3; i++)
        local[i] = plane->slope[0] * linear[0][i] + linear[1][i] + plane->slope[1] * linear[2][i];
    uniform_set(programs, "plane", local[0], local[1], local[2], -plane->level);
}

static void set_sizes(const Programs *programs, const ViewItem *item) {
    double narrowest = INFINITY;
    double largest = 0;
    for (int i = 0; i < 3; i++) {
        double side = (item->bounds.high[i] - item->bounds.low[i]) * fabs(item->pose.scale[i]);
        narrowest = fmin(narrowest, side);
        largest = fmax(largest, side);
    }

    /* A full vessel is cut well above its top, so that rounding leaves no hole there. */
    const ContainerConfig *config = item->config;
    double cut_height = config->fill == 1 ? largest : 0;
    double per_width = 1 / fmax(narrowest, LEAST_WIDTH);
    uniform_set(programs, "given.sizes", GLASS_THICKNESS * narrowest, config->material.foam_width, per_width,
                cut_height);
}

static bool use_variant(Drawing *drawing, const ViewItem *item, const char *variant) {
    if (!program_use(drawing->programs, "container", variant, drawing->error))
        return false;

    drawing_set_pose(drawing, &item->pose);
    set_plane(drawing->programs, item);
    set_sizes(drawing->programs, item);

    bool smooths_outline = !drawing->multisampled;
    uniform_set(drawing->programs, "given.options", material_of(item)->rim_power, smooths_outline, 0, 0);
    return true;
}

/* Where in the frame the liquid can be. The rest of the mesh would be shaded only to be thrown away. */
typedef struct {
    PixelBox top, all;
} LiquidBoxes;

/* Takes the box around the vessel, and moves its upper corners onto the liquid's plane. */
static LiquidBoxes find_liquid(const Drawing *drawing, const ViewItem *item) {
    const LiquidPlane *plane = item->data;
    const double *position = item->pose.position;
    Box world = box_posed(&item->bounds, &item->pose);

    PixelBox nothing = {drawing->projection.width, drawing->projection.height, 0, 0};
    LiquidBoxes boxes = {nothing, nothing};

    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&world, corner, point);

        if (corner & UPPER_CORNER) {
            point[1] = position[1] + plane->level - plane->slope[0] * (point[0] - position[0]) -
                       plane->slope[1] * (point[2] - position[2]);
            projection_include_point(&drawing->projection, point, &boxes.top);
        }
        projection_include_point(&drawing->projection, point, &boxes.all);
    }
    return boxes;
}

static bool draw_top(Drawing *drawing, const ViewItem *item) {
    if (!use_variant(drawing, item, "TOP"))
        return false;

    const ContainerMaterial *material = material_of(item);
    Color color = material->top_color;
    color.a *= material->color.a;
    uniform_color(drawing->programs, "given.color", &color);

    /* An opaque body hides all the back faces but those seen through the top. */
    LiquidBoxes boxes = find_liquid(drawing, item);
    drawing_narrow(drawing, material->color.a == 1 ? boxes.top : boxes.all);
    drawing_triangles(drawing, item, FACES_BACK, true);
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_body(Drawing *drawing, const ViewItem *item) {
    if (!use_variant(drawing, item, "BODY"))
        return false;

    const ContainerMaterial *material = material_of(item);
    uniform_color(drawing->programs, "given.color", &material->color);
    uniform_color(drawing->programs, "given.foam_color", &material->foam_color);
    uniform_color(drawing->programs, "given.rim_color", &material->rim_color);
    uniform_color(drawing->programs, "given.glow_color", &material->glow_color);

    drawing_narrow(drawing, find_liquid(drawing, item).all);
    drawing_triangles(drawing, item, FACES_FRONT, true);
    drawing_narrow(drawing, drawing->clip);
    return true;
}

static bool draw_liquid(Drawing *drawing, const ViewItem *item) {
    const ContainerConfig *config = item->config;
    if (config->fill == 0)
        return true;

    glDepthMask(GL_TRUE);
    bool drawn = draw_top(drawing, item);
    if (drawn)
        drawn = draw_body(drawing, item);
    glDepthMask(GL_FALSE);
    return drawn;
}

static bool draw_glass(Drawing *drawing, const ViewItem *item) {
    const Color *color = &material_of(item)->glass_color;
    if (color->a == 0)
        return true;
    if (!use_variant(drawing, item, "GLASS"))
        return false;

    uniform_color(drawing->programs, "given.color", color);
    drawing_triangles(drawing, item, FACES_FRONT, false);
    return true;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    if (!drawing_begin_mesh(drawing, item, MESH_ATTRIBUTES))
        return false;

    bool drawn = draw_liquid(drawing, item);
    if (drawn)
        drawn = draw_glass(drawing, item);

    drawing_end_mesh();
    return drawn;
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.solid = true};
}

const Pass container_pass = {.type = &container_type,
                             .traits = traits,
                             .draw = draw,
                             .pixel_work = 40,
                             .triangles = item_mesh_triangles};
