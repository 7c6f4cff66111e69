#include "render/programs.h"

#include <stdio.h>
#include <string.h>

#include "base/embedded.h"
#include "media/image/srgb.h"

/* GLSL ES has no #include, so those lines are replaced here. */
static void append_source(const char *file_name, Buffer *out) {
    const EmbeddedFile *file = embedded_find("shaders/", file_name);
    out->failed |= !file;
    for (const char *line = file ? (const char *)file->data : ""; *line;) {
        size_t length = strcspn(line, "\n");
        length += line[length] == '\n';
        char included[64];
        if (text_starts_with(line, "#include") && sscanf(line, "#include \"%63[^\"]", included) == 1)
            append_source(included, out);
        else
            buffer_append(out, line, length);
        line += length;
    }
}

static GLuint compile(GLenum stage, const char *name, const char *defines) {
    Buffer source = {0};
    buffer_text(&source, "#version 300 es\n");
    while (*(defines += strspn(defines, " "))) {
        int length = (int)strcspn(defines, " ");
        buffer_printf(&source, "#define %.*s\n", length, defines);
        defines += length;
    }
    char file_name[64];
    snprintf(file_name, sizeof file_name, "%s.%s", name, stage == GL_VERTEX_SHADER ? "vert" : "frag");
    append_source("common.glsl", &source);
    append_source(file_name, &source);
    const char *text = source.failed ? "" : (const char *)source.data;
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, NULL);
    glCompileShader(shader);
    buffer_free(&source);
    return shader;
}

static GLuint link_program(const char *name, const char *defines, Error *error) {
    GLuint program = glCreateProgram();
    GLuint shaders[] = {compile(GL_VERTEX_SHADER, name, defines), compile(GL_FRAGMENT_SHADER, name, defines)};
    glAttachShader(program, shaders[0]);
    glAttachShader(program, shaders[1]);
    glLinkProgram(program);
    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[400] = "";
        for (size_t i = 0; i < COUNT_OF(shaders) && !*log; i++)
            glGetShaderInfoLog(shaders[i], sizeof log, NULL, log);
        if (!*log)
            glGetProgramInfoLog(program, sizeof log, NULL, log);
        error_format(error, ERROR_INTERNAL, "the driver refused the %s shader (%s): %s", name, defines, log);
        glDeleteProgram(program);
    }
    glDeleteShader(shaders[0]);
    glDeleteShader(shaders[1]);
    return linked ? program : 0;
}

bool program_use(Programs *programs, const char *name, const char *defines, Error *error) {
    char key[sizeof programs->entries[0].key];
    snprintf(key, sizeof key, "%s:%s", name, defines);
    size_t at = 0;
    while (at < programs->count && strcmp(programs->entries[at].key, key) != 0)
        at++;
    if (at == programs->count) {
        if (at == COUNT_OF(programs->entries))
            programs_free(programs);
        at = programs->count;
        if (!(programs->entries[at].program = link_program(name, defines, error)))
            return false;
        memcpy(programs->entries[programs->count++].key, key, sizeof key);
    }
    programs->current = programs->entries[at].program;
    glUseProgram(programs->current);
    return true;
}

void programs_free(Programs *programs) {
    for (size_t i = 0; i < programs->count; i++)
        glDeleteProgram(programs->entries[i].program);
    programs->count = 0;
}

void uniform_array(const Programs *programs, const char *name, const float *values, int count) {
    glUniform4fv(glGetUniformLocation(programs->current, name), count, values);
}

void uniform_set(const Programs *programs, const char *name, double x, double y, double z, double w) {
    uniform_array(programs, name, (float[]){(float)x, (float)y, (float)z, (float)w}, 1);
}

void uniform_bits(const Programs *programs, const char *name, const uint32_t values[4]) {
    glUniform4uiv(glGetUniformLocation(programs->current, name), 1, values);
}

void uniform_color(const Programs *programs, const char *name, const Color *color) {
    uniform_set(programs, name, srgb_to_linear((float)color->r), srgb_to_linear((float)color->g),
                srgb_to_linear((float)color->b), color->a);
}

void uniform_matrix(const Programs *programs, const char *name, mat4 matrix) {
    glUniformMatrix4fv(glGetUniformLocation(programs->current, name), 1, GL_FALSE, matrix[0]);
}

void uniform_sampler(const Programs *programs, const char *name, int unit) {
    glUniform1i(glGetUniformLocation(programs->current, name), unit);
    glActiveTexture(GL_TEXTURE0 + (GLenum)unit);
}
