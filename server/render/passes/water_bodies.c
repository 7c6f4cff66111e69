#include "render/passes/water_bodies.h"

static bool is_body_in(const Sheet *sheet, const ViewItem *item) {
    if (item->type != body_pass.type || item->foreground)
        return false;

    Box box = box_posed(&item->bounds, &item->pose);
    const Box *seen = &sheet->seen;
    return box.low[0] < seen->high[0] && box.high[0] > seen->low[0] && box.low[1] < seen->high[1] &&
           box.high[1] > seen->low[1];
}

static PixelBox grown(const Drawing *drawing, PixelBox box, int margin) {
    int width = drawing->projection.width, height = drawing->projection.height;
    return (PixelBox){(int)clamp(box.left - margin, 0, width), (int)clamp(box.top - margin, 0, height),
                      (int)clamp(box.right + margin, 0, width), (int)clamp(box.bottom + margin, 0, height)};
}

/* Takes in every box that it overlaps, and another if there is no room. */
static void add_box(BodyBoxes *found, PixelBox box) {
    size_t i = 0;
    while (i < found->count) {
        const PixelBox *other = &found->boxes[i];
        if (pixel_box_is_empty(pixel_box_overlap(box, *other)) && found->count < BODY_BOXES) {
            i++;
            continue;
        }

        box = (PixelBox){int_min(box.left, other->left), int_min(box.top, other->top),
                         int_max(box.right, other->right), int_max(box.bottom, other->bottom)};
        found->count--;
        found->boxes[i] = found->boxes[found->count];
        i = 0;
    }

    found->boxes[found->count] = box;
    found->count++;
}

static void find_boxes(const Drawing *drawing, const Sheet *sheet, int margin, BodyBoxes *found) {
    const View *view = drawing->view;
    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        if (!is_body_in(sheet, item))
            continue;

        PixelBox box = projection_empty_box(&drawing->projection);
        projection_include(&drawing->projection, item, &box);
        if (!pixel_box_is_empty(box))
            add_box(found, grown(drawing, box, margin));
    }
}

/* The part of the frame that the water can cover. */
static PixelBox box_of_water(const Drawing *drawing, const Sheet *sheet) {
    PixelBox box = projection_empty_box(&drawing->projection);
    for (int corner = 0; corner < 4; corner++) {
        double point[3];
        box_corner(&sheet->seen, corner, point);
        point[2] = sheet->z;
        projection_include_point(&drawing->projection, point, &box);
    }
    return box;
}

static bool draw_bodies(Drawing *drawing, const Sheet *sheet) {
    const View *view = drawing->view;
    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        if (!is_body_in(sheet, item))
            continue;

        drawing_expect(drawing, item);
        if (!body_pass.draw(drawing, item))
            return false;
    }
    return true;
}

bool water_mask_bodies(Drawing *drawing, const Sheet *sheet, BodyBoxes *found) {
    /* A body's picture may be bent out of its box, and a pixel there may look as far again. */
    int margin = sheet_most_bend(sheet);
    found->count = 0;
    if (sheet->config->material.clarity > 0)
        find_boxes(drawing, sheet, margin, found);
    if (found->count == 0)
        return true;

    if (!drawing_need_target(drawing, TARGET_MASK))
        return false;
    if (drawing->pacer.paused)
        return true;

    /* Drawing the mask leaves the frame as it is. */
    const Cached *mask = drawing->targets[TARGET_MASK];
    bool main_is_layer = drawing->main_is_layer;
    Area area = drawing->area;

    glBindFramebuffer(GL_FRAMEBUFFER, mask->framebuffer);
    glClearColor(0, 0, 0, 0);
    for (size_t i = 0; i < found->count; i++) {
        drawing_narrow(drawing, grown(drawing, found->boxes[i], margin));
        if (drawing_claim(drawing))
            glClear(GL_COLOR_BUFFER_BIT);
    }

    /* Most of a floating body is out of the water, and needs no mask. */
    PixelBox clip = drawing->clip;
    drawing->clip = pixel_box_overlap(clip, grown(drawing, box_of_water(drawing, sheet), margin));
    drawing_narrow(drawing, drawing->clip);
    bool drawn = draw_bodies(drawing, sheet);
    drawing->clip = clip;
    drawing_narrow(drawing, clip);

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[drawing->target]->framebuffer);
    drawing->main_is_layer = main_is_layer;
    drawing->area = area;

    glActiveTexture(GL_TEXTURE0 + MASK_UNIT);
    glBindTexture(GL_TEXTURE_2D, mask->texture);
    GLint filter = sheet_filter(sheet);
    texture_set_filter(GL_TEXTURE_2D, filter, filter);
    return drawn;
}
