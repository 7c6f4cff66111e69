/* Reads the statements v, vt, vn and f. The rest (groups, materials, lines, curves) do not shape the mesh. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"
#include "media/obj/obj.h"
#include "media/obj/words.h"

enum { POSITION, UV, NORMAL, KINDS };

static const char *const kind_names[KINDS] = {"vertex", "texture coordinate", "normal"};
static const char *const kind_keywords[KINDS] = {"v", "vt", "vn"};

typedef struct {
    ObjFile *file;
    ObjWords words;
    Error *error;
    uint32_t counts[KINDS];
    /* A face may come before its vertices, so the highest indices are checked at the end. */
    long long highest[KINDS];
    size_t highest_line[KINDS];
    size_t triangles;
} Parser;

static bool refuse_word(const Parser *parser, const char *reason) {
    return error_invalid(parser->error, "line %zu: \"%.40s\" %s", parser->words.line, parser->words.word,
                         reason);
}

static bool spells_non_finite(const char *word) {
    word += *word == '-' || *word == '+';
    return !strncasecmp(word, "nan", 3) || !strncasecmp(word, "inf", 3) || text_starts_with(word, "1.#");
}

/* Exporters write NaN for the normals and UVs of degenerate faces, so only a position has to be finite. */
static bool read_number(const Parser *parser, int kind, double *value) {
    const char *word = parser->words.word;
    if (text_to_double(word, value)) {
        if (kind == NORMAL || fabs(*value) <= MESH_LARGEST_COORDINATE)
            return true;
        *value = NAN;
        return kind == UV || refuse_word(parser, "is too large: coordinates must stay within 1e6");
    }
    if (spells_non_finite(word) || isinf(*value)) {
        *value = NAN;
        return kind != POSITION || refuse_word(parser, "is not a finite number");
    }
    if (strchr(word, ','))
        return refuse_word(parser, "has a comma: write a decimal point, and spaces between numbers");
    return refuse_word(parser, "is not a number");
}

/* Numbers after the third are a weight or a colour. */
static bool read_vector(Parser *parser, int kind) {
    double values[3] = {0, 0, 0};
    size_t count = 0, needed = kind == UV ? 1 : 3;
    for (; obj_next_word(&parser->words); count++) {
        double value = 0;
        if (!read_number(parser, count < 3 ? kind : NORMAL, &value))
            return false;
        if (count < 3)
            values[count] = value;
    }
    if (count < needed)
        return error_invalid(parser->error, "line %zu: \"%s\" needs %s, but has %zu", parser->words.line,
                             kind_keywords[kind], kind == UV ? "a number" : "3 numbers", count);
    Vector vector = {values[0], values[1], kind == UV ? 0 : values[2]};
    if (!isfinite(vector_length(vector)))
        vector = (Vector){0, 0, 0};
    float stored[3];
    vector_store(stored, kind == NORMAL ? vector_unit(vector) : vector);
    Buffer *lists[KINDS] = {&parser->file->positions, &parser->file->uvs, &parser->file->normals};
    buffer_append(lists[kind], stored, (kind == UV ? 2 : 3) * sizeof(float));
    parser->counts[kind]++;
    return !lists[kind]->failed || error_no_memory(parser->error);
}

static bool resolve_index(Parser *parser, int kind, long long number, uint32_t *index) {
    size_t line = parser->words.line;
    if (number == 0)
        return error_invalid(parser->error, "line %zu: %s index 0 is not allowed: OBJ counts from 1", line,
                             kind_names[kind]);
    if (number < -(long long)parser->counts[kind])
        return error_invalid(parser->error, "line %zu: %s index %lld is out of range: only %u come before it",
                             line, kind_names[kind], number, parser->counts[kind]);
    if (number > parser->highest[kind]) {
        parser->highest[kind] = number;
        parser->highest_line[kind] = line;
    }
    *index = (uint32_t)(number < 0 ? parser->counts[kind] + number : number - 1);
    return true;
}

static bool read_corner(Parser *parser) {
    uint32_t indices[KINDS] = {MESH_NONE, MESH_NONE, MESH_NONE};
    char *at = parser->words.word;
    for (int kind = POSITION; kind < KINDS; kind++) {
        const char *start = at;
        long long number = strtoll(start, &at, 10);
        if (at > start && !resolve_index(parser, kind, number, &indices[kind]))
            return false;
        if (*at != '/' || kind == NORMAL)
            break;
        at++;
    }
    if (*at || !strchr("0123456789+-", parser->words.word[0]))
        return refuse_word(parser, "is not a face corner: write whole numbers, as 1, 1/2, 1//3 or 1/2/3");
    ObjCorner corner = {indices[POSITION], indices[UV], indices[NORMAL]};
    buffer_append(&parser->file->corners, &corner, sizeof corner);
    return !parser->file->corners.failed || error_no_memory(parser->error);
}

static bool count_triangle(Parser *parser) {
    Error over;
    return limit_check(LIMIT_TRIANGLES, (double)++parser->triangles, ERROR_INVALID, &over) ||
           error_invalid(parser->error, "line %zu: %s", parser->words.line, over.detail);
}

static bool read_face(Parser *parser) {
    ObjFile *file = parser->file;
    size_t start = file->corners.size, count = 0;
    while (obj_next_word(&parser->words))
        if (!read_corner(parser) || (++count >= 3 && !count_triangle(parser)))
            return false;
    if (count < 3) /* how some exporters write a loose edge */
        buffer_truncate(&file->corners, start);
    else
        buffer_u32(&file->face_ends, (uint32_t)(file->corners.size / sizeof(ObjCorner)));
    return !file->face_ends.failed || error_no_memory(parser->error);
}

/* Unknown statements are skipped, since exporters invent their own. But numbers that have lost their keyword,
 * or run into it, are damage: skipping them would shift every later index. */
static bool is_damaged(const char *word) {
    size_t keyword = strspn(word, "vf") == 1 ? 1 + (word[0] == 'v' && (word[1] == 't' || word[1] == 'n')) : 0;
    return word[keyword] && strchr("0123456789+-.,;", word[keyword]);
}

static bool read_statement(Parser *parser) {
    ObjWords *words = &parser->words;
    if (!obj_next_word(words))
        return true;
    if (words->binary)
        return error_invalid(
            parser->error,
            "line %zu: this is not an OBJ file: it is binary, or UTF-16 with no byte-order mark",
            words->line);
    for (int kind = POSITION; kind < KINDS; kind++)
        if (!strcasecmp(words->word, kind_keywords[kind]))
            return read_vector(parser, kind);
    if (!strcasecmp(words->word, "f") || !strcasecmp(words->word, "fo"))
        return read_face(parser);
    /* Until there is a vertex, a line of bare numbers more likely means some other format. */
    if (is_damaged(words->word) && (parser->counts[POSITION] || isalpha((unsigned char)words->word[0])))
        return refuse_word(parser, "is not an OBJ statement");
    /* A name or a path may end in a backslash without meaning to continue. */
    static const char *const naming[] = {"g", "o", "usemtl", "mtllib"};
    for (size_t i = 0; i < COUNT_OF(naming); i++)
        if (!strcasecmp(words->word, naming[i]))
            return true;
    while (obj_next_word(words))
        continue;
    return true;
}

static bool check_whole(const Parser *parser) {
    if (parser->counts[POSITION] == 0 && parser->triangles == 0)
        return error_invalid(parser->error, "this is not an OBJ file: it has no \"v\" or \"f\" lines");
    for (int kind = POSITION; kind < KINDS; kind++)
        if (parser->highest[kind] > parser->counts[kind])
            return error_invalid(parser->error, "line %zu: %s index %lld is out of range: the file has %u",
                                 parser->highest_line[kind], kind_names[kind], parser->highest[kind],
                                 parser->counts[kind]);
    if (parser->triangles == 0)
        return error_invalid(parser->error, "the OBJ file has no faces: no \"f\" line has 3 or more corners");
    return true;
}

bool obj_parse(ObjFile *file, const uint8_t *data, size_t size, Error *error) {
    if (size > UINT32_MAX)
        return error_invalid(error, "the OBJ file is over 4 GiB");
    Buffer text = {0};
    bool ok = text_decode(data, size, &text, error);
    if (!ok && error->kind == ERROR_MALFORMED)
        error->kind = ERROR_INVALID;
    if (ok) {
        Parser parser = {
            .file = file, .words = obj_words_start((const char *)text.data, text.size), .error = error};
        do
            ok = read_statement(&parser);
        while (ok && obj_next_line(&parser.words));
        ok = ok && check_whole(&parser);
    }
    buffer_free(&text);
    return ok;
}

void obj_free(ObjFile *file) {
    buffer_free(&file->positions);
    buffer_free(&file->uvs);
    buffer_free(&file->normals);
    buffer_free(&file->corners);
    buffer_free(&file->face_ends);
}
