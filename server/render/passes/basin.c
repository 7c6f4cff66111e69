/* A basin has no mesh: its shader follows each line of sight to the waves, and on to the floor. So it smooths
 * its own edges, and needs no multisampling. */
#include <cglm/mat4.h>
#include <stdio.h>

#include "media/image/srgb.h"
#include "render/passes/basin_maps.h"
#include "render/passes/drops.h"

#define EDGE_PIXELS 2        /* room for a smoothed edge */
#define SKY_EYE_DISTANCE 1.6 /* sides from which an orthographic camera sees the sky mirrored */
#define OPEN_REACH 4         /* sides that the hollow goes on where it has no wall */
#define DARKEST 1e-4         /* the least light that the water is taken to let through */

/* Pictures to the basin's side, of those that repeat by themselves. */
#define TILES_REPEAT 1.5
#define COBBLES_REPEAT 1.1
#define TILES_IN_PICTURE 24

enum { MIRRORED_UNIT = CAUSTICS_UNIT + 1, SUNKEN_UNIT, BOX_STRIP_VERTICES = 14 };

typedef struct {
    Drawing *drawing;
    BasinShape shape;
    GuestLayers layers;
    double crest; /* as the map has it */
} Painter;

/* One of the three things that basin.frag draws. */
typedef struct {
    const char *variant;
    Box box;  /* that its rays are cast against */
    Box hull; /* that holds what can be seen of it */
} Part;

/* How the picture lies on the floor. */
typedef struct {
    double per_side[2]; /* pictures, along x and z */
    bool repeats;
    bool lines_walls;
    double band; /* the height of the dark tiles under the rim, in sides */
} Flooring;

static Flooring flooring_of(const BasinShape *shape) {
    const BasinMaterial *material = shape->material;
    const Asset *picture = shape->item->assets[0];
    if (!picture)
        return (Flooring){0};

    double aspect = (double)picture->image.width / picture->image.height;
    double width = 2 * shape->water.high[0] / shape->side, length = 1 / width;
    bool tiled = !*material->floor && material->picture == BASIN_TILES;
    bool cobbled = !*material->floor && material->picture == BASIN_COBBLES;

    double along_x = material->floor_repeat / width;
    if (along_x == 0 && (tiled || cobbled))
        along_x = tiled ? TILES_REPEAT : COBBLES_REPEAT;
    if (along_x == 0) {
        along_x = 1 / fmax(width, length * aspect);
        return (Flooring){.per_side = {along_x, along_x * aspect}};
    }

    Flooring flooring = {.per_side = {along_x, along_x * aspect}, .repeats = true, .lines_walls = true};
    if (tiled)
        flooring.band = fmin(2 / (TILES_IN_PICTURE * along_x), -shape->water.low[1] / shape->side / 3);
    return flooring;
}

static void set_paint(const Programs *programs, const char *name, const Color *color, double fourth) {
    uniform_color(programs, name, &(Color){color->r, color->g, color->b, fourth});
}

/* Light from overhead goes through twice the depth, and the murk lies over one depth of it. */
static void set_absorption(const Programs *programs, const BasinShape *shape) {
    const Color *color = &shape->material->water_color;
    const double channels[3] = {color->r, color->g, color->b};
    double depth = -shape->water.low[1] / shape->side;

    float logs[4];
    for (int i = 0; i < 3; i++) {
        double passed = 1 - color->a * (1 - srgb_to_linear((float)channels[i]));
        logs[i] = (float)(log2(fmax(passed, DARKEST)) / (2 * depth));
    }
    logs[3] = (float)(log2(fmax(1 - shape->material->murk, DARKEST)) / depth);
    uniform_array(programs, "given_absorption", logs, 1);
}

static void set_material(const Painter *painter) {
    const Programs *programs = painter->drawing->programs;
    const BasinShape *shape = &painter->shape;
    const BasinMaterial *material = shape->material;
    const Box *water = &shape->water;
    double side = shape->side;
    Flooring flooring = flooring_of(shape);

    uniform_set(programs, "given_extent", water->high[0] / side, -water->low[1] / side, water->high[2] / side,
                painter->crest / side);
    uniform_set(programs, "given_flooring", flooring.per_side[0], flooring.per_side[1], flooring.lines_walls,
                material->refraction);
    uniform_set(programs, "given_sunlight", shape->sun.x, shape->sun.y, shape->sun.z, material->glints);
    set_absorption(programs, shape);

    set_paint(programs, "given_floor_paint", &material->floor_color, material->shadows);
    set_paint(programs, "given_murk_paint", &material->murk_color, flooring.band);
    set_paint(programs, "given_sky_paint", &material->sky_color, material->reflectivity);
    set_paint(programs, "given_horizon_paint", &material->horizon_color, material->clouds);
    set_paint(programs, "given_rim_paint", &material->rim_color, shape->rim.height / side);

    uniform_sampler(programs, "picture", 0);
    uniform_sampler(programs, "waves", WAVES_UNIT);
    uniform_sampler(programs, "caustics", CAUSTICS_UNIT);
}

static void set_camera(const Painter *painter) {
    const Programs *programs = painter->drawing->programs;
    const Projection *projection = &painter->drawing->projection;
    const BasinShape *shape = &painter->shape;

    Pose pose = shape->item->pose;
    vector_put(pose.scale, (Vector){shape->side, shape->side, shape->side});
    mat4 to_eye, to_clip, rows;
    projection_of_pose(projection, &pose, to_eye, to_clip);
    glm_mat4_transpose_to(to_clip, rows);
    uniform_matrix(programs, "to_clip", to_clip);
    uniform_array(programs, "depth_rows", rows[2], 2);

    Vector eye = vector_scale(shape->way, -SKY_EYE_DISTANCE);
    if (projection->perspective)
        eye = vector_divide(shape->eye, shape->side);
    uniform_set(programs, "eye", eye.x, eye.y, eye.z, projection->perspective);
    uniform_set(programs, "forward", shape->way.x, shape->way.y, shape->way.z, 0);
}

static void set_box(const Painter *painter, const char *name, const Box *box, double margin) {
    const BasinShape *shape = &painter->shape;
    float corners[2][4] = {{[3] = (float)(shape->longest_pixel / shape->side)}};
    for (int axis = 0; axis < 3; axis++) {
        corners[0][axis] = (float)((box->low[axis] - margin) / shape->side);
        corners[1][axis] = (float)((box->high[axis] + margin) / shape->side);
    }
    uniform_array(painter->drawing->programs, name, corners[0], 2);
}

static void bind_layer(const Drawing *drawing, const char *name, int unit, TargetRole role) {
    uniform_sampler(drawing->programs, name, unit);
    glBindTexture(GL_TEXTURE_2D, drawing->targets[role]->texture);
    texture_set_filter(GL_TEXTURE_2D, GL_LINEAR, GL_LINEAR);
}

static void set_layers(const Painter *painter, const GuestLayers *layers) {
    const Drawing *drawing = painter->drawing;
    const double *sway = layers->sway;
    PixelBox box = layers->box;
    uniform_set(drawing->programs, "layer_box", box.left, box.top, box.right, box.bottom);
    uniform_set(drawing->programs, "layer_size", drawing->projection.width, drawing->projection.height,
                layers->sunken_depth / painter->shape.side, 0);
    uniform_set(drawing->programs, "layer_sway", sway[0], sway[1], sway[2], sway[3]);

    if (layers->has_mirrored)
        bind_layer(drawing, "mirrored_layer", MIRRORED_UNIT, TARGET_MIRRORED);
    if (layers->has_sunken)
        bind_layer(drawing, "sunken_layer", SUNKEN_UNIT, TARGET_SUNKEN);
}

static const char *word_if(bool wanted, const char *word) {
    return wanted ? word : "";
}

static bool use_part(const Painter *painter, const Part *part, const GuestLayers *layers) {
    Drawing *drawing = painter->drawing;
    const BasinShape *shape = &painter->shape;
    char variant[PROGRAM_KEY_SIZE];
    snprintf(variant, sizeof variant, "%s%s%s%s%s%s%s", part->variant,
             word_if(shape->material->sides != BASIN_CUT, " WALLS"),
             word_if(!shape->item->assets[0], " PLAIN"), word_if(shape->material->clouds > 0, " CLOUDS"),
             word_if(drawing->has_depth, " DEPTH"), word_if(layers->has_mirrored, " MIRRORED"),
             word_if(layers->has_sunken, " SUNKEN"));
    if (!program_use(drawing->programs, "basin", variant, drawing->error))
        return false;

    set_camera(painter);
    set_material(painter);
    set_layers(painter, layers);
    set_box(painter, "given_box", &part->box, 0);
    set_box(painter, "hull", &part->hull, EDGE_PIXELS * shape->longest_pixel);
    return true;
}

static void draw_hull(Drawing *drawing, PixelBox within) {
    if (!drawing_narrow(drawing, within))
        return;
    if (drawing_claim(drawing))
        glDrawArrays(GL_TRIANGLE_STRIP, 0, BOX_STRIP_VERTICES);
}

/* Reading the layers is slow, so only the pixels that may show a guest get the shader that does. */
static bool draw_water(const Painter *painter, const Part *part) {
    Drawing *drawing = painter->drawing;
    PixelBox whole = drawing_whole(drawing), inner = painter->layers.box;
    if (!use_part(painter, part, &(GuestLayers){0}))
        return false;

    draw_hull(drawing, (PixelBox){0, 0, whole.right, inner.top});
    draw_hull(drawing, (PixelBox){0, inner.top, inner.left, inner.bottom});
    draw_hull(drawing, (PixelBox){inner.right, inner.top, whole.right, inner.bottom});
    draw_hull(drawing, (PixelBox){0, inner.bottom, whole.right, whole.bottom});
    if (pixel_box_is_empty(inner))
        return true;

    if (!use_part(painter, part, &painter->layers))
        return false;
    draw_hull(drawing, inner);
    return true;
}

/* How far the waves, and the smoothing of their outline, reach up and down. */
static double wave_reach(const Painter *painter) {
    return painter->crest + EDGE_PIXELS * painter->shape.longest_pixel;
}

static bool draw_surface(const Painter *painter) {
    static const char *const variants[] = {
        [SIGHT_OVERHEAD] = "OVERHEAD", [SIGHT_SLANTED] = "", [SIGHT_GRAZING] = "GRAZING"};
    const BasinShape *shape = &painter->shape;

    Box box = basin_into_walls(shape, shape->rim.width / 2);
    box.low[1] = -fmin(wave_reach(painter), shape->rim.bed - shape->water.low[1]);
    box.high[1] = fmax(wave_reach(painter), shape->rim.height);
    return draw_water(painter, &(Part){variants[shape->sight], box, box});
}

static bool draw_cut_sides(const Painter *painter) {
    const BasinShape *shape = &painter->shape;
    Box box = basin_into_walls(shape, shape->rim.width / 2);
    box.low[1] -= shape->rim.bed / 2;
    box.high[1] = wave_reach(painter);
    if (shape->holds_eye)
        return draw_water(painter, &(Part){"SIDE", box, box});

    for (int along = 0; along < 2; along++) {
        for (int end = 0; end < 2; end++) {
            if (!shape->faces_eye[along][end] || shape->has_wall[along][end])
                continue;

            Box face = box;
            *box_side(&face, along, 1 - end) = *box_side(&face, along, end);
            if (!draw_water(painter, &(Part){"SIDE", box, face}))
                return false;
        }
    }
    return true;
}

static void set_hollow(const Painter *painter) {
    const BasinShape *shape = &painter->shape;
    Box water = shape->water;
    float sides[2][2];
    for (int along = 0; along < 2; along++) {
        for (int end = 0; end < 2; end++) {
            double reach = shape->has_wall[along][end] ? 1 : OPEN_REACH;
            sides[end][along] = (float)(reach * *box_side(&water, along, end) / shape->side);
        }
    }
    uniform_array(painter->drawing->programs, "hollow", sides[0], 1);
}

/* It is drawn a side at a time, which leaves out the pixels in the middle; or whole, if its underside shows.
 */
static bool draw_stone(const Painter *painter) {
    Drawing *drawing = painter->drawing;
    const BasinShape *shape = &painter->shape;
    Box box = basin_into_walls(shape, shape->rim.width);
    box.low[1] -= shape->rim.bed;
    box.high[1] = shape->rim.width > 0 ? shape->rim.height : shape->water.low[1] + shape->rim.bed;

    if (!use_part(painter, &(Part){"STONE", box, box}, &(GuestLayers){0}))
        return false;
    set_hollow(painter);

    if (drawing->projection.perspective ? shape->eye.y < box.low[1] : shape->way.y > 0) {
        draw_hull(drawing, drawing->clip);
        return true;
    }

    Box water = shape->water;
    for (int along = 0; along < 2; along++) {
        for (int end = 0; end < 2; end++) {
            bool faces_eye = shape->faces_eye[along][end];
            if (!faces_eye && !shape->has_wall[along][end])
                continue;

            Box hull = box;
            *box_side(&hull, along, 1 - end) = *box_side(&water, along, end);
            if (!faces_eye)
                hull.low[1] = hull.high[1];
            set_box(painter, "hull", &hull, EDGE_PIXELS * shape->longest_pixel);
            draw_hull(drawing, drawing->clip);
        }
    }
    return true;
}

static bool bind_picture(Drawing *drawing, const BasinShape *shape) {
    const Asset *picture = shape->item->assets[0];
    if (!picture)
        return true;
    if (!drawing_bind_image(drawing, picture, false))
        return false;

    if (flooring_of(shape).repeats) {
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_REPEAT);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_REPEAT);
    }
    return true;
}

/* Only the far faces of each hull are drawn, so that the camera may be inside it. */
static bool draw_parts(const Painter *painter) {
    glFrontFace(GL_CCW);
    glCullFace(GL_FRONT);
    glEnable(GL_CULL_FACE);
    glDepthMask(painter->drawing->has_depth);

    bool drawn = painter->shape.holds_eye ? true : draw_surface(painter);
    if (drawn)
        drawn = draw_cut_sides(painter);
    if (drawn && !painter->shape.holds_eye)
        drawn = draw_stone(painter);

    glDepthMask(GL_FALSE);
    glDisable(GL_CULL_FACE);
    drawing_narrow(painter->drawing, painter->drawing->clip);
    return drawn;
}

static bool draw_drops(Drawing *drawing, const BasinShape *shape) {
    const BasinView *view = shape->item->data;
    const BasinMaterial *material = shape->material;
    if (view->drop_count == 0)
        return true;

    Color color = material->water_color;
    color.a = 1;
    DropPaint paint = {.color = color, .murk = material->murk, .reflectivity = material->reflectivity};
    return drops_draw(drawing, &(DropList){.drops = view->drops,
                                           .count = view->drop_count,
                                           .gravity = view->gravity,
                                           .paint = paint});
}

static bool draw(Drawing *drawing, const ViewItem *item) {
    Painter painter = {.drawing = drawing, .shape = basin_shape(&drawing->projection, item)};

    /* The guests come first, since they may use the workspace and the texture units too. */
    Shadows shadows;
    if (!basin_draw_layers(drawing, &painter.shape, &painter.layers))
        return false;
    if (!basin_draw_shadows(drawing, &painter.shape, &shadows))
        return false;
    if (!basin_bind_maps(drawing, &painter.shape, &shadows, &painter.crest))
        return false;
    if (!bind_picture(drawing, &painter.shape))
        return false;
    if (drawing->pacer.paused)
        return true;

    if (!draw_parts(&painter))
        return false;
    return draw_drops(drawing, &painter.shape);
}

static Traits traits(const Drawing *drawing, const ViewItem *item) {
    return (Traits){.leaves_depth = basin_has_company(drawing->view, item)};
}

static Cost cost(const Projection *projection, const View *view, const ViewItem *item) {
    static const double pixel_work[] = {[SIGHT_OVERHEAD] = 30, [SIGHT_SLANTED] = 40, [SIGHT_GRAZING] = 90};
    const double setup = 100000, drop_work = 1500;

    const BasinView *data = item->data;
    BasinShape shape = basin_shape(projection, item);
    return (Cost){.setup = setup + drop_work * data->drop_count,
                  .pixel = pixel_work[shape.sight],
                  .vertex_work =
                      basin_maps_work(projection, &shape) + basin_guests_work(projection, view, &shape)};
}

const Pass basin_pass = {.type = &basin_type, .traits = traits, .draw = draw, .cost = cost};
