/* The shadows of a basin's guests. They are drawn small, as the sun sees them, and read back to dim the map
 * of the light on the floor: so they cost the basin's shader nothing. */
#include <cglm/mat4.h>

#include "render/passes/basin_guests.h"

#define SHADOW_PIXELS 200.0 /* to the basin's side */

/* Snell's law: the level part of the direction shrinks by the index. */
static Vector sunlight_in_water(Vector sun) {
    Vector way = {-sun.x / WATER_INDEX, 0, -sun.z / WATER_INDEX};
    way.y = -sqrt(1 - vector_dot(way, way));
    return way;
}

static void set_row(mat4 matrix, int row, Vector axis, double reach) {
    matrix[0][row] = (float)(axis.x / reach);
    matrix[1][row] = (float)(axis.y / reach);
    matrix[2][row] = (float)(axis.z / reach);
}

/* An orthographic camera with the frame's size, which sees the floor in its top left corner. */
static Shadows look_from_sun(const Projection *frame, const BasinShape *shape) {
    Vector forward = sunlight_in_water(shape->sun);
    Vector right = vector_unit(vector_cross(forward, (Vector){0, 0, -1}));
    Vector up = vector_cross(right, forward);

    const double *half = shape->water.high;
    double across = fabs(right.x) * half[0] + fabs(right.z) * half[2];
    double down = fabs(up.x) * half[0] + fabs(up.z) * half[2];
    double pixel =
        fmax(shape->side / SHADOW_PIXELS, fmax(2 * across / frame->width, 2 * down / frame->height));

    Projection sun = {.half_width = pixel * frame->width / 2,
                      .half_height = pixel * frame->height / 2,
                      .far = 4 * (frame->far + shape->side - shape->water.low[1]),
                      .width = frame->width,
                      .height = frame->height};
    sun.near = -sun.far;

    Vector eye = vector_add(vector_of(shape->item->pose.position), (Vector){0, shape->water.low[1], 0});
    eye = vector_step(eye, right, sun.half_width - across);
    eye = vector_step(eye, up, down - sun.half_height);
    vector_put(sun.eye, eye);
    vector_put(sun.right, right);
    vector_put(sun.up, up);
    vector_put(sun.forward, forward);

    glm_mat4_identity(sun.matrix);
    set_row(sun.matrix, 0, right, sun.half_width);
    set_row(sun.matrix, 1, up, -sun.half_height); /* the top row comes first */
    set_row(sun.matrix, 2, forward, sun.far);

    PixelBox box = {0, 0, (int)clamp(ceil(2 * across / pixel), 1, frame->width),
                    (int)clamp(ceil(2 * down / pixel), 1, frame->height)};
    return (Shadows){box, sun};
}

bool basin_draw_shadows(Drawing *drawing, const BasinShape *shape, Shadows *shadows) {
    *shadows = (Shadows){0};
    for (size_t i = 0; i < drawing->view->item_count; i++) {
        if (is_guest(shape, &drawing->view->items[i], GUEST_SHADING)) {
            *shadows = look_from_sun(&drawing->projection, shape);
            return draw_guests(drawing, shape, GUEST_SHADING, &shadows->projection, shadows->box);
        }
    }
    return true;
}

void basin_read_shadows(const Drawing *drawing, const Shadows *shadows, uint8_t *pixels) {
    if (pixel_box_is_empty(shadows->box))
        return;

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[TARGET_SHADOWS]->framebuffer);
    glReadPixels(0, 0, shadows->box.right, shadows->box.bottom, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[drawing->target]->framebuffer);
}

/* The place of a point of the floor among the shadows' pixels, whose centres are at whole numbers. */
static Vector shadow_place(const BasinShape *shape, const Projection *sun, double x, double z) {
    double point[3], clip[3];
    vector_put(point, vector_add(vector_of(shape->item->pose.position), (Vector){x, shape->water.low[1], z}));
    projection_of_point(sun, point, clip);
    return (Vector){(clip[0] + 1) * sun->width / 2 - 0.5, (clip[1] + 1) * sun->height / 2 - 0.5};
}

/* Bilinear, from 0 to 255. */
static float cover_at(const uint8_t *pixels, PixelBox box, float x, float y) {
    int left = int_min((int)x, box.right - 1), top = int_min((int)y, box.bottom - 1);
    const uint8_t *upper = pixels + 4 * ((ptrdiff_t)top * box.right + left) + 3;
    const uint8_t *lower = top + 1 < box.bottom ? upper + 4 * (ptrdiff_t)box.right : upper;
    int next = left + 1 < box.right ? 4 : 0;
    if ((upper[0] | upper[next] | lower[0] | lower[next]) == 0)
        return 0;

    float across = fmaxf(x - (float)left, 0), down = fmaxf(y - (float)top, 0);
    float above = (float)upper[0] + across * (float)(upper[next] - upper[0]);
    float below = (float)lower[0] + across * (float)(lower[next] - lower[0]);
    return above + down * (below - above);
}

void basin_cast_shadows(const BasinShape *shape, const Shadows *shadows, const uint8_t *pixels,
                        const Caustics *caustics) {
    if (pixel_box_is_empty(shadows->box))
        return;

    const Box *water = &shape->water;
    const Projection *sun = &shadows->projection;
    Vector corner = shadow_place(shape, sun, water->low[0], water->low[2]);
    Vector per_column = vector_sub(shadow_place(shape, sun, water->high[0], water->low[2]), corner);
    Vector per_row = vector_sub(shadow_place(shape, sun, water->low[0], water->high[2]), corner);
    per_column = vector_divide(per_column, caustics->columns);
    per_row = vector_divide(per_row, caustics->rows);

    float darkness = (float)shape->material->shadows / UINT8_MAX;
    for (int row = 0; row < caustics->rows; row++) {
        float *light = caustics_row(caustics, row);
        Vector at = vector_step(vector_step(corner, per_row, row + 0.5), per_column, 0.5);
        for (int column = 0; column < caustics->columns; column++) {
            float cover = cover_at(pixels, shadows->box, (float)at.x, (float)at.y);
            if (cover > 0)
                light[column] = fminf(light[column], 1 + light[column] * (1 - cover / UINT8_MAX)) *
                                (1 - darkness * cover);
            at = vector_add(at, per_column);
        }
    }
}
