/* The least that any renderer on this machine must spend.
 *   floor once                       start EGL, draw, exit
 *   floor hold                       the same at 1280x720, then wait for standard input to close
 *   floor frames FILE.rgba COUNT     draw, read back, and encode that 1280x720 picture; prints the median in
 * ms */
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <turbojpeg.h>

#include "base/system.h"
#include "timing.h"

static void attach(GLuint program, GLenum stage, const char *source) {
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    glAttachShader(program, shader);
}

static bool start(int width, int height) {
    EGLDisplay display = eglGetPlatformDisplay(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
    if (!eglInitialize(display, NULL, NULL) ||
        !eglMakeCurrent(
            display, NULL, NULL,
            eglCreateContext(display, NULL, NULL, (EGLint[]){EGL_CONTEXT_MAJOR_VERSION, 3, EGL_NONE})))
        return false;
    GLuint program = glCreateProgram(), framebuffer, color;
    attach(program, GL_VERTEX_SHADER,
           "#version 300 es\nvoid main() { gl_Position = vec4(vec2(gl_VertexID & 1, gl_VertexID >> 1) * 4.0 "
           "- 1.0, 0, 1); }");
    attach(program, GL_FRAGMENT_SHADER,
           "#version 300 es\nout highp vec4 color; void main() { color = vec4(1, 0, 0, 1); }");
    glLinkProgram(program);
    glUseProgram(program);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glGenRenderbuffers(1, &color);
    glBindRenderbuffer(GL_RENDERBUFFER, color);
    glRenderbufferStorage(GL_RENDERBUFFER, GL_RGBA8, width, height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, color);
    glViewport(0, 0, width, height);
    return true;
}

static bool draw(int width, int height) {
    static uint8_t pixels[1280 * 720 * 4];
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glReadPixels(0, 0, width, height, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    return pixels[0] == 255;
}

static bool time_frames(const char *path, int count) {
    static uint8_t jpeg[1280 * 720 * 4];
    static double seconds[1000];
    Buffer picture = {0};
    Error error;
    tjhandle encoder = tjInitCompress();
    bool ok =
        system_read_file(path, sizeof jpeg, &picture, &error) && picture.size == sizeof jpeg && count <= 1000;
    for (int i = 0; ok && i < count; i++) {
        double began = system_now();
        unsigned long size = sizeof jpeg;
        ok =
            draw(1280, 720) && tjCompress2(encoder, picture.data, 1280, 0, 720, TJPF_RGBX, &(uint8_t *){jpeg},
                                           &size, TJSAMP_420, 85, TJFLAG_NOREALLOC | TJFLAG_ACCURATEDCT) == 0;
        seconds[i] = system_now() - began;
    }
    return ok && printf("%f\n", 1e3 * median(seconds, count)) > 0;
}

int main(int argc, char **argv) {
    bool once = argc == 2 && strcmp(argv[1], "once") == 0;
    int width = once ? 512 : 1280, height = once ? 288 : 720;
    if (argc < 2 || !start(width, height) || !draw(width, height))
        return 1;
    if (argc == 4)
        return !time_frames(argv[2], (int)strtol(argv[3], NULL, 10));
    if (!once && puts("drawn") >= 0 && fflush(stdout) == 0)
        getchar();
    return 0;
}
