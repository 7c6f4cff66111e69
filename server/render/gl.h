/* OpenGL ES 3.0, loaded at run time so that a machine without it gets a message, not a loader error.
 * Only for files in render/. */
#pragma once

#define GL_GLES_PROTOTYPES 0
#include <GLES3/gl3.h>

#include "base/error.h"

/* clang-format off */
#define GL_FUNCTIONS(X) \
    X(ACTIVETEXTURE, ActiveTexture) X(ATTACHSHADER, AttachShader) X(BINDBUFFER, BindBuffer) \
    X(BINDFRAMEBUFFER, BindFramebuffer) X(BINDRENDERBUFFER, BindRenderbuffer) X(BINDTEXTURE, BindTexture) \
    X(BLENDFUNC, BlendFunc) X(BLITFRAMEBUFFER, BlitFramebuffer) X(BUFFERDATA, BufferData) \
    X(CHECKFRAMEBUFFERSTATUS, CheckFramebufferStatus) X(CLEAR, Clear) X(CLEARCOLOR, ClearColor) \
    X(COMPILESHADER, CompileShader) X(CREATEPROGRAM, CreateProgram) X(CREATESHADER, CreateShader) \
    X(CULLFACE, CullFace) X(DELETEBUFFERS, DeleteBuffers) X(DELETEFRAMEBUFFERS, DeleteFramebuffers) \
    X(DELETEPROGRAM, DeleteProgram) X(DELETERENDERBUFFERS, DeleteRenderbuffers) X(DELETESHADER, DeleteShader) \
    X(DELETETEXTURES, DeleteTextures) X(DEPTHFUNC, DepthFunc) X(DEPTHMASK, DepthMask) X(DISABLE, Disable) \
    X(DISABLEVERTEXATTRIBARRAY, DisableVertexAttribArray) X(DRAWARRAYS, DrawArrays) X(DRAWELEMENTS, DrawElements) \
    X(ENABLE, Enable) X(ENABLEVERTEXATTRIBARRAY, EnableVertexAttribArray) \
    X(FRAMEBUFFERRENDERBUFFER, FramebufferRenderbuffer) X(FRAMEBUFFERTEXTURE2D, FramebufferTexture2D) \
    X(FRONTFACE, FrontFace) X(GENBUFFERS, GenBuffers) X(GENFRAMEBUFFERS, GenFramebuffers) \
    X(GENRENDERBUFFERS, GenRenderbuffers) X(GENTEXTURES, GenTextures) X(GETERROR, GetError) \
    X(GETINTEGERV, GetIntegerv) X(GETPROGRAMINFOLOG, GetProgramInfoLog) X(GETPROGRAMIV, GetProgramiv) \
    X(GETSHADERINFOLOG, GetShaderInfoLog) X(GETSTRING, GetString) X(GETUNIFORMLOCATION, GetUniformLocation) \
    X(LINKPROGRAM, LinkProgram) X(READPIXELS, ReadPixels) \
    X(RENDERBUFFERSTORAGEMULTISAMPLE, RenderbufferStorageMultisample) X(SCISSOR, Scissor) \
    X(SHADERSOURCE, ShaderSource) X(TEXIMAGE2D, TexImage2D) X(POLYGONOFFSET, PolygonOffset) \
    X(TEXPARAMETERI, TexParameteri) X(TEXSTORAGE2D, TexStorage2D) X(TEXSUBIMAGE2D, TexSubImage2D) \
    X(UNIFORM1I, Uniform1i) X(UNIFORM4FV, Uniform4fv) X(UNIFORM4UIV, Uniform4uiv) \
    X(UNIFORMMATRIX4FV, UniformMatrix4fv) X(USEPROGRAM, UseProgram) X(VERTEXATTRIBPOINTER, VertexAttribPointer) \
    X(VIEWPORT, Viewport) X(BLENDCOLOR, BlendColor) X(FINISH, Finish) X(GETBOOLEANV, GetBooleanv) \
    X(STENCILFUNC, StencilFunc) X(STENCILOP, StencilOp)
/* clang-format on */

#define GL_DECLARE(upper, name) extern PFNGL##upper##PROC gl##name;
GL_FUNCTIONS(GL_DECLARE)

typedef struct {
    void *display, *context;
    char device[128];
    GLenum(GL_APIENTRYP reset_status)(void); /* NULL if the driver does not tell */
} GlContext;

/* Makes a context current on this thread: on a GPU if one works, else in software. `device` is NULL or
 * "auto", "software", or a device's file. An error names the cause and the package to install. */
bool gl_open(GlContext *gl, const char *device, Error *error);
void gl_close(GlContext *gl);
/* The same for a context that is lost. Its driver is stopped too, so that gl_open starts it afresh. */
void gl_close_lost(GlContext *gl);

/* Not in OpenGL ES 3.0 itself, but in its robustness extensions. */
#define GL_CONTEXT_LOST 0x0507

/* Clears the error flags, and returns one of them. GL_CONTEXT_LOST if the driver has reset the context, as it
 * does when a GPU hangs or is taken away. */
GLenum gl_take_error(const GlContext *gl);
