/* Shader programs, compiled from shaders/ when first used. Only for the thread that owns the GL context. */
#pragma once

#include <cglm/types.h>

#include "render/gl.h"
#include "scene/fields/field.h"

enum { PROGRAM_KEY_SIZE = 112, MOST_PROGRAMS = 128 };

typedef struct {
    char key[PROGRAM_KEY_SIZE]; /* its name and variant */
    GLuint program;
} ProgramEntry;

/* Start from {0}. When it is full, it is emptied. */
typedef struct {
    ProgramEntry entries[MOST_PROGRAMS];
    size_t count;
    GLuint current;
} Programs;

/* Uses NAME.vert with NAME.frag. `defines` is the variant: macro names, with a space between them. */
bool program_use(Programs *programs, const char *name, const char *defines, Error *error);
void programs_free(Programs *programs);

/* These set uniforms of the program in use. Every uniform is a vec4, a uvec4, a mat4 or a sampler. */
void uniform_set(const Programs *programs, const char *name, double x, double y, double z, double w);
void uniform_array(const Programs *programs, const char *name, const float *values, int count);
void uniform_bits(const Programs *programs, const char *name, const uint32_t values[4]);
/* In linear light, with straight alpha. */
void uniform_color(const Programs *programs, const char *name, const Color *color);
void uniform_matrix(const Programs *programs, const char *name, mat4 matrix);
/* Makes `unit` the active one, for the caller to bind a texture to. */
void uniform_sampler(const Programs *programs, const char *name, int unit);
