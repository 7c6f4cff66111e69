#include "render/targets.h"

#include "render/uploads.h"

static GLuint attach_buffer(GLenum attachment, GLenum format, int samples, int width, int height) {
    GLuint buffer;
    glGenRenderbuffers(1, &buffer);
    glBindRenderbuffer(GL_RENDERBUFFER, buffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, buffer);
    return buffer;
}

static GLuint attach_texture(int width, int height) {
    GLuint texture;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_2D, texture);
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_SRGB8_ALPHA8, width, height);
    texture_set_filter(GL_TEXTURE_2D, GL_NEAREST, GL_NEAREST);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
    return texture;
}

Cached *target_find(Cache *cache, uint64_t name, int width, int height) {
    AssetKey key = {name, (uint64_t)width << 32 | (uint64_t)height};
    return cache_own_entry(cache, key);
}

bool target_add_color(Cached *target, bool multisampled, int width, int height) {
    glGenFramebuffers(1, &target->framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->bytes = (size_t)width * (size_t)height * 4;

    if (multisampled) {
        target->color_buffer =
            attach_buffer(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8, TARGET_SAMPLES, width, height);
        target->bytes *= TARGET_SAMPLES;
    } else {
        target->texture = attach_texture(width, height);
    }
    return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
}

bool target_add_depth(Cached *target, int width, int height) {
    int samples = target->color_buffer ? TARGET_SAMPLES : 0;
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    target->depth_buffer =
        attach_buffer(GL_DEPTH_STENCIL_ATTACHMENT, GL_DEPTH24_STENCIL8, samples, width, height);
    target->bytes *= 2;
    return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
}

void target_copy(const Cached *from, const Cached *to, PixelBox box) {
    glBindFramebuffer(GL_READ_FRAMEBUFFER, from->framebuffer);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, to->framebuffer);
    glBlitFramebuffer(box.left, box.top, box.right, box.bottom, box.left, box.top, box.right, box.bottom,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
}
