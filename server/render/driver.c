#include "render/driver.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "render/targets.h"

#if defined(__x86_64__) || defined(__i386__)
#define IS_X86 true
#else
#define IS_X86 false
#endif

/* On arm64, the llvmpipe of Mesa 22.3 crashes when it multisamples with depth, and that of Mesa 25 does not.
 * A crash cannot be probed for, so versions between, and other processors but x86, are not trusted either. */
#define FIRST_TRUSTED_MESA 25

static int integer_of(GLenum name) {
    GLint values[2] = {0, 0};
    glGetIntegerv(name, values);
    return values[0];
}

static const char *find_in(GLenum name, const char *word) {
    const char *text = (const char *)glGetString(name);
    return text ? strstr(text, word) : NULL;
}

static bool is_llvmpipe(void) {
    const char *name = (const char *)glGetString(GL_RENDERER);
    return name && text_starts_with(name, "llvmpipe");
}

static bool crashes_on_multisampling(void) {
    if (IS_X86 || !find_in(GL_RENDERER, "llvmpipe"))
        return false;

    const char *mesa = find_in(GL_VERSION, "Mesa ");
    return mesa && strtol(mesa + strlen("Mesa "), NULL, 10) < FIRST_TRUSTED_MESA;
}

/* A driver's sample count need not hold for every format, so a target of one pixel is tried. */
static bool makes_multisampled_target(Cache *cache) {
    Cached *target = target_find(cache, TARGET_MULTISAMPLED, 1, 1);
    if (!target)
        return false;
    if (!target_add_color(target, true, 1, 1))
        return false;
    if (!target_add_depth(target, 1, 1))
        return false;
    return integer_of(GL_SAMPLES) >= TARGET_SAMPLES;
}

static bool multisamples(const GlContext *gl, Cache *cache) {
    if (integer_of(GL_MAX_SAMPLES) < TARGET_SAMPLES || crashes_on_multisampling())
        return false;

    bool made = makes_multisampled_target(cache);
    cache_clear(cache);
    GLenum fault = gl_take_error(gl);
    return made && fault == GL_NO_ERROR;
}

DriverLimits driver_limits(const GlContext *gl, Cache *cache) {
    GLint viewport[2] = {0, 0};
    glGetIntegerv(GL_MAX_VIEWPORT_DIMS, viewport);
    int texture = integer_of(GL_MAX_TEXTURE_SIZE);
    int target = int_min(texture, integer_of(GL_MAX_RENDERBUFFER_SIZE));
    int frame = int_min(target, int_min(viewport[0], viewport[1]));

    /* A context that is lost already answers 0. */
    return (DriverLimits){.largest_texture = int_max(texture, 1),
                          .largest_frame = int_max(frame, 1),
                          .multisamples = multisamples(gl, cache),
                          .pays_by_pixel = is_llvmpipe()};
}
