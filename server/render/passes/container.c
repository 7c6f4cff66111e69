/* The liquid is a closed mesh drawn twice: its back faces as the top, and its front faces as the body. Around
 * it goes either the same mesh, a little larger, as glass; or, if the liquid lies in a cavity, the vessel's
 * own mesh. That is the toon style; the clear one is in glass/. */
#include "scene/types/container/container.h"

#include <stdio.h>

#include "render/passes/glass/glass.h"

#define GLASS_THICKNESS 0.035 /* of the vessel's narrowest side */
#define LEAST_WIDTH 1e-12     /* m */

/* Over this alpha a vessel is too dense for its surfaces to be blended in any order. */
#define DENSE_ALPHA 0.5

enum { MESH_ATTRIBUTES = 3 }; /* position, normal and seamless normal */
enum { UPPER_CORNER = 2 };    /* the bit of box_corner's number that stands for y */

static const ContainerMaterial *material_of(const ViewItem *item) {
    return &((const ContainerConfig *)item->config)->material;
}

static bool is_clear(const ViewItem *item) {
    return material_of(item)->style == STYLE_CLEAR;
}

static bool has_cavity(const ViewItem *item) {
    return item->assets[CONTAINER_CAVITY] != NULL;
}

static bool has_liquid(const ViewItem *item) {
    return ((const ContainerConfig *)item->config)->fill > 0;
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

static double side_of(const ViewItem *item, int axis) {
    return (item->bounds.high[axis] - item->bounds.low[axis]) * fabs(item->pose.scale[axis]);
}

static double narrowest_side(const ViewItem *item) {
    return fmin(side_of(item, 0), fmin(side_of(item, 1), side_of(item, 2)));
}

static void set_sizes(const Programs *programs, const ViewItem *item) {
    double narrowest = narrowest_side(item);
    double largest = fmax(side_of(item, 0), fmax(side_of(item, 1), side_of(item, 2)));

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

    /* The shader finds an outline by the normals. Those of a modelled cup are often smoothed right across its
     * corners, and would show outlines where there are none. */
    bool smooths_outline = !drawing->multisampled && !has_cavity(item);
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

/* The liquid writes depth. In a cavity its faces coincide with the vessel's, so they are moved `away` from
 * the eye by the least that the depth buffer can tell; -1 is towards it. */
static bool draw_liquid_faces(Drawing *drawing, const ViewItem *item, Faces faces, bool with_caps,
                              PixelBox box, float away) {
    if (!drawing_begin_asset(drawing, item, container_space(item->assets), MESH_ATTRIBUTES))
        return false;

    if (has_cavity(item)) {
        glEnable(GL_POLYGON_OFFSET_FILL);
        glPolygonOffset(away, 2 * away);
    }
    glDepthMask(GL_TRUE);
    drawing_narrow(drawing, box);

    drawing_triangles(drawing, item, faces, with_caps);

    drawing_narrow(drawing, drawing->clip);
    glDepthMask(GL_FALSE);
    glDisable(GL_POLYGON_OFFSET_FILL);
    return true;
}

static bool draw_top(Drawing *drawing, const ViewItem *item) {
    if (!has_liquid(item))
        return true;
    if (!use_variant(drawing, item, "TOP"))
        return false;

    const ContainerMaterial *material = material_of(item);
    Color color = material->top_color;
    color.a *= material->color.a;
    uniform_color(drawing->programs, "given.color", &color);

    /* An opaque body hides all the back faces but those seen through the top, or through a mouth. */
    LiquidBoxes boxes = find_liquid(drawing, item);
    bool only_top_shows = material->color.a == 1 && !has_cavity(item);
    return draw_liquid_faces(drawing, item, FACES_BACK, true, only_top_shows ? boxes.top : boxes.all, -1);
}

static bool draw_body(Drawing *drawing, const ViewItem *item) {
    if (!has_liquid(item))
        return true;
    if (!use_variant(drawing, item, "BODY"))
        return false;

    const ContainerMaterial *material = material_of(item);
    uniform_color(drawing->programs, "given.color", &material->color);
    uniform_color(drawing->programs, "given.foam_color", &material->foam_color);
    uniform_color(drawing->programs, "given.rim_color", &material->rim_color);
    uniform_color(drawing->programs, "given.glow_color", &material->glow_color);

    /* A cavity's caps are its mouth, where the liquid meets the air and so looks like its top. */
    return draw_liquid_faces(drawing, item, FACES_FRONT, !has_cavity(item), find_liquid(drawing, item).all,
                             1);
}

/* Readies the vessel's mesh, in the glass's colour. */
static bool begin_vessel(Drawing *drawing, const ViewItem *item, const char *variant) {
    /* A cavity's vessel has a mouth of its own; any other mesh has its flat top left out. */
    const ContainerConfig *config = item->config;
    bool drops_lid = config->open && config->holds == HOLDS_INSIDE;
    char full_variant[PROGRAM_KEY_SIZE];
    snprintf(full_variant, sizeof full_variant, "%s%s", variant, drops_lid ? " OPEN" : "");
    if (!use_variant(drawing, item, full_variant))
        return false;

    uniform_set(drawing->programs, "heights", item->bounds.low[1], item->bounds.high[1], 0, 0);
    uniform_color(drawing->programs, "given.color", &material_of(item)->glass_color);
    return drawing_begin_mesh(drawing, item, MESH_ATTRIBUTES);
}

static bool draw_vessel_back(Drawing *drawing, const ViewItem *item) {
    double alpha = material_of(item)->glass_color.a;
    if (!has_cavity(item) || alpha == 0)
        return true;
    if (!begin_vessel(drawing, item, "VESSEL"))
        return false;

    /* An opaque vessel is drawn whole, and its depth hides what is inside. */
    bool opaque = alpha == 1;
    Faces faces = opaque ? mesh_seen_faces(drawing->begun.mesh) : FACES_BACK;
    glDepthMask(opaque);
    drawing_triangles(drawing, item, faces, false);
    glDepthMask(GL_FALSE);
    return true;
}

/* Leaves the depth of the nearest faces, so that only they are drawn next. */
static void draw_depth_alone(Drawing *drawing, const ViewItem *item) {
    const Color invisible = {0, 0, 0, 0};
    uniform_color(drawing->programs, "given.color", &invisible);

    glDepthMask(GL_TRUE);
    drawing_triangles(drawing, item, FACES_FRONT, false);
    glDepthMask(GL_FALSE);

    uniform_color(drawing->programs, "given.color", &material_of(item)->glass_color);
}

static bool is_dense_vessel(const ViewItem *item) {
    double alpha = material_of(item)->glass_color.a;
    return has_cavity(item) && alpha > DENSE_ALPHA && alpha < 1;
}

static bool is_opaque_vessel(const ViewItem *item) {
    return has_cavity(item) && material_of(item)->glass_color.a == 1;
}

static bool draw_vessel_front(Drawing *drawing, const ViewItem *item) {
    if (material_of(item)->glass_color.a == 0 || is_opaque_vessel(item))
        return true;
    if (!begin_vessel(drawing, item, has_cavity(item) ? "VESSEL" : "GLASS"))
        return false;

    if (is_dense_vessel(item))
        draw_depth_alone(drawing, item);
    drawing_triangles(drawing, item, FACES_FRONT, false);
    return true;
}

static bool draw_layers(Drawing *drawing, const ViewItem *item) {
    if (drawing->layers != LAYERS_FRONT) {
        if (!draw_vessel_back(drawing, item))
            return false;
        if (!draw_top(drawing, item))
            return false;
    }

    if (drawing->layers != LAYERS_BACK) {
        if (!draw_body(drawing, item))
            return false;
        if (!draw_vessel_front(drawing, item))
            return false;
    }
    return true;
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    if (is_clear(item))
        return glass_draw(drawing, item);

    bool drawn = draw_layers(drawing, item);
    drawing_end_mesh();
    return drawn;
}

/* The liquid's plane, which is given about the item's position, in the world. */
static void put_level(const ViewItem *item, double level[4]) {
    const LiquidPlane *plane = item->data;
    Vector normal = {plane->slope[0], 1, plane->slope[1]};
    vector_put(level, normal);
    level[3] = -plane->level - vector_dot(normal, vector_of(item->pose.position));
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    const ContainerMaterial *material = material_of(item);
    bool clear_liquid = has_liquid(item) && material->color.a < 1;
    bool clear_vessel = material->glass_color.a > 0 && !is_opaque_vessel(item);

    Traits traits = {
        .solid = true,
        .meshes = {item->assets[CONTAINER_VESSEL], item->assets[CONTAINER_CAVITY]},
        .swell = GLASS_THICKNESS * narrowest_side(item),
        .translucent = clear_liquid || clear_vessel,
        .veils = clear_liquid || is_dense_vessel(item),
        .layered = true,
    };
    if (is_clear(item)) {
        traits.translucent = true;
        traits.veils = true;
        traits.refracts = true;
    }

    if (has_liquid(item))
        put_level(item, traits.level);
    return traits;
}

/* The liquid is drawn twice. So is a vessel around a cavity, and plain glass once. */
static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    if (is_clear(item))
        return glass_cost(item);

    double vessel_calls = has_cavity(item) ? 2 : 1;
    double triangles = 2.0 * container_space(item->assets)->mesh.triangle_count +
                       vessel_calls * item->assets[CONTAINER_VESSEL]->mesh.triangle_count;
    return (Cost){.setup = 50000, .pixel = 20, .repeats = 1 + vessel_calls, .triangles = triangles};
}

const Pass container_pass = {.type = &container_type, .traits = traits, .draw = draw, .cost = cost};
