#include "render/gl.h"

#define EGL_EGL_PROTOTYPES 0
#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <dlfcn.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

#define GL_DEFINE(upper, name) PFNGL##upper##PROC gl##name;
GL_FUNCTIONS(GL_DEFINE)

/* clang-format off */
#define EGL_FUNCTIONS(X) \
    X(BINDAPI, BindAPI) X(CHOOSECONFIG, ChooseConfig) X(CREATECONTEXT, CreateContext) \
    X(DESTROYCONTEXT, DestroyContext) X(GETERROR, GetError) X(GETPLATFORMDISPLAYEXT, GetPlatformDisplayEXT) \
    X(INITIALIZE, Initialize) X(MAKECURRENT, MakeCurrent) X(QUERYDEVICESEXT, QueryDevicesEXT) \
    X(QUERYDEVICESTRINGEXT, QueryDeviceStringEXT) X(QUERYSTRING, QueryString) X(RELEASETHREAD, ReleaseThread)
/* clang-format on */

#define EGL_DEFINE(upper, name) static PFNEGL##upper##PROC egl##name;
EGL_FUNCTIONS(EGL_DEFINE)
static PFNEGLGETPROCADDRESSPROC find_function;

static bool unusable(const char *cause, Error *error) {
    return error_set(
        error, ERROR_UNAVAILABLE,
        "cannot render, because EGL is unusable: %s. On Debian or Ubuntu, install it with: apt-get "
        "install libegl1 libegl-mesa0 libgl1-mesa-dri",
        cause);
}

static bool failed_call(const char *what, Error *error) {
    char cause[160];
    snprintf(cause, sizeof cause, "%s (EGL error 0x%x)", what, (unsigned)eglGetError());
    return unusable(cause, error);
}

static bool load_egl(Error *error) {
    void *library = dlopen("libEGL.so.1", RTLD_NOW | RTLD_LOCAL);
    void *symbol = library ? dlsym(library, "eglGetProcAddress") : NULL;
    if (!symbol)
        return unusable(dlerror(), error);
    memcpy(&find_function, &symbol, sizeof symbol);
#define EGL_LOAD(upper, name) egl##name = (PFNEGL##upper##PROC)find_function("egl" #name);
    EGL_FUNCTIONS(EGL_LOAD)
    const char *extensions = eglQueryString ? eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS) : NULL;
    if (!extensions || !strstr(extensions, "_platform_") || !eglGetPlatformDisplayEXT)
        return unusable("libEGL found no driver", error);
    return true;
}

static bool load_gl(Error *error) {
    bool complete = true;
#define GL_LOAD(upper, name) complete &= (gl##name = (PFNGL##upper##PROC)find_function("gl" #name)) != NULL;
    GL_FUNCTIONS(GL_LOAD)
    return complete || unusable("the driver lacks part of OpenGL ES 3.0", error);
}

static bool open_display(GlContext *gl, EGLenum platform, void *native, const char *name, Error *error) {
    static const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                    EGL_OPENGL_ES3_BIT, EGL_NONE};
    static const EGLint version[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    EGLDisplay display = eglGetPlatformDisplayEXT(platform, native, NULL);
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL))
        return failed_call("no driver would start", error);
    *gl = (GlContext){.display = display};
    text_copy(gl->device, sizeof gl->device, name);
    EGLConfig config;
    EGLint count = 0;
    bool ok = eglBindAPI(EGL_OPENGL_ES_API) && eglChooseConfig(display, wanted, &config, 1, &count) &&
              count > 0 && (gl->context = eglCreateContext(display, config, EGL_NO_CONTEXT, version)) &&
              eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, gl->context);
    if (ok ? load_gl(error) : failed_call("the driver gives no OpenGL ES 3.0 context", error))
        return true;
    gl_close(gl);
    return false;
}

static const char *device_name(EGLDeviceEXT device) {
    const char *extensions = eglQueryDeviceStringEXT(device, EGL_EXTENSIONS), *file = NULL;
    if (extensions && strstr(extensions, "EGL_MESA_device_software"))
        return "software";
    if (extensions && strstr(extensions, "EGL_EXT_device_drm_render_node"))
        file = eglQueryDeviceStringEXT(device, EGL_DRM_RENDER_NODE_FILE_EXT);
    if (!file && extensions && strstr(extensions, "EGL_EXT_device_drm"))
        file = eglQueryDeviceStringEXT(device, EGL_DRM_DEVICE_FILE_EXT);
    return file ? file : "gpu";
}

bool gl_open(GlContext *gl, const char *device, Error *error) {
    if (!load_egl(error))
        return false;
    EGLDeviceEXT devices[16];
    EGLint count = 0;
    if (!eglQueryDevicesEXT || !eglQueryDeviceStringEXT ||
        !eglQueryDevicesEXT(COUNT_OF(devices), devices, &count))
        count = 0;
    bool automatic = !device || strcmp(device, "auto") == 0;
    Suggestion suggestion = {.word = automatic ? "" : device};
    for (int software = 0; software < 2; software++) {
        for (EGLint i = 0; i < count; i++) {
            const char *name = device_name(devices[i]);
            if ((strcmp(name, "software") == 0) != software)
                continue;
            if (!automatic && strcmp(name, device) == 0)
                return open_display(gl, EGL_PLATFORM_DEVICE_EXT, devices[i], name, error);
            if (automatic && open_display(gl, EGL_PLATFORM_DEVICE_EXT, devices[i], name, error))
                return true;
            suggestion_offer(&suggestion, name);
        }
    }
    if (!automatic)
        return suggestion_refuse(&suggestion, ERROR_UNAVAILABLE, "EGL device", error);
    return open_display(gl, EGL_PLATFORM_SURFACELESS_MESA, NULL, "surfaceless", error);
}

void gl_close(GlContext *gl) {
    if (!gl->display)
        return;
    eglMakeCurrent(gl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
    if (gl->context)
        eglDestroyContext(gl->display, gl->context);
    /* The display is not terminated: unloading the driver takes time, and the process is about to end. */
    eglReleaseThread();
    *gl = (GlContext){0};
}
