/* What every pass may use. */
#include <assert.h>

#include "render/pass.h"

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
    box = pixel_box_overlap(box, drawing->clip);
    if (pixel_box_is_empty(box)) {
        glScissor(0, 0, 0, 0);
        return false;
    }

    glScissor(box.left, box.top, box.right - box.left, box.bottom - box.top);
    return true;
}

/* NULL when out of memory. */
static const Cached *copy_frame(Drawing *drawing) {
    if (drawing->twin)
        return drawing->twin;

    bool fresh;
    PixelBox whole = drawing_whole(drawing);
    const Cached *copy = target_find(drawing->cache, TARGET_COPY, whole.right, whole.bottom, &fresh);
    if (copy)
        target_copy(drawing->main, copy, whole);
    return copy;
}

bool drawing_bind_copy(Drawing *drawing, GLint filter) {
    glActiveTexture(GL_TEXTURE0);
    const Cached *copy = copy_frame(drawing);
    if (!copy)
        return error_no_memory(drawing->error);

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    glBindTexture(GL_TEXTURE_2D, copy->texture);
    texture_set_filter(GL_TEXTURE_2D, filter, filter);
    return true;
}

void drawing_quad(Drawing *drawing) {
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}
