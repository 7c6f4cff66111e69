#include "render/passes/glass/uniforms.h"

#include <cglm/mat4.h>
#include <stdio.h>

#include "media/image/srgb.h"

#define WINDOW_REACH 3.0  /* around the vessel */
#define LEAST_PASSED 2e-3 /* of a colour; or it would be gone in the thinnest film */
#define LEAST_UNSCATTERED 1e-6
#define NO_GROUND (-1e6)
#define WIDTH 2.0 /* of the vessel, over which its liquid has the colour that is asked for */

PixelBox glass_window(const Vessel *vessel) {
    PixelBox window = vessel->box;
    for (int corner = 0; corner < 8; corner++) {
        double point[3];
        box_corner(&vessel->bounds, corner, point);
        vessel_include(vessel, vector_of(point), WINDOW_REACH, &window);
    }
    return window;
}

static void set_rows(const Programs *programs, const char *name, const Plane rows[3], Plane last) {
    mat4 matrix;
    for (int i = 0; i < 4; i++) {
        Plane row = i < 3 ? rows[i] : last;
        matrix[0][i] = (float)row.normal.x;
        matrix[1][i] = (float)row.normal.y;
        matrix[2][i] = (float)row.normal.z;
        matrix[3][i] = (float)row.offset;
    }
    uniform_matrix(programs, name, matrix);
}

static void set_vector(const Programs *programs, const char *name, Vector vector, double last) {
    uniform_set(programs, name, vector.x, vector.y, vector.z, last);
}

static void set_maps(const Drawing *drawing, const Vessel *vessel) {
    const Programs *programs = drawing->programs;
    const Plane keep_w = {.offset = 1};
    const Vector units[3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};

    mat4 to_eye, to_clip;
    projection_of_pose(&drawing->projection, &vessel->item->pose, to_eye, to_clip);
    uniform_matrix(programs, "to_clip", to_clip);
    set_rows(programs, "to_studio", vessel->from_mesh.rows, keep_w);
    set_rows(programs, "to_form", vessel->to_form.rows, keep_w);

    /* A normal goes by the transpose of the inverse. Its length is kept near 1, for a mesh of any size. */
    const Vector *axes = vessel->liquid.form->axes;
    double size = vector_length(axes[0]);
    Plane to_studio[3], to_form[3], phases[WAVE_COUNT];
    for (int i = 0; i < 3; i++) {
        to_studio[i] = (Plane){vector_divide(affine_direction(&vessel->to_mesh, units[i]), size)};
        to_form[i] = (Plane){vector_divide(axes[i], size)};
        phases[i] = vessel->waves[i].phase;
    }
    set_rows(programs, "normal_to_studio", to_studio, keep_w);
    set_rows(programs, "normal_to_form", to_form, keep_w);
    set_rows(programs, "to_surface", phases, vessel->level);

    const Plane *rows = vessel->to_form.rows;
    set_vector(programs, "given.form_x", rows[0].normal, vessel->liquid.form->bulge);
    set_vector(programs, "given.form_y", rows[1].normal, vessel->floor);
    set_vector(programs, "given.form_z", rows[2].normal, 1 / vector_length(rows[1].normal));
}

/* Depth runs from 0 to 1. In perspective it is a constant less far x near / (far - near) over the distance.
 */
static void set_camera(const Drawing *drawing, const Vessel *vessel) {
    const Programs *programs = drawing->programs;
    const Projection *projection = &drawing->projection;
    double range = projection->far - projection->near;

    double scale = vessel->unit;
    if (projection->perspective) {
        scale = 1;
        set_vector(programs, "eye", vessel->eye, 1);
        uniform_set(programs, "depth_scales", 0, projection->far * projection->near / range / vessel->unit, 0,
                    0);
    } else {
        set_vector(programs, "eye", vessel->camera_back, 0);
        uniform_set(programs, "depth_scales", vessel->unit / range, 0, 0, 0);
    }
    uniform_set(programs, "frame_unit", scale / vessel->unit, 0, 0, 0);
    uniform_set(programs, "given.camera", scale / (2 * projection->half_width),
                -scale / (2 * projection->half_height), vessel->camera_up.y, vessel->camera_up.z);

    /* Half a pixel within, so that filtering reads nothing that was not copied. */
    PixelBox window = glass_window(vessel);
    double width = projection->width, height = projection->height;
    uniform_set(programs, "given.window", (window.left + 0.51) / width, (window.top + 0.51) / height,
                (window.right - 0.51) / width, (window.bottom - 0.51) / height);
}

static void set_surface(const Drawing *drawing, const Vessel *vessel) {
    const Wave *waves = vessel->waves;
    uniform_set(drawing->programs, "given.waves", waves[0].height, waves[1].height, waves[2].height,
                vessel->head);
    uniform_set(drawing->programs, "given.setting", vessel->level.normal.x, vessel->level.normal.z,
                drawing->projection.perspective, vessel->has_ground ? vessel->ground : NO_GROUND);

    float numbers[2][4] = {0};
    for (int i = 0; i < WAVE_COUNT; i++) {
        numbers[0][i] = (float)waves[i].phase.normal.x;
        numbers[1][i] = (float)waves[i].phase.normal.z;
    }
    uniform_array(drawing->programs, "wave_slopes", numbers[0], 2);
}

/* The log2 of a colour in linear light, raised to a power. */
static Vector density_of(const Color *color, double power) {
    double channels[3] = {color->r, color->g, color->b};
    for (int i = 0; i < 3; i++)
        channels[i] = power * log2(fmax(srgb_to_linear((float)channels[i]), LEAST_PASSED));
    return vector_of(channels);
}

static void set_colors(const Programs *programs, const ContainerMaterial *material) {
    double cloud_density = log2(fmax(1 - material->cloudiness, LEAST_UNSCATTERED)) / WIDTH;
    set_vector(programs, "given.liquid", density_of(&material->color, material->color.a / WIDTH),
               cloud_density);

    /* The alpha is squared, so that the usual glass has hardly any colour. */
    const Color *glass = &material->glass_color;
    Vector tint = density_of(glass, glass->a * glass->a);
    uniform_set(programs, "given.glass", exp2(tint.x), exp2(tint.y), exp2(tint.z), glass->a > 0);

    uniform_color(programs, "solid_color", glass);
    uniform_color(programs, "foam_color", &material->foam_color);
    uniform_color(programs, "glow_color", &material->glow_color);
}

static const char *word_if(bool wanted, const char *word) {
    return wanted ? word : "";
}

bool glass_use(Drawing *drawing, const Vessel *vessel, const char *piece) {
    const ContainerMaterial *material = &vessel->config->material;
    bool is_liquid = text_starts_with(piece, "BODY") || text_starts_with(piece, "TOP");
    bool glows = material->glow_color.r + material->glow_color.g + material->glow_color.b > 0;

    char variant[PROGRAM_KEY_SIZE];
    snprintf(variant, sizeof variant, "%s%s%s%s%s", piece, word_if(vessel->liquid.form->is_box, " BOX"),
             word_if(vessel->agitation > 0, " WAVES"), word_if(is_liquid && vessel->head > 0, " FOAM"),
             word_if(is_liquid && glows, " GLOW"));
    if (!program_use(drawing->programs, "glass", variant, drawing->error))
        return false;

    set_maps(drawing, vessel);
    set_camera(drawing, vessel);
    set_surface(drawing, vessel);
    set_colors(drawing->programs, material);
    uniform_sampler(drawing->programs, "frame", 0);
    return true;
}

static Vector world_direction(const Vessel *vessel, Vector direction) {
    Vector level = vector_step(vector_scale(vessel->right, direction.x), vessel->front, direction.z);
    return vector_scale((Vector){level.x, direction.y, level.z}, vessel->unit);
}

void glass_set_shadow(const Drawing *drawing, const Vessel *vessel) {
    const Shadow *shadow = &vessel->shadow;
    Vector from_eye = vector_sub(vessel->origin, vector_of(drawing->projection.eye));

    mat4 to_eye = GLM_MAT4_IDENTITY_INIT, to_clip;
    vector_store(to_eye[0], world_direction(vessel, shadow->across));
    vector_store(to_eye[1], world_direction(vessel, shadow->along));
    vector_store(to_eye[3], vector_add(from_eye, world_direction(vessel, shadow->corner)));
    glm_mat4_mul((vec4 *)drawing->projection.matrix, to_eye, to_clip);
    uniform_matrix(drawing->programs, "to_clip", to_clip);
}
