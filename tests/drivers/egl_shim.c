/* Stands in for libEGL.so.1, in front of the real one, to play drivers that the test machine lacks. These
 * variables steer it:
 *   SHIM_REAL           the real library's path
 *   SHIM_LARGEST        the largest texture, renderbuffer and viewport; a larger texture ends the process
 *   SHIM_RESOLVE_ALL    any value: resolving samples ignores the box that was asked for, as ANGLE may
 *   SHIM_RENDERER       the name that the driver gives
 *   SHIM_RESET_FILE     when this file exists, the context is lost in mid-frame, and the file goes
 *   SHIM_BROKEN_FILE    while this file exists, no context can be made
 *   SHIM_ALWAYS_RESET   any value: every context is lost at its first draw call
 *   SHIM_KEEP_LOADED    any value: the driver is never unloaded, so LeakSanitizer knows its leaks */
#define EGL_EGL_PROTOTYPES 0
#define EGL_NO_X11
#define GL_GLES_PROTOTYPES 0
#include <EGL/egl.h>
#include <GLES3/gl3.h>
#include <dlfcn.h>
#include <link.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define GL_CONTEXT_LOST 0x0507

typedef void (*Function)(void);

static bool lost;

static Function real_function(const char *name) {
    static PFNEGLGETPROCADDRESSPROC find;
    if (!find) {
        void *symbol = dlsym(dlopen(getenv("SHIM_REAL"), RTLD_NOW), "eglGetProcAddress");
        memcpy(&find, &symbol, sizeof symbol);
    }
    return find(name);
}

#define GL(upper, name) ((PFNGL##upper##PROC)real_function("gl" #name))
#define EGL(upper, name) ((PFNEGL##upper##PROC)real_function("egl" #name))

static int largest(void) {
    const char *text = getenv("SHIM_LARGEST");
    return text ? (int)strtol(text, NULL, 10) : 0;
}

static void check_size(int width, int height) {
    if (largest() && (width > largest() || height > largest()))
        abort();
}

static void get_integer(GLenum name, GLint *values) {
    GL(GETINTEGERV, GetIntegerv)(name, values);
    if (!largest())
        return;

    if (name == GL_MAX_TEXTURE_SIZE || name == GL_MAX_RENDERBUFFER_SIZE || name == GL_MAX_VIEWPORT_DIMS)
        values[0] = largest();
    if (name == GL_MAX_VIEWPORT_DIMS)
        values[1] = largest();
}

static const GLubyte *get_string(GLenum name) {
    if (name == GL_RENDERER && getenv("SHIM_RENDERER"))
        return (const GLubyte *)getenv("SHIM_RENDERER");
    return GL(GETSTRING, GetString)(name);
}

static void make_storage(GLenum target, GLsizei levels, GLenum format, GLsizei width, GLsizei height) {
    check_size(width, height);
    GL(TEXSTORAGE2D, TexStorage2D)(target, levels, format, width, height);
}

static void make_image(GLenum target, GLint level, GLint stored, GLsizei width, GLsizei height, GLint border,
                       GLenum format, GLenum type, const void *pixels) {
    check_size(width, height);
    GL(TEXIMAGE2D, TexImage2D)(target, level, stored, width, height, border, format, type, pixels);
}

static bool reads_samples(void) {
    GLint reading = 0, drawing = 0, samples = 0;
    get_integer(GL_READ_FRAMEBUFFER_BINDING, &reading);
    get_integer(GL_DRAW_FRAMEBUFFER_BINDING, &drawing);

    GL(BINDFRAMEBUFFER, BindFramebuffer)(GL_DRAW_FRAMEBUFFER, (GLuint)reading);
    get_integer(GL_SAMPLES, &samples);
    GL(BINDFRAMEBUFFER, BindFramebuffer)(GL_DRAW_FRAMEBUFFER, (GLuint)drawing);
    return samples > 1;
}

static void blit(GLint x0, GLint y0, GLint x1, GLint y1, GLint to_x0, GLint to_y0, GLint to_x1, GLint to_y1,
                 GLbitfield mask, GLenum filter) {
    if (!getenv("SHIM_RESOLVE_ALL") || !reads_samples()) {
        GL(BLITFRAMEBUFFER, BlitFramebuffer)(x0, y0, x1, y1, to_x0, to_y0, to_x1, to_y1, mask, filter);
        return;
    }

    GLint viewport[4];
    get_integer(GL_VIEWPORT, viewport);
    GLint width = viewport[2], height = viewport[3];
    GL(DISABLE, Disable)(GL_SCISSOR_TEST);
    GL(BLITFRAMEBUFFER, BlitFramebuffer)(0, 0, width, height, 0, 0, width, height, mask, filter);
    GL(ENABLE, Enable)(GL_SCISSOR_TEST);
}

/* ANGLE can lose a context on request. Any other is taken off the thread: from then on calls do nothing, and
 * all that it held is out of reach. */
static void lose_context(void) {
    if (strstr((const char *)GL(GETSTRING, GetString)(GL_EXTENSIONS), "GL_CHROMIUM_lose_context")) {
        const GLenum unknown_cause = 0x8255;
        ((void (*)(GLenum, GLenum))real_function("glLoseContextCHROMIUM"))(unknown_cause, unknown_cause);
        return;
    }

    EGLDisplay display = EGL(GETCURRENTDISPLAY, GetCurrentDisplay)();
    EGL(MAKECURRENT, MakeCurrent)(display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    lost = true;
}

static void draw_arrays(GLenum mode, GLint first, GLsizei count) {
    GL(DRAWARRAYS, DrawArrays)(mode, first, count);

    const char *file = getenv("SHIM_RESET_FILE");
    bool asked = file && unlink(file) == 0;
    if (!lost && (asked || getenv("SHIM_ALWAYS_RESET")))
        lose_context();
}

static GLenum get_error(void) {
    return lost ? GL_CONTEXT_LOST : GL(GETERROR, GetError)();
}

static EGLContext create_context(EGLDisplay display, EGLConfig config, EGLContext shared,
                                 const EGLint *wishes) {
    const char *file = getenv("SHIM_BROKEN_FILE");
    if (file && access(file, F_OK) == 0)
        return EGL_NO_CONTEXT;

    lost = false;
    return EGL(CREATECONTEXT, CreateContext)(display, config, shared, wishes);
}

static EGLBoolean terminate(EGLDisplay display) {
    if (getenv("SHIM_KEEP_LOADED")) {
        for (const struct link_map *library = _r_debug.r_map; library; library = library->l_next)
            dlopen(library->l_name, RTLD_LAZY | RTLD_NOLOAD);
    }
    return EGL(TERMINATE, Terminate)(display);
}

Function eglGetProcAddress(const char *name) {
    static const struct {
        const char *name;
        Function function;
    } replaced[] = {
        {"glGetString", (Function)get_string},      {"glGetIntegerv", (Function)get_integer},
        {"glTexStorage2D", (Function)make_storage}, {"glTexImage2D", (Function)make_image},
        {"glBlitFramebuffer", (Function)blit},      {"glDrawArrays", (Function)draw_arrays},
        {"glGetError", (Function)get_error},        {"eglCreateContext", (Function)create_context},
        {"eglTerminate", (Function)terminate},
    };

    for (size_t i = 0; i < sizeof replaced / sizeof *replaced; i++) {
        if (strcmp(name, replaced[i].name) == 0)
            return replaced[i].function;
    }
    return real_function(name);
}
