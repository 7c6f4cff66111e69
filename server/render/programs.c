#include "render/programs.h"

#include <assert.h>
#include <stdio.h>
#include <string.h>

#include "base/embedded.h"
#include "media/image/srgb.h"

enum { FILE_NAME_SIZE = 64, LOG_SIZE = 400 };

/* GLSL ES has no #include, so those lines are replaced here. */
static void append_source(const char *file_name, Buffer *out) {
    const EmbeddedFile *file = embedded_find("shaders/", file_name);
    if (!file) {
        out->failed = true;
        return;
    }

    const char *line = (const char *)file->data;
    while (*line) {
        size_t length = strcspn(line, "\n");
        if (line[length] == '\n')
            length++;

        char included[FILE_NAME_SIZE];
        int names = 0;
        if (text_starts_with(line, "#include"))
            names = sscanf(line, "#include \"%63[^\"]", included);

        if (names == 1)
            append_source(included, out);
        else
            buffer_append(out, line, length);
        line += length;
    }
}

static void append_defines(const char *defines, Buffer *out) {
    const char *word = defines + strspn(defines, " ");
    while (*word) {
        int length = (int)strcspn(word, " ");
        buffer_printf(out, "#define %.*s\n", length, word);
        word += length;
        word += strspn(word, " ");
    }
}

/* A shader that does not compile is found out when it is linked. */
static GLuint compile(GLenum stage, const char *name, const char *defines) {
    char file_name[FILE_NAME_SIZE];
    snprintf(file_name, sizeof file_name, "%s.%s", name, stage == GL_VERTEX_SHADER ? "vert" : "frag");

    Buffer source = {0};
    buffer_text(&source, "#version 300 es\n");
    append_defines(defines, &source);
    append_source("common.glsl", &source);
    append_source(file_name, &source);

    const char *text = source.failed ? "" : (const char *)source.data;
    GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, NULL);
    glCompileShader(shader);
    buffer_free(&source);
    return shader;
}

/* The first of the three logs that says anything. */
static void read_log(GLuint vertex, GLuint fragment, GLuint program, char log[LOG_SIZE]) {
    *log = '\0';
    glGetShaderInfoLog(vertex, LOG_SIZE, NULL, log);
    if (!*log)
        glGetShaderInfoLog(fragment, LOG_SIZE, NULL, log);
    if (!*log)
        glGetProgramInfoLog(program, LOG_SIZE, NULL, log);
}

/* 0 on failure. */
static GLuint link_program(const char *name, const char *defines, Error *error) {
    GLuint vertex = compile(GL_VERTEX_SHADER, name, defines);
    GLuint fragment = compile(GL_FRAGMENT_SHADER, name, defines);
    GLuint program = glCreateProgram();
    glAttachShader(program, vertex);
    glAttachShader(program, fragment);
    glLinkProgram(program);

    GLint linked = 0;
    glGetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[LOG_SIZE];
        read_log(vertex, fragment, program, log);
        error_format(error, ERROR_INTERNAL, "the driver refused the %s shader (%s): %s", name, defines, log);
        glDeleteProgram(program);
        program = 0;
    }

    glDeleteShader(vertex);
    glDeleteShader(fragment);
    return program;
}

static GLuint find_program(const Programs *programs, const char *key) {
    for (size_t i = 0; i < programs->count; i++) {
        if (strcmp(programs->entries[i].key, key) == 0)
            return programs->entries[i].program;
    }
    return 0;
}

static void keep_program(Programs *programs, const char *key, GLuint program) {
    if (programs->count == COUNT_OF(programs->entries))
        programs_free(programs);

    ProgramEntry *entry = &programs->entries[programs->count];
    text_copy(entry->key, sizeof entry->key, key);
    entry->program = program;
    programs->count++;
}

bool program_use(Programs *programs, const char *name, const char *defines, Error *error) {
    char key[PROGRAM_KEY_SIZE];
    assert(strlen(name) + 1 + strlen(defines) < sizeof key);
    snprintf(key, sizeof key, "%s:%s", name, defines);

    GLuint program = find_program(programs, key);
    if (!program) {
        program = link_program(name, defines, error);
        if (!program)
            return false;
        keep_program(programs, key, program);
    }

    programs->current = program;
    glUseProgram(program);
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
