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
    X(QUERYDEVICESTRINGEXT, QueryDeviceStringEXT) X(QUERYSTRING, QueryString) X(RELEASETHREAD, ReleaseThread) \
    X(TERMINATE, Terminate)
/* clang-format on */

#define EGL_DEFINE(upper, name) static PFNEGL##upper##PROC egl##name;
EGL_FUNCTIONS(EGL_DEFINE)
static PFNEGLGETPROCADDRESSPROC find_function;

enum { MOST_DEVICES = 16 };

/* `text` may be NULL, as a driver's answers may. */
static bool mentions(const char *text, const char *word) {
    return text && strstr(text, word);
}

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
    if (!library)
        return unusable(dlerror(), error);
    void *symbol = dlsym(library, "eglGetProcAddress");
    if (!symbol)
        return unusable(dlerror(), error);

    memcpy(&find_function, &symbol, sizeof symbol); /* ISO C has no cast from data to a function */
#define EGL_LOAD(upper, name) egl##name = (PFNEGL##upper##PROC)find_function("egl" #name);
    EGL_FUNCTIONS(EGL_LOAD)

    if (!eglQueryString || !eglGetPlatformDisplayEXT)
        return unusable("libEGL found no driver", error);
    if (!mentions(eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), "_platform_"))
        return unusable("libEGL found no driver", error);
    return true;
}

static bool load_gl(Error *error) {
    bool complete = true;
#define GL_LOAD(upper, name)                                                                                 \
    gl##name = (PFNGL##upper##PROC)find_function("gl" #name);                                                \
    complete &= gl##name != NULL;
    GL_FUNCTIONS(GL_LOAD)

    if (!complete)
        return unusable("the driver lacks part of OpenGL ES 3.0", error);
    return true;
}

/* Makes it current, too. */
static bool create_context(GlContext *gl) {
    static const EGLint wanted[] = {EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                    EGL_OPENGL_ES3_BIT, EGL_NONE};
    static const EGLint plain[] = {EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE};
    static const EGLint telling_of_resets[] = {EGL_CONTEXT_MAJOR_VERSION, 3,
                                               EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT,
                                               EGL_LOSE_CONTEXT_ON_RESET_EXT, EGL_NONE};

    if (!eglBindAPI(EGL_OPENGL_ES_API))
        return false;

    EGLConfig config;
    EGLint count = 0;
    if (!eglChooseConfig(gl->display, wanted, &config, 1, &count) || count == 0)
        return false;

    if (mentions(eglQueryString(gl->display, EGL_EXTENSIONS), "EGL_EXT_create_context_robustness"))
        gl->context = eglCreateContext(gl->display, config, EGL_NO_CONTEXT, telling_of_resets);
    if (!gl->context)
        gl->context = eglCreateContext(gl->display, config, EGL_NO_CONTEXT, plain);
    if (!gl->context)
        return false;
    return eglMakeCurrent(gl->display, EGL_NO_SURFACE, EGL_NO_SURFACE, gl->context);
}

static bool start_context(GlContext *gl, Error *error) {
    if (!create_context(gl))
        return failed_call("the driver gives no OpenGL ES 3.0 context", error);
    if (!load_gl(error))
        return false;

    const char *extensions = (const char *)glGetString(GL_EXTENSIONS);
    if (mentions(extensions, "GL_EXT_robustness"))
        gl->reset_status = (GLenum(GL_APIENTRYP)(void))find_function("glGetGraphicsResetStatusEXT");
    else if (mentions(extensions, "GL_KHR_robustness"))
        gl->reset_status = (GLenum(GL_APIENTRYP)(void))find_function("glGetGraphicsResetStatusKHR");
    return true;
}

static bool open_display(GlContext *gl, EGLenum platform, void *native, const char *name, Error *error) {
    EGLDisplay display = eglGetPlatformDisplayEXT(platform, native, NULL);
    if (display == EGL_NO_DISPLAY || !eglInitialize(display, NULL, NULL))
        return failed_call("no driver would start", error);

    *gl = (GlContext){.display = display};
    text_copy(gl->device, sizeof gl->device, name);
    if (!start_context(gl, error)) {
        gl_close(gl);
        return false;
    }
    return true;
}

/* What --device calls it. */
static const char *device_name(EGLDeviceEXT device) {
    const char *extensions = eglQueryDeviceStringEXT(device, EGL_EXTENSIONS);
    if (mentions(extensions, "EGL_MESA_device_software"))
        return "software";

    const char *file = NULL;
    if (mentions(extensions, "EGL_EXT_device_drm_render_node"))
        file = eglQueryDeviceStringEXT(device, EGL_DRM_RENDER_NODE_FILE_EXT);
    if (!file && mentions(extensions, "EGL_EXT_device_drm"))
        file = eglQueryDeviceStringEXT(device, EGL_DRM_DEVICE_FILE_EXT);
    return file ? file : "gpu";
}

static bool is_software(EGLDeviceEXT device) {
    return strcmp(device_name(device), "software") == 0;
}

/* GPUs come first. Returns how many there are in all. */
static int list_devices(EGLDeviceEXT devices[MOST_DEVICES]) {
    if (!eglQueryDevicesEXT || !eglQueryDeviceStringEXT)
        return 0;
    EGLDeviceEXT found[MOST_DEVICES];
    EGLint count = 0;
    if (!eglQueryDevicesEXT(MOST_DEVICES, found, &count))
        return 0;

    int listed = 0;
    for (int software = false; software <= true; software++) {
        for (EGLint i = 0; i < count; i++) {
            if (is_software(found[i]) != software)
                continue;
            devices[listed] = found[i];
            listed++;
        }
    }
    return listed;
}

static bool open_any_device(GlContext *gl, Error *error) {
    EGLDeviceEXT devices[MOST_DEVICES];
    int count = list_devices(devices);
    for (int i = 0; i < count; i++) {
        if (open_display(gl, EGL_PLATFORM_DEVICE_EXT, devices[i], device_name(devices[i]), error))
            return true;
    }
    return open_display(gl, EGL_PLATFORM_SURFACELESS_MESA, NULL, "surfaceless", error);
}

static bool open_named_device(GlContext *gl, const char *wanted, Error *error) {
    EGLDeviceEXT devices[MOST_DEVICES];
    int count = list_devices(devices);
    Suggestion suggestion = {.word = wanted};
    for (int i = 0; i < count; i++) {
        const char *name = device_name(devices[i]);
        if (strcmp(name, wanted) == 0)
            return open_display(gl, EGL_PLATFORM_DEVICE_EXT, devices[i], name, error);
        suggestion_offer(&suggestion, name);
    }
    return suggestion_refuse(&suggestion, ERROR_UNAVAILABLE, "EGL device", error);
}

bool gl_open(GlContext *gl, const char *device, Error *error) {
    if (!load_egl(error))
        return false;
    if (!device || strcmp(device, "auto") == 0)
        return open_any_device(gl, error);
    return open_named_device(gl, device, error);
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

void gl_close_lost(GlContext *gl) {
    EGLDisplay display = gl->display;
    gl_close(gl);
    eglTerminate(display);
}

GLenum gl_take_error(const GlContext *gl) {
    enum { MOST_FLAGS = 8 }; /* a lost context may never stop giving errors */

    GLenum found = GL_NO_ERROR;
    for (int i = 0; i < MOST_FLAGS && found != GL_CONTEXT_LOST; i++) {
        GLenum flag = glGetError();
        if (flag == GL_NO_ERROR)
            break;
        if (found == GL_NO_ERROR || flag == GL_CONTEXT_LOST)
            found = flag;
    }

    if (gl->reset_status && gl->reset_status() != GL_NO_ERROR)
        return GL_CONTEXT_LOST;
    return found;
}
