/* Draws a mesh as far as the turn allows. A box around a mesh says little of what it costs, since its
 * triangles may lie over each other any number of times, so each triangle is measured on the screen. */
#include "base/numbers.h"
#include "render/pass.h"

/* Pixels that are shaded in vain along a triangle's edges, for each pixel of its width and height. */
#define EDGE_WASTE 2

/* One call of drawing_triangles. */
typedef struct {
    Drawing *drawing;
    size_t count;
    /* The sign of the area, in pixels, of a triangle that is culled. 0 if none are. */
    float culled_sign;
} Triangles;

/* Where a triangle lies, in pixels, within the bounds. */
typedef struct {
    float left, top, right, bottom;
    float pixels; /* that are shaded for it */
} Extent;

/* False if it is behind the eye. */
static bool vertex_pixel(const Drawing *drawing, uint32_t vertex, float *x, float *y) {
    const BegunMesh *begun = &drawing->begun;
    const float *position = begun->positions + vertex * begun->stride;
    float clip[4];
    for (int i = 0; i < 4; i++)
        clip[i] = begun->to_clip[0][i] * position[0] + begun->to_clip[1][i] * position[1] +
                  begun->to_clip[2][i] * position[2] + begun->to_clip[3][i];

    float half_per_w = 0.5f / clip[3];
    *x = (clip[0] * half_per_w + 0.5f) * (float)drawing->projection.width;
    *y = (clip[1] * half_per_w + 0.5f) * (float)drawing->projection.height;
    return clip[3] > 0;
}

static Extent extent_of(const Triangles *triangles, size_t triangle) {
    const Drawing *drawing = triangles->drawing;
    const uint32_t *corners = drawing->begun.mesh->indices + 3 * triangle;
    float x[3], y[3];
    int in_front = 0;
    for (int i = 0; i < 3; i++) {
        if (vertex_pixel(drawing, corners[i], &x[i], &y[i]))
            in_front++;
    }
    if (in_front == 0)
        return (Extent){0};

    PixelBox bounds = drawing->area.bounds;
    Extent extent = {(float)bounds.left, (float)bounds.top, (float)bounds.right, (float)bounds.bottom};
    float area = INFINITY; /* one that passes the eye may reach anywhere */
    if (in_front == 3) {
        area = ((x[1] - x[0]) * (y[2] - y[0]) - (x[2] - x[0]) * (y[1] - y[0])) / 2;
        if (area * triangles->culled_sign > 0)
            return (Extent){0};

        /* A coordinate that is not a number loses each comparison, and leaves the bounds. */
        extent.left = greaterf(lesserf(x[0], lesserf(x[1], x[2])), extent.left);
        extent.top = greaterf(lesserf(y[0], lesserf(y[1], y[2])), extent.top);
        extent.right = lesserf(greaterf(x[0], greaterf(x[1], x[2])), extent.right);
        extent.bottom = lesserf(greaterf(y[0], greaterf(y[1], y[2])), extent.bottom);
    }

    float width = extent.right - extent.left, height = extent.bottom - extent.top;
    if (width < 0 || height < 0)
        return (Extent){0};
    extent.pixels = lesserf(fabsf(area), width * height) + EDGE_WASTE * (width + height);
    return extent;
}

static void draw_range(const Drawing *drawing, Range range, PixelBox box) {
    size_t offset = range.first * sizeof(uint32_t[3]);
    drawing_prepare_call(drawing, box);
    glDrawElements(GL_TRIANGLES, (GLsizei)(3 * range.count), GL_UNSIGNED_INT,
                   (const void *)offset); // NOLINT(performance-no-int-to-ptr)
}

/* Draws as many whole triangles as are affordable. */
static void draw_affordable(const Triangles *triangles) {
    Drawing *drawing = triangles->drawing;
    Pacer *pacer = &drawing->pacer;
    Range range = {pacer->unit, 0};
    double work = 0;
    while (range.first + range.count < triangles->count) {
        Extent extent = extent_of(triangles, range.first + range.count);
        double more = TRIANGLE_WORK + extent.pixels * drawing->area.pixel_work;
        if (work + more > pacer_left(pacer))
            break;
        work += more;
        range.count++;
    }
    if (range.count == 0)
        return;

    pacer_spend(pacer, work);
    draw_range(drawing, range, drawing->area.bounds);
    pacer->unit += range.count;
}

/* Draws a band of the next triangle, which is too much to draw whole. */
static void draw_band(const Triangles *triangles) {
    Drawing *drawing = triangles->drawing;
    Pacer *pacer = &drawing->pacer;
    Extent extent = extent_of(triangles, pacer->unit);
    Area area = drawing->area;
    area.costly = (PixelBox){(int)extent.left, (int)extent.top, (int)extent.right, (int)extent.bottom};
    PixelBox band;
    if (!pacer_next_band(pacer, &area, &band))
        return;

    draw_range(drawing, (Range){pacer->unit, 1}, band);
    if (pacer->paused)
        return;

    pacer->unit++;
    pacer_spend(pacer, TRIANGLE_WORK); /* or triangles that cover nothing would never end the turn */
}

static void draw_until_paused(const Triangles *triangles) {
    Pacer *pacer = &triangles->drawing->pacer;
    while (pacer->unit < triangles->count && !pacer->paused) {
        if (pacer_is_between_units(pacer))
            draw_affordable(triangles);
        if (pacer->unit < triangles->count)
            draw_band(triangles);
    }
}

void drawing_triangles(Drawing *drawing, const ViewItem *item, Faces faces, bool with_caps) {
    drawing->main_is_layer = false;
    if (!pacer_enter_call(&drawing->pacer))
        return;

    const Mesh *mesh = drawing->begun.mesh;
    Triangles triangles = {drawing, mesh->triangle_count};
    if (with_caps)
        triangles.count += mesh->cap_count;

    if (faces != FACES_BOTH) {
        /* Rows run downward, so a front face has a negative area, unless the mesh is mirrored. */
        bool keeps_negative = (faces == FACES_FRONT) != drawing->begun.mirrored;
        triangles.culled_sign = keeps_negative ? 1 : -1;
        glEnable(GL_CULL_FACE);
        glCullFace(faces == FACES_FRONT ? GL_BACK : GL_FRONT);
    }

    if (!pixel_box_is_empty(drawing->area.bounds))
        draw_until_paused(&triangles);
    if (!drawing->pacer.paused)
        pacer_finish_call(&drawing->pacer);
    glDisable(GL_CULL_FACE);
}
