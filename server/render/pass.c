/* The list of passes, and what they share. */
#include "render/pass.h"

const Pass *const passes[] = {&sprite_pass,    &surface_pass, &pattern_pass, &body_pass,
                              &container_pass, &water_pass,   NULL};

size_t pass_of(const ViewItem *item) {
    size_t index = 0;
    while (passes[index]->type != item->type)
        index++;
    return index;
}

void *drawing_scratch(Drawing *drawing, size_t size) {
    void *memory = buffer_reuse(drawing->scratch, size);
    if (!memory)
        error_no_memory(drawing->error);
    return memory;
}

void drawing_table(Drawing *drawing, int table, const float *values, int width, int height) {
    glActiveTexture(GL_TEXTURE0 + TABLE_UNIT + (GLenum)table);
    glBindTexture(GL_TEXTURE_2D, drawing->tables[table]);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA32F, width, height, 0, GL_RGBA, GL_FLOAT, values);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
}

bool drawing_narrow(const Drawing *drawing, PixelBox box) {
    const PixelBox *clip = &drawing->clip;
    int left = box.left > clip->left ? box.left : clip->left, top = box.top > clip->top ? box.top : clip->top;
    int width = (box.right < clip->right ? box.right : clip->right) - left;
    int height = (box.bottom < clip->bottom ? box.bottom : clip->bottom) - top;
    bool some = width > 0 && height > 0;
    glScissor(left, top, some ? width : 0, some ? height : 0);
    return some;
}

void drawing_blit(const Cached *from, const Cached *to, PixelBox box) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to->framebuffer);
    glBlitFramebuffer(box.left, box.top, box.right, box.bottom, box.left, box.top, box.right, box.bottom,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

bool drawing_bind_copy(Drawing *drawing, GLint filter) {
    glActiveTexture(GL_TEXTURE0);
    const Cached *copy = drawing->twin;
    if (!copy) {
        if (!(copy = cache_target(drawing->cache, TARGET_COPY, drawing->projection.width,
                                  drawing->projection.height, NULL)))
            return error_no_memory(drawing->error);
        drawing_blit(drawing->main, copy, drawing_whole(drawing));
    }
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    glBindTexture(GL_TEXTURE_2D, copy->texture);
    texture_set_filter(GL_TEXTURE_2D, filter, filter);
    return true;
}

void drawing_quad(void) {
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
}

void drawing_edge_margin(const Drawing *drawing, const ViewItem *item, double margin[3]) {
    const Projection *projection = &drawing->projection;
    double depths[2], linear[3][3];
    projection_depths(projection, item, depths);
    pose_linear(&item->pose, linear);
    for (int axis = 0; axis < 3; axis++) {
        double along[3] = {linear[0][axis], linear[1][axis], linear[2][axis]};
        double seen = hypot(triple_dot(along, projection->right), triple_dot(along, projection->up));
        margin[axis] = 1.5 * projection_pixel_size(projection, depths[1]) /
                       fmax(seen, fmax(0.1 * fabs(item->pose.scale[axis]), 1e-9));
    }
}

bool item_is_upright(const ViewItem *item) {
    const double *turn = item->pose.rotation;
    return turn[0] == 0 && turn[1] == 0 && item->bounds.low[2] == item->bounds.high[2];
}

bool drawing_reaches_solids(const Drawing *drawing, const ViewItem *item) {
    return drawing->has_depth && !item_is_upright(item);
}

void drawing_flat_quad(const Drawing *drawing, const ViewItem *item, bool opaque) {
    bool deep = opaque && drawing_reaches_solids(drawing, item);
    if (deep) { /* pushed back a little, so that a pattern laid on it shows */
        glDepthMask(GL_TRUE);
        glPolygonOffset(1, 4);
        glEnable(GL_POLYGON_OFFSET_FILL);
    }
    drawing_quad();
    glDepthMask(GL_FALSE);
    glDisable(GL_POLYGON_OFFSET_FILL);
}
