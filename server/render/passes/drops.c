#include "render/passes/drops.h"

#define FAR_ABOVE 1e3f /* pixels: what stands for the surface beyond the water's ends */
/* Pixels. A thinner finger of spray is shaded as the edge of one this thick, so that it keeps a bright
 * outline. */
#define LEAST_FROTHY_RADIUS 4.5f
#define LEAST_POURED_RADIUS 0.5f

typedef struct {
    BlobSurface surface;
    const Sheet *sheet;
} SheetSurface;

/* A place on the water's plane. */
typedef struct {
    double column; /* of the sheet */
    double height; /* m over the resting surface */
    double pixels; /* in a metre */
} OnPlane;

/* The line of sight through a place in the frame is eye + aside + t forward. In a perspective, `aside` goes
 * with t too. */
static OnPlane find_on_plane(const Sheet *sheet, double x, double y) {
    const Projection *projection = &sheet->drawing->projection;
    double rightward = (2 * x / projection->width - 1) * projection->half_width;
    double upward = (1 - 2 * y / projection->height) * projection->half_height;
    Vector aside =
        vector_step(vector_scale(vector_of(projection->right), rightward), vector_of(projection->up), upward);

    Vector start = vector_of(projection->eye), direction = vector_of(projection->forward);
    if (projection->perspective)
        direction = vector_add(direction, aside);
    else
        start = vector_add(start, aside);

    const double edge_on = 1e-6;
    double depth = (sheet->z - start.z) / copysign(fmax(fabs(direction.z), edge_on), direction.z);
    Vector point = vector_step(start, direction, depth);

    const Box *seen = &sheet->seen;
    return (OnPlane){.column =
                         (point.x - seen->low[0]) / (seen->high[0] - seen->low[0]) * sheet->column_count,
                     .height = point.y - sheet->layout.level,
                     .pixels = 1 / projection_pixel_size(projection, depth)};
}

/* Height over the surface times its slope's cosine is the distance to it. */
static float above_surface(const Sheet *sheet, double column, double height, double pixels) {
    if (!(column >= 0 && column < sheet->column_count))
        return FAR_ABOVE;

    const SheetColumn *under = &sheet->columns[(int)column];
    return (float)clamp((height - under->lift) * under->slope_cosine * pixels, -FAR_ABOVE, FAR_ABOVE);
}

static bool measure_upright_tile(const Sheet *sheet, const OnPlane *first, double column_step,
                                 double height_step, float reach, float above[TILE_PIXELS]) {
    float tops[BLOB_TILE], steps[BLOB_TILE];
    bool near = false;
    for (int x = 0; x < BLOB_TILE; x++) {
        double column = first->column + x * column_step;
        float bottom =
            above_surface(sheet, column, first->height + (BLOB_TILE - 1) * height_step, first->pixels);
        tops[x] = above_surface(sheet, column, first->height, first->pixels);
        steps[x] = (bottom - tops[x]) / (BLOB_TILE - 1);
        near |= bottom < reach;
    }
    if (!near)
        return false;

    for (int y = 0; y < BLOB_TILE; y++) {
        for (int x = 0; x < BLOB_TILE; x++)
            above[y * BLOB_TILE + x] = tops[x] + (float)y * steps[x];
    }
    return true;
}

/* A tile is small enough for the plane to be taken as flat on the frame. */
static bool measure_tile(const BlobSurface *surface, int left, int top, float reach,
                         float above[TILE_PIXELS]) {
    const Sheet *sheet = ((const SheetSurface *)surface)->sheet;
    if (!sheet->columns)
        return false;

    OnPlane first = find_on_plane(sheet, left + 0.5, top + 0.5);
    OnPlane right = find_on_plane(sheet, left + 1.5, top + 0.5);
    OnPlane below = find_on_plane(sheet, left + 0.5, top + 1.5);
    double column_steps[2] = {right.column - first.column, below.column - first.column};
    double height_steps[2] = {right.height - first.height, below.height - first.height};

    /* Seen square on, each column of pixels has one lift. */
    if (column_steps[1] == 0 && height_steps[0] == 0)
        return measure_upright_tile(sheet, &first, column_steps[0], height_steps[1], reach, above);

    /* From the bottom row up, since a tile whose bottom is far above needs no more. */
    bool near = false;
    for (int y = BLOB_TILE - 1; y >= 0; y--) {
        for (int x = 0; x < BLOB_TILE; x++) {
            double column = first.column + x * column_steps[0] + y * column_steps[1];
            double height = first.height + x * height_steps[0] + y * height_steps[1];
            above[y * BLOB_TILE + x] = above_surface(sheet, column, height, first.pixels);
            near |= above[y * BLOB_TILE + x] < reach;
        }
        if (!near)
            return false;
    }
    return true;
}

static void set_paint(const Drawing *drawing, const DropPaint *paint) {
    const Programs *programs = drawing->programs;
    uniform_color(programs, "water_color", &paint->color);
    uniform_color(programs, "foam_color", &paint->foam_color);
    uniform_color(programs, "light_color", &paint->light_color);
    uniform_set(programs, "light_strengths", 0, paint->glow, paint->murk, 0);
    uniform_set(programs, "frame", drawing->projection.width, drawing->projection.height, paint->reflectivity,
                0);
}

static const char *variant_of(const DropList *list, bool merged) {
    static const char *const variants[][2] = {
        [DROPS_FROTHY] = {"", "MERGED"},
        [DROPS_TOON] = {"POURED", "MERGED POURED"},
        [DROPS_CLEAR] = {"POURED CLEAR", "MERGED POURED CLEAR"},
    };
    return variants[list->paint.style][merged];
}

static bool draw_triangles(Drawing *drawing, const DropList *list, const Buffer *vertices,
                           const char *variant, Range triangles) {
    if (!program_use(drawing->programs, "drop", variant, drawing->error))
        return false;

    set_paint(drawing, &list->paint);
    uniform_sampler(drawing->programs, "field", TABLE_UNIT + TABLE_OF_BLOBS);

    const size_t offsets[] = {offsetof(DropVertex, corner), offsetof(DropVertex, shape),
                              offsetof(DropVertex, look)};
    glBindBuffer(GL_ARRAY_BUFFER, drawing->stream);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)vertices->size, vertices->data, GL_STREAM_DRAW);
    for (GLuint i = 0; i < COUNT_OF(offsets); i++) {
        glEnableVertexAttribArray(i);
        /* NOLINTNEXTLINE(performance-no-int-to-ptr): GL takes an offset as a pointer. */
        glVertexAttribPointer(i, 4, GL_FLOAT, GL_FALSE, sizeof(DropVertex), (void *)offsets[i]);
    }

    drawing_prepare_call(drawing, drawing->clip);
    glDrawArrays(GL_TRIANGLES, (GLint)(3 * triangles.first), (GLsizei)(3 * triangles.count));
    for (GLuint i = 0; i < COUNT_OF(offsets); i++)
        glDisableVertexAttribArray(i);
    return true;
}

/* The mean work of a triangle. Its area is half the cross product of two sides. */
static double triangle_work(const Drawing *drawing, const DropVertex *vertices, size_t count) {
    double frame = pixel_box_area(drawing->clip);
    double pixels = 0;
    for (size_t i = 0; i < count; i++) {
        const float *a = vertices[3 * i].corner;
        const float *b = vertices[3 * i + 1].corner;
        const float *c = vertices[3 * i + 2].corner;
        double area = fabsf((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])) / 2;
        pixels += area < frame ? area : frame;
    }
    return TRIANGLE_WORK + drawing->area.pixel_work * pixels / fmax((double)count, 1);
}

/* One call of the pacer's, even if there are none. */
static bool draw_vertices(Drawing *drawing, const DropList *list, const Buffer *vertices,
                          const char *variant) {
    if (vertices->failed)
        return error_no_memory(drawing->error);

    size_t count = vertices->size / sizeof(DropVertex[3]);
    double work = triangle_work(drawing, (const DropVertex *)vertices->data, count);
    Range triangles;
    if (!pacer_claim_range(&drawing->pacer, count, work, &triangles) || triangles.count == 0)
        return true;
    return draw_triangles(drawing, list, vertices, variant, triangles);
}

static void add_tile(Buffer *vertices, PixelBox shown, const float depths[4], int number) {
    int left = shown.left / BLOB_TILE * BLOB_TILE, top = shown.top / BLOB_TILE * BLOB_TILE;

    DropVertex corners[4];
    for (int i = 0; i < 4; i++) {
        int x = i % 2 ? shown.right : shown.left;
        int y = i / 2 ? shown.bottom : shown.top;
        corners[i] = (DropVertex){.corner = {(float)x, (float)y, (float)(x - left), (float)(y - top)},
                                  .shape = {(float)number},
                                  .look = {[2] = depths[i]}};
    }

    buffer_append(vertices, &corners[0], 3 * sizeof(DropVertex));
    buffer_append(vertices, &corners[1], 3 * sizeof(DropVertex));
}

/* One tile to a row. */
static void upload_field(const Drawing *drawing, const BlobField *field) {
    glActiveTexture(GL_TEXTURE0 + TABLE_UNIT + TABLE_OF_BLOBS);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[TABLE_OF_BLOBS]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA8, TILE_PIXELS, field->count, 0, GL_RGBA, GL_UNSIGNED_BYTE,
                 field->texels);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
}

static bool draw_field(Drawing *drawing, const DropList *list, const SheetSurface *water, const Buffer *blobs,
                       PixelBox box) {
    if (pacer_skip_call(&drawing->pacer))
        return true;

    BlobField field;
    if (!blob_field_fill(&field, blobs, &water->surface, box, drawing->scratch))
        return error_no_memory(drawing->error);

    Buffer vertices = {0};
    for (int i = 0; i < field.count; i++)
        add_tile(&vertices, field.shown[i], field.depths[i], i);
    if (field.count > 0)
        upload_field(drawing, &field);

    bool drawn = draw_vertices(drawing, list, &vertices,
                               water->surface.blobs_are_air ? "MERGED AIR" : variant_of(list, true));
    buffer_free(&vertices);
    return drawn;
}

static bool draw_blobs(Drawing *drawing, const DropList *list, const Buffer *blobs, bool air) {
    if (blobs->failed)
        return error_no_memory(drawing->error);
    if (blobs->size == 0)
        return true;

    SheetSurface water = {.surface = {.blobs_are_air = air, .least_shaded_radius = LEAST_POURED_RADIUS},
                          .sheet = list->sheet};
    if (list->sheet)
        water.surface.measure = measure_tile;
    if (list->paint.style == DROPS_FROTHY)
        water.surface.least_shaded_radius = LEAST_FROTHY_RADIUS;

    PixelBox box = drawing_whole(drawing);
    for (box.top = 0; box.top < box.bottom; box.top += FIELD_ROWS * BLOB_TILE) {
        for (box.left = 0; box.left < box.right; box.left += FIELD_COLUMNS * BLOB_TILE) {
            if (!draw_field(drawing, list, &water, blobs, box))
                return false;
        }
    }
    return true;
}

bool drops_draw_cavities(Drawing *drawing, const DropList *list) {
    DropShapes shapes = {0};
    drop_shapes_add_cavities(&shapes, &drawing->projection, list);

    bool drawn = draw_blobs(drawing, list, &shapes.blobs, true);
    drop_shapes_free(&shapes);
    return drawn;
}

static bool draw_shapes(Drawing *drawing, const DropList *list, const DropShapes *shapes) {
    if (!draw_vertices(drawing, list, &shapes->bubbles, "AIR"))
        return false;
    if (!draw_vertices(drawing, list, &shapes->liquid, variant_of(list, false)))
        return false;
    return draw_blobs(drawing, list, &shapes->blobs, false);
}

bool drops_draw(Drawing *drawing, const DropList *list) {
    if (list->count == 0)
        return true;

    DropShapes shapes = {0};
    drop_shapes_add_the_rest(&shapes, &drawing->projection, list);

    bool drawn = draw_shapes(drawing, list, &shapes);
    drop_shapes_free(&shapes);
    return drawn;
}

/* Its alpha then says only whether it was given. */
static Color given_or_clear(Color color) {
    color.a = 1;
    return field_given(color.r) ? color : (Color){0};
}

DropList drops_of_sheet(const Sheet *sheet) {
    const WaterMaterial *material = &sheet->config->material;
    DropPaint paint = {
        .color = material->water_color,
        .foam_color = given_or_clear(material->foam_color),
        .light_color = given_or_clear(material->light_color),
        .glow = material->glow,
        .murk = material->murk,
        .reflectivity = material->reflectivity,
    };
    return (DropList){sheet->view->drops, sheet->view->drop_count, sheet->view->gravity, paint, sheet};
}
