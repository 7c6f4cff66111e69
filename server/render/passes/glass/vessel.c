#include "render/passes/glass/vessel.h"

#include <string.h>

#define LEAST_UNIT 1e-12    /* m */
#define LEAST_DISTANCE 1e-6 /* in front of the eye */
#define THICKEST_BASE 0.25  /* of the vessel's height */
#define PIXEL_MARGIN 2

static Vector studio_direction(const Vessel *vessel, Vector world) {
    return (Vector){vector_dot(world, vessel->right), world.y, vector_dot(world, vessel->front)};
}

static Vector posed(const double linear[3][3], Vector local) {
    double out[3];
    vector_put(out, local);
    matrix_apply(linear, out, out);
    return vector_of(out);
}

/* The rows of an inverse are the cross products of the columns, over the determinant. */
static Affine inverse_of(const Vector columns[3], Vector offset) {
    double determinant = vector_dot(columns[0], vector_cross(columns[1], columns[2]));
    double scale = determinant == 0 ? 0 : 1 / determinant;

    Affine inverse;
    for (int i = 0; i < 3; i++) {
        Vector row = vector_scale(vector_cross(columns[(i + 1) % 3], columns[(i + 2) % 3]), scale);
        inverse.rows[i] = (Plane){row, -vector_dot(row, offset)};
    }
    return inverse;
}

static void find_maps(Vessel *vessel, const Form *form) {
    double linear[3][3];
    pose_linear(&vessel->item->pose, linear);

    double width = vector_length(posed(linear, form->axes[0]));
    double breadth = vector_length(posed(linear, form->axes[2]));
    vessel->unit = fmax(fmin(width, breadth), LEAST_UNIT);

    Vector centre = posed(linear, form->centre);
    vessel->origin = vector_add(vector_of(vessel->item->pose.position), centre);
    Vector offset = vector_scale(studio_direction(vessel, centre), -1 / vessel->unit);

    Vector columns[3], form_columns[3];
    for (int i = 0; i < 3; i++)
        columns[i] = vector_divide(studio_direction(vessel, matrix_column(linear, i)), vessel->unit);
    vessel->from_mesh = (Affine){{{{columns[0].x, columns[1].x, columns[2].x}, offset.x},
                                  {{columns[0].y, columns[1].y, columns[2].y}, offset.y},
                                  {{columns[0].z, columns[1].z, columns[2].z}, offset.z}}};
    vessel->to_mesh = inverse_of(columns, offset);

    for (int i = 0; i < 3; i++)
        form_columns[i] = affine_direction(&vessel->from_mesh, form->axes[i]);
    vessel->to_form = inverse_of(form_columns, (Vector){0, 0, 0});
}

static void place(Vessel *vessel, const Projection *projection, const ViewItem *item, const Form *form) {
    vessel->item = item;
    vessel->config = item->config;
    vessel->projection = *projection;
    vessel->is_hollow = container_is_hollow(vessel->config);

    vessel->right = vector_of(projection->right);
    vessel->front = vector_cross(vessel->right, (Vector){0, 1, 0});
    find_maps(vessel, form);

    Vector to_eye = vector_sub(vector_of(projection->eye), vessel->origin);
    vessel->eye = vector_divide(studio_direction(vessel, to_eye), vessel->unit);
    vessel->camera_up = studio_direction(vessel, vector_of(projection->up));
    vessel->camera_back = studio_direction(vessel, vector_scale(vector_of(projection->forward), -1));

    double distance = vector_dot(vessel->eye, vessel->camera_back) * vessel->unit;
    vessel->pixel = projection_pixel_size(projection, distance) / vessel->unit;

    vessel->box = projection_empty_box(projection);
    for (int corner = 0; corner < 8; corner++) {
        double local[3];
        box_corner(&item->bounds, corner, local);
        Vector point = affine_point(&vessel->from_mesh, vector_of(local));
        vessel_include(vessel, point, vessel->pixel, &vessel->box);
    }
}

/* How many pixels one unit spans, that far in front of the eye. */
static double pixels_a_unit(const Vessel *vessel, double distance) {
    const Projection *projection = &vessel->projection;
    double scale = projection->perspective ? 1 / fmax(distance, LEAST_DISTANCE) : vessel->unit;
    return scale * projection->height / (2 * projection->half_height);
}

Vector vessel_pixel(const Vessel *vessel, Vector point) {
    Vector from_eye = vector_sub(point, vessel->eye);
    double distance = -vector_dot(from_eye, vessel->camera_back);
    double scale = pixels_a_unit(vessel, distance);
    return (Vector){vessel->projection.width / 2.0 + scale * from_eye.x,
                    vessel->projection.height / 2.0 - scale * vector_dot(from_eye, vessel->camera_up),
                    distance};
}

void vessel_include(const Vessel *vessel, Vector point, double reach, PixelBox *box) {
    const Projection *projection = &vessel->projection;
    Vector pixel = vessel_pixel(vessel, point);
    double margin = PIXEL_MARGIN + reach * pixels_a_unit(vessel, pixel.z - reach);

    bool is_behind = projection->perspective && pixel.z <= reach;
    if (is_behind || !isfinite(pixel.x + pixel.y + margin)) {
        *box = (PixelBox){0, 0, projection->width, projection->height};
        return;
    }

    box->left = (int)clamp(pixel.x - margin, 0, box->left);
    box->top = (int)clamp(pixel.y - margin, 0, box->top);
    box->right = (int)clamp(pixel.x + margin + 1, box->right, projection->width);
    box->bottom = (int)clamp(pixel.y + margin + 1, box->bottom, projection->height);
}

double vessel_over_floor(const Vessel *vessel, Vector point) {
    Plane height = vessel->to_form.rows[1];
    return (plane_at(height, point) - vessel->floor) / vector_length(height.normal);
}

double vessel_thickness(const Vessel *vessel) {
    const WobbleConfig *wobble = &vessel->config->wobble;
    return wobble->model == WOBBLE_PHYSICAL ? wobble->damping_ratio : 0;
}

/* The liquid's mesh is 2 high in form space, and 2 wide in the studio. */
static double find_floor(const Vessel *vessel) {
    const double under_all = -1.001;
    if (vessel->is_hollow)
        return under_all;

    const Asset *bowl = vessel->item->assets[CONTAINER_CAVITY];
    if (bowl)
        return form_point(vessel->liquid.form, vector_load(bowl->mesh.low)).y;

    double base = container_material_base(&vessel->config->material, vessel->config->mesh.shape);
    double thickness = 2 * base * vector_length(vessel->to_form.rows[1].normal);
    return under_all + fmin(thickness, 2 * THICKEST_BASE);
}

/* Hands out parts of one block. With no block, it only counts. */
typedef struct {
    uint8_t *block;
    size_t used;
} Shares;

static void *take(Shares *shares, size_t count, size_t size) {
    enum { ALIGNMENT = 16 };
    size_t start = shares->used;
    shares->used += (count * size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
    return shares->block ? shares->block + start : NULL;
}

static Skin take_skin(Shares *shares, const Asset *asset) {
    Skin skin = {.asset = asset,
                 .triangle_count = (size_t)asset->mesh.triangle_count + asset->mesh.cap_count};
    skin.points = take(shares, asset->mesh.vertex_count, sizeof *skin.points);
    skin.faces_eye = take(shares, skin.triangle_count, sizeof *skin.faces_eye);
    return skin;
}

static Marks take_marks(Shares *shares, size_t most) {
    size_t room = (most + MARKS_A_ROW - 1) / MARKS_A_ROW * MARKS_A_ROW;
    return (Marks){.marks = take(shares, room, sizeof(Mark)), .room = room};
}

/* The vessel is the first part, and is filled in only if there is a block. */
static Vessel *take_vessel(Shares *shares, const Asset *liquid_mesh, const Asset *glass_mesh) {
    Vessel *vessel = take(shares, 1, sizeof *vessel);
    Skin liquid = take_skin(shares, liquid_mesh);
    Skin glass = glass_mesh == liquid_mesh ? liquid : take_skin(shares, glass_mesh);

    size_t vertices = (size_t)liquid_mesh->mesh.vertex_count + glass_mesh->mesh.vertex_count;
    Vector *places = take(shares, vertices, sizeof *places);

    Piece pieces[PIECE_COUNT] = {0};
    for (int i = 0; i < PIECE_COUNT; i++)
        pieces[i].indices = take(shares, liquid.triangle_count, sizeof(uint32_t[3]));

    size_t most_edges =
        (size_t)fmin(2.0 * (double)(liquid.triangle_count + glass.triangle_count), MOST_EDGES);
    Marks edges = take_marks(shares, most_edges);
    Marks lines = take_marks(shares, most_edges);
    Marks bubbles = take_marks(shares, MOST_BUBBLES);
    if (!vessel)
        return NULL;

    memset(vessel, 0, offsetof(Vessel, grid));
    vessel->liquid = liquid;
    vessel->glass = glass;
    vessel->places = places;
    memcpy(vessel->pieces, pieces, sizeof pieces);
    vessel->edges = edges;
    vessel->lines = lines;
    vessel->bubbles = bubbles;
    return vessel;
}

static void pose_skin(const Vessel *vessel, Skin *skin) {
    const Mesh *mesh = &skin->asset->mesh;
    for (uint32_t i = 0; i < mesh->vertex_count; i++)
        skin->points[i] = affine_point(&vessel->from_mesh, vector_load(mesh->vertices[i].position));

    const double *scale = vessel->item->pose.scale;
    bool mirrored = scale[0] * scale[1] * scale[2] < 0;
    for (size_t i = 0; i < skin->triangle_count; i++) {
        const uint32_t *corners = mesh->indices + 3 * i;
        Vector first = skin->points[corners[0]];
        Vector normal = vector_across(first, skin->points[corners[1]], skin->points[corners[2]]);
        Vector sight = vessel->projection.perspective ? vector_sub(vessel->eye, first) : vessel->camera_back;
        skin->faces_eye[i] = (vector_dot(normal, sight) > 0) != mirrored;
    }
}

/* A box around a turned mesh's own box is too large to say where it stands. */
static void fit_bounds(Vessel *vessel) {
    Vector low = vessel->glass.points[0], high = low;
    for (uint32_t i = 1; i < vessel->glass.asset->mesh.vertex_count; i++) {
        Vector point = vessel->glass.points[i];
        low = (Vector){lesser(low.x, point.x), lesser(low.y, point.y), lesser(low.z, point.z)};
        high = (Vector){greater(high.x, point.x), greater(high.y, point.y), greater(high.z, point.z)};
    }

    vector_put(vessel->bounds.low, low);
    vector_put(vessel->bounds.high, high);
}

Vessel *vessel_make(Buffer *memory, Cache *cache, const Projection *projection, const View *view,
                    const ViewItem *item) {
    const Asset *glass = item->assets[CONTAINER_VESSEL];
    const Asset *liquid = container_is_hollow(item->config) ? item->assets[CONTAINER_CAVITY] : glass;

    Shares needed = {0};
    take_vessel(&needed, liquid, glass);
    Shares shares = {buffer_reuse(memory, needed.used)};
    Vessel *vessel = take_vessel(&shares, liquid, glass);
    if (!vessel)
        return NULL;

    vessel->liquid.form = form_of(cache, liquid);
    vessel->glass.form = form_of(cache, glass);
    if (!vessel->liquid.form || !vessel->glass.form)
        return NULL;

    place(vessel, projection, item, vessel->liquid.form);
    pose_skin(vessel, &vessel->liquid);
    if (vessel->is_hollow)
        pose_skin(vessel, &vessel->glass);
    fit_bounds(vessel);
    vessel->floor = find_floor(vessel);

    vessel_find_surface(vessel, view);
    vessel_cut(vessel);
    vessel_find_edges(vessel);
    vessel_find_bubbles(vessel, view);

    vessel_find_ground(vessel, view);
    vessel_cast_shadow(vessel);
    return vessel;
}
