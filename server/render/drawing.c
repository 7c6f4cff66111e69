/* What every pass may use. */
#include <assert.h>

#include "render/pass.h"

#define COPY_WORK 1       /* a pixel */
#define NEW_SAMPLE_WORK 3 /* to give one sample of a new target its memory */

void *drawing_scratch(Drawing *drawing, size_t size) {
    void *memory = buffer_reuse(drawing->scratch, size);
    if (!memory)
        error_no_memory(drawing->error);
    return memory;
}

void drawing_table(Drawing *drawing, int table, const float *values, int width, int height) {
    assert(table >= 0 && table < TABLE_COUNT);

    glActiveTexture(GL_TEXTURE0 + TABLE_UNIT + (GLenum)table);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[table]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, width, height, 0, GL_RGBA, GL_FLOAT, values);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
}

bool drawing_narrow(Drawing *drawing, PixelBox box) {
    drawing->area.bounds = pixel_box_overlap(box, drawing->clip);
    return !pixel_box_is_empty(drawing->area.bounds);
}

void drawing_expect(Drawing *drawing, const ViewItem *item) {
    drawing->area.costly = projection_empty_box(&drawing->projection);
    projection_include(&drawing->projection, item, &drawing->area.costly);
}

static void set_scissor(PixelBox box) {
    glScissor(box.left, box.top, box.right - box.left, box.bottom - box.top);
}

void drawing_prepare_call(const Drawing *drawing, PixelBox box) {
    set_scissor(box);

    if (drawing->treatment.leaves_no_depth)
        glDepthMask(GL_FALSE);
    if (drawing->treatment.mark) {
        GLboolean writes_depth;
        glGetBooleanv(GL_DEPTH_WRITEMASK, &writes_depth);
        glStencilOp(GL_KEEP, GL_KEEP, writes_depth ? GL_REPLACE : GL_KEEP);
    }
}

bool drawing_claim(Drawing *drawing) {
    drawing->main_is_layer = false;

    PixelBox band;
    if (!pacer_claim_band(&drawing->pacer, &drawing->area, &band))
        return false;

    drawing_prepare_call(drawing, band);
    return true;
}

void drawing_quad(Drawing *drawing) {
    if (drawing_claim(drawing))
        glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

bool drawing_bind_image(Drawing *drawing, const Asset *image, bool nearest) {
    glActiveTexture(GL_TEXTURE0);
    if (!upload_image(drawing->cache, &drawing->pacer, drawing->scratch, image))
        return error_no_memory(drawing->error);

    if (nearest)
        texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
    else
        texture_set_filter(GL_TEXTURE_2D, GL_LINEAR_MIPMAP_NEAREST, GL_LINEAR);
    return true;
}

static bool refuse_target(Drawing *drawing) {
    return error_set(drawing->error, ERROR_UNAVAILABLE, "the driver has no memory for a %dx%d frame",
                     drawing->projection.width, drawing->projection.height);
}

/* False if the buffer has to wait for the next turn. */
static bool spend_on_buffer(Drawing *drawing, TargetRole role) {
    int samples = role == TARGET_MULTISAMPLED ? TARGET_SAMPLES : 1;
    return pacer_spend(&drawing->pacer, NEW_SAMPLE_WORK * samples * pixel_box_area(drawing_whole(drawing)));
}

bool drawing_need_target(Drawing *drawing, TargetRole role) {
    int width = drawing->projection.width, height = drawing->projection.height;
    if (!drawing->targets[role])
        drawing->targets[role] = target_find(drawing->cache, role, width, height);

    Cached *target = drawing->targets[role];
    if (!target)
        return error_no_memory(drawing->error);
    if (target->framebuffer || !spend_on_buffer(drawing, role))
        return true;

    if (!target_add_color(target, role == TARGET_MULTISAMPLED, width, height))
        return refuse_target(drawing);
    return true;
}

bool drawing_need_depth(Drawing *drawing, TargetRole role) {
    Cached *target = drawing->targets[role];
    if (target->depth_buffer || !spend_on_buffer(drawing, role))
        return true;

    if (!target_add_depth(target, drawing->projection.width, drawing->projection.height))
        return refuse_target(drawing);
    return true;
}

bool drawing_copy(Drawing *drawing, TargetRole from, TargetRole to, PixelBox box) {
    if (!drawing_need_target(drawing, to))
        return false;

    Area area = {box, box, from == TARGET_MULTISAMPLED ? SAMPLES_WORK : COPY_WORK};
    PixelBox band;
    if (pacer_claim_band(&drawing->pacer, &area, &band)) {
        set_scissor(band);
        target_copy(drawing->targets[from], drawing->targets[to], band);
    }
    return true;
}

/* While solids are drawn aside, the frame so far is theirs within the clip, and the main target's around it.
 */
static bool copy_frame(Drawing *drawing, PixelBox box) {
    if (!drawing_copy(drawing, TARGET_MAIN, TARGET_COPY, box))
        return false;
    if (drawing->target == TARGET_MAIN)
        return true;

    PixelBox aside = pixel_box_overlap(box, drawing->clip);
    if (drawing->target != TARGET_MULTISAMPLED)
        return drawing_copy(drawing, drawing->target, TARGET_COPY, aside);
    if (!drawing_copy(drawing, TARGET_MULTISAMPLED, TARGET_RESOLVED, aside))
        return false;
    return drawing_copy(drawing, TARGET_RESOLVED, TARGET_COPY, aside);
}

bool drawing_bind_copy(Drawing *drawing, GLint filter) {
    return drawing_bind_part_of_copy(drawing, filter, drawing_whole(drawing));
}

bool drawing_bind_part_of_copy(Drawing *drawing, GLint filter, PixelBox box) {
    assert(drawing->target != TARGET_LAYER && "an item that reads the frame is not still");

    glActiveTexture(GL_TEXTURE0);
    if (!drawing->main_is_layer && !copy_frame(drawing, pixel_box_overlap(box, drawing_whole(drawing))))
        return false;

    const Cached *copy = drawing->targets[drawing->main_is_layer ? TARGET_LAYER : TARGET_COPY];
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[drawing->target]->framebuffer);
    glBindTexture(GL_TEXTURE_2D, copy->texture);
    texture_set_filter(GL_TEXTURE_2D, filter, filter);
    return true;
}
