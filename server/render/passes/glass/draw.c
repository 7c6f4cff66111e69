/* A clear vessel is drawn in this order:
 *   1. its shadow;
 *   2. the far wall, the liquid's top and its body, each of which replaces pixels with what it makes of a
 * copy of the frame;
 *   3. bubbles, the light on the near wall, and the label;
 *   4. from a second copy, the smoothing of all the hard edges that those have left;
 *   5. lines along the edges of the glass.
 * Things that it holds come after the far wall and a first coat of the liquid. */
#include "render/passes/glass/glass.h"
#include "render/passes/glass/uniforms.h"

enum { MESH_ATTRIBUTES = 2 }; /* position and normal */
enum { CORNERS_OF_A_MARK = 6 };

/* In units of LIMIT_WORK. */
#define VESSEL_WORK 600000
#define TRIANGLE_SORTING_WORK 150
#define PIXEL_WORK 80

#define BUBBLE_PALENESS 0.6 /* from the liquid's colour to white */

static void set_blending(bool blends) {
    if (blends)
        glEnable(GL_BLEND);
    else
        glDisable(GL_BLEND);
}

static bool draw_shadow(Drawing *drawing, const Vessel *vessel) {
    if (!vessel->shadow.shows)
        return true;
    if (!program_use(drawing->programs, "glass_shadow", "", drawing->error))
        return false;

    glass_set_shadow(drawing, vessel);
    uniform_set(drawing->programs, "fades", !background_is_opaque(drawing->view), 0, 0, 0);
    uniform_sampler(drawing->programs, "shadow", TABLE_UNIT);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[0]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, SHADOW_COLUMNS, SHADOW_ROWS, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 vessel->shadow.pixels);
    texture_set_filter(GL_TEXTURE_2D, GL_LINEAR, GL_LINEAR);

    drawing_narrow(drawing, drawing->clip);
    drawing_quad(drawing);
    return true;
}

static bool draw_piece(Drawing *drawing, const Vessel *vessel, PieceKind kind, const char *variant) {
    const Piece *piece = &vessel->pieces[kind];
    if (piece->triangle_count == 0)
        return true;
    if (!glass_use(drawing, vessel, variant))
        return false;
    if (!drawing_begin_asset(drawing, vessel->item, vessel->liquid.asset, MESH_ATTRIBUTES))
        return false;

    const Mesh *whole = drawing->begun.mesh;
    Mesh part = {.indices = piece->indices, .triangle_count = piece->triangle_count};
    glBindBuffer(GL_ELEMENT_ARRAY_BUFFER, drawing->stream);
    glBufferData(GL_ELEMENT_ARRAY_BUFFER, (GLsizeiptr)(piece->triangle_count * sizeof(uint32_t[3])),
                 piece->indices, GL_STREAM_DRAW);

    drawing->begun.mesh = &part;
    drawing_narrow(drawing, piece->box);
    drawing_triangles(drawing, vessel->item, FACES_BOTH, false);
    drawing->begun.mesh = whole;
    return true;
}

/* Of the glass's whole mesh, with the program that is in use. */
static bool draw_faces(Drawing *drawing, const Vessel *vessel, Faces faces) {
    if (!drawing_begin_mesh(drawing, vessel->item, MESH_ATTRIBUTES))
        return false;

    drawing_narrow(drawing, vessel->box);
    drawing_triangles(drawing, vessel->item, faces, false);
    return true;
}

static bool draw_hollow_wall(Drawing *drawing, const Vessel *vessel, const char *variant, Faces faces) {
    if (!glass_use(drawing, vessel, variant))
        return false;
    return draw_faces(drawing, vessel, faces);
}

static bool draw_marks(Drawing *drawing, const Vessel *vessel, const Marks *marks, const char *variant) {
    if (marks->count == 0)
        return true;
    if (!program_use(drawing->programs, "glass_mark", variant, drawing->error))
        return false;

    const Programs *programs = drawing->programs;
    Color pale = vessel->config->material.color;
    pale = (Color){pale.r + BUBBLE_PALENESS * (1 - pale.r), pale.g + BUBBLE_PALENESS * (1 - pale.g),
                   pale.b + BUBBLE_PALENESS * (1 - pale.b), 1};
    uniform_color(programs, "color", &pale);
    uniform_set(programs, "pixel_size", 2.0 / drawing->projection.width, 2.0 / drawing->projection.height, 0,
                0);
    uniform_sampler(programs, "frame", 0);
    uniform_sampler(programs, "marks", TABLE_UNIT);

    int rows = (int)((marks->count + MARKS_A_ROW - 1) / MARKS_A_ROW);
    drawing_table(drawing, 0, (const float *)marks->marks, 2 * MARKS_A_ROW, rows);
    drawing_end_mesh();

    drawing_narrow(drawing, vessel->box);
    if (drawing_claim(drawing))
        glDrawArrays(GL_TRIANGLES, 0, (GLsizei)(CORNERS_OF_A_MARK * marks->count));
    return true;
}

static bool has_glass(const Vessel *vessel) {
    return vessel->config->material.glass_color.a > 0;
}

static bool draw_far_wall(Drawing *drawing, const Vessel *vessel) {
    if (!has_glass(vessel))
        return true;
    if (!vessel->is_hollow)
        return draw_piece(drawing, vessel, PIECE_FAR_WALL, "FAR_WALL");
    if (!container_is_opaque(vessel->config))
        return draw_hollow_wall(drawing, vessel, "FAR_WALL", FACES_BACK);

    glDepthMask(GL_TRUE);
    bool drawn =
        draw_hollow_wall(drawing, vessel, "OPAQUE_WALL", mesh_seen_faces(&vessel->glass.asset->mesh));
    glDepthMask(GL_FALSE);
    return drawn;
}

static bool draw_liquid(Drawing *drawing, const Vessel *vessel) {
    static const char *const tops[] = {
        [LAYERS_ALL] = "TOP", [LAYERS_BACK] = "TOP BEHIND_CONTENTS", [LAYERS_FRONT] = "TOP OVER_CONTENTS"};
    static const char *const bodies[] = {
        [LAYERS_ALL] = "BODY", [LAYERS_BACK] = "BODY BEHIND_CONTENTS", [LAYERS_FRONT] = "BODY OVER_CONTENTS"};

    /* The top is drawn on faces that coincide with an opaque vessel's, or with the ground. */
    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(-1, -2);
    bool drawn = draw_piece(drawing, vessel, PIECE_TOP, tops[drawing->layers]);
    glDisable(GL_POLYGON_OFFSET_FILL);
    if (!drawn || container_is_opaque(vessel->config))
        return drawn;

    glDepthMask(drawing->layers != LAYERS_BACK);
    drawn = draw_piece(drawing, vessel, PIECE_BODY, bodies[drawing->layers]);
    glDepthMask(GL_FALSE);
    return drawn;
}

/* The label keeps its picture's shape, on the widest part of the vessel. */
static bool draw_label(Drawing *drawing, const Vessel *vessel, Faces faces) {
    const Asset *picture = vessel->item->assets[CONTAINER_LABEL];
    if (!picture)
        return true;
    if (!glass_use(drawing, vessel, "LABEL"))
        return false;
    if (!drawing_bind_image(drawing, picture, false))
        return false;

    const ContainerMaterial *material = &vessel->config->material;
    const Plane *rows = vessel->to_form.rows;
    double width = 2 * material->label_width;
    double height = width * picture->image.height / picture->image.width;
    height *= vector_length(rows[1].normal) / vector_length(rows[0].normal);

    /* It reads the right way round, however the form or the pose is mirrored. */
    double handedness = vector_dot(rows[0].normal, vector_cross(rows[1].normal, rows[2].normal));
    uniform_set(drawing->programs, "label", copysign(1 / width, handedness), 1 / height,
                2 * material->label_level - 1, 0);

    glEnable(GL_POLYGON_OFFSET_FILL);
    glPolygonOffset(-1, -2);
    bool drawn = draw_faces(drawing, vessel, faces);
    glDisable(GL_POLYGON_OFFSET_FILL);
    return drawn;
}

/* Leaves the frame's copy bound, as it found it. */
static bool draw_back_of_label(Drawing *drawing, const Vessel *vessel) {
    if (!vessel->item->assets[CONTAINER_LABEL] || vessel->is_hollow)
        return true;

    GLint copy;
    glActiveTexture(GL_TEXTURE0);
    glGetIntegerv(GL_TEXTURE_BINDING_2D, &copy);

    set_blending(true);
    bool drawn = draw_label(drawing, vessel, FACES_BACK);
    set_blending(false);

    glBindTexture(GL_TEXTURE_2D, (GLuint)copy);
    return drawn;
}

static bool draw_seen_through(Drawing *drawing, const Vessel *vessel) {
    if (!drawing_bind_part_of_copy(drawing, GL_LINEAR, glass_window(vessel)))
        return false;

    if (drawing->layers != LAYERS_FRONT) {
        if (!draw_far_wall(drawing, vessel))
            return false;
        if (!draw_back_of_label(drawing, vessel))
            return false;
    }
    return draw_liquid(drawing, vessel);
}

static bool draw_near_wall(Drawing *drawing, const Vessel *vessel) {
    if (!has_glass(vessel) || container_is_opaque(vessel->config))
        return true;
    if (vessel->is_hollow)
        return draw_hollow_wall(drawing, vessel, "OUTER_WALL", FACES_FRONT);
    return draw_piece(drawing, vessel, PIECE_NEAR_WALL, "NEAR_WALL");
}

static bool smooth_edges(Drawing *drawing, const Vessel *vessel) {
    PixelBox box = vessel->box;
    PixelBox with_neighbours = {box.left - 1, box.top - 1, box.right + 1, box.bottom + 1};
    if (!drawing_bind_part_of_copy(drawing, GL_NEAREST, with_neighbours))
        return false;

    if (!draw_piece(drawing, vessel, PIECE_WATERLINE, "WATERLINE"))
        return false;
    if (drawing->multisampled)
        return true;
    return draw_marks(drawing, vessel, &vessel->edges, "");
}

static bool draw_front(Drawing *drawing, const Vessel *vessel) {
    if (!draw_marks(drawing, vessel, &vessel->bubbles, "BUBBLE"))
        return false;
    if (!draw_near_wall(drawing, vessel))
        return false;
    if (!draw_label(drawing, vessel, FACES_FRONT))
        return false;

    glDisable(GL_DEPTH_TEST);
    set_blending(false);
    bool smoothed = smooth_edges(drawing, vessel);
    set_blending(true);
    glEnable(GL_DEPTH_TEST);

    if (!smoothed)
        return false;
    return draw_marks(drawing, vessel, &vessel->lines, "LINE");
}

static bool draw_layers(Drawing *drawing, const Vessel *vessel) {
    if (drawing->layers != LAYERS_FRONT) {
        if (!draw_shadow(drawing, vessel))
            return false;
    }
    if (pixel_box_is_empty(vessel->box))
        return true;

    set_blending(false);
    bool drawn = draw_seen_through(drawing, vessel);
    set_blending(true);

    if (!drawn || drawing->layers == LAYERS_BACK)
        return drawn;
    return draw_front(drawing, vessel);
}

Cost glass_cost(const ViewItem *item) {
    const Mesh *liquid = &container_space(item->assets)->mesh;
    double triangles = (double)liquid->triangle_count + item->assets[CONTAINER_VESSEL]->mesh.triangle_count;
    return (Cost){.setup = 100000,
                  .pixel = PIXEL_WORK,
                  .repeats = 1.5,
                  .frame_pixel = 1,
                  .triangles = triangles,
                  .vertex_work = VESSEL_WORK + TRIANGLE_SORTING_WORK * triangles};
}

bool glass_draw(Drawing *drawing, const ViewItem *item) {
    /* The vessel stays in the workspace from one turn to the next. */
    Buffer *memory = &drawing->workspace->numbers;
    if (pacer_claim_whole(&drawing->pacer, glass_cost(item).vertex_work)) {
        if (!vessel_make(memory, drawing->cache, &drawing->projection, drawing->view, item))
            return error_no_memory(drawing->error);
    }
    if (drawing->pacer.paused)
        return true;

    bool drawn = draw_layers(drawing, (const Vessel *)memory->data);
    drawing_end_mesh();
    drawing_narrow(drawing, drawing->clip);
    return drawn;
}
