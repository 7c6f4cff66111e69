/* The list of passes, and what they share. */
#include "render/pass.h"

const Pass *const passes[] = {&sprite_pass, &water_pass, NULL};

void *drawing_scratch(Drawing *drawing, size_t size) {
    buffer_truncate(drawing->scratch, 0);
    void *memory = buffer_extend(drawing->scratch, size);
    if (!memory)
        error_no_memory(drawing->error);
    return memory;
}

void drawing_table(Drawing *drawing, int table, const char *sampler, const float *values, int width,
                   int height) {
    uniform_sampler(drawing->programs, sampler, 1 + table);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[table]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, width, height, 0, GL_RGBA, GL_FLOAT, values);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
}

void drawing_blit(const Cached *from, const Cached *to, PixelBox box) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to->framebuffer);
    glBlitFramebuffer(box.left, box.top, box.right, box.bottom, box.left, box.top, box.right, box.bottom,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

bool drawing_bind_copy(Drawing *drawing, const char *sampler, GLint filter) {
    uniform_sampler(drawing->programs, sampler, 0);
    Cached *copy = cache_target(drawing->cache, TARGET_COPY, drawing->projection.width,
                                drawing->projection.height, NULL);
    if (!copy)
        return error_no_memory(drawing->error);
    drawing_blit(drawing->main, copy, drawing_whole(drawing));
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    glBindTexture(GL_TEXTURE_2D, copy->texture);
    texture_set_filter(GL_TEXTURE_2D, filter, filter);
    return true;
}

void drawing_quad(void) {
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}
