/* Reads the statements v, vt, vn and f. The rest (groups, materials, lines, curves) do not shape the mesh. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/limits.h"
#include "base/text.h"
#include "media/obj/obj.h"
#include "media/obj/words.h"

enum { BYTES_CHARGED_AT_ONCE = 1 << 14 };

/* The three lists that a face's corner refers to, in the order in which it does. */
typedef enum { POSITION, UV, NORMAL, KINDS } Kind;

static const struct {
    const char *keyword;
    size_t needed; /* numbers in a statement */
    const char *needed_in_words;
    size_t kept; /* numbers stored */
} kinds[KINDS] = {
    [POSITION] = {"v", 3, "3 numbers", 3},
    [UV] = {"vt", 1, "a number", 2},
    [NORMAL] = {"vn", 3, "3 numbers", 3},
};

typedef struct {
    ObjFile *file;
    ObjWords words;
    Error *error;
    uint32_t counts[KINDS];
    /* A face may come before its vertices, so the highest index is checked at the end. */
    long long highest_position;
    size_t highest_position_line;
    size_t triangles;
} Parser;

static bool refuse_word(const Parser *parser, const char *reason) {
    return error_invalid(parser->error, "line %zu: \"%.40s\" %s", parser->words.line, parser->words.word,
                         reason);
}

/* After a list has grown. The budget is charged a little ahead of the lists. */
static bool check_memory(const Parser *parser, const Buffer *list) {
    if (list->failed)
        return error_no_memory(parser->error);

    ObjFile *file = parser->file;
    size_t bytes = file->positions.size + file->uvs.size + file->normals.size + file->corners.size +
                   file->face_ends.size;
    if (bytes <= file->account.charged)
        return true;

    workspace_charge(&file->account, BYTES_CHARGED_AT_ONCE);
    return workspace_check(&file->account, parser->error);
}

static bool spells_non_finite(const char *word) {
    if (*word == '-' || *word == '+')
        word++;
    return strncasecmp(word, "nan", 3) == 0 || strncasecmp(word, "inf", 3) == 0 ||
           text_starts_with(word, "1.#");
}

/* Exporters write NaN for the normals and UVs of degenerate faces, so only a position has to be finite. */
static bool read_number(const Parser *parser, Kind kind, double *value) {
    const char *word = parser->words.word;
    bool is_number = text_to_double(word, value);

    if (is_number) {
        bool too_large = kind != NORMAL && fabs(*value) > MESH_LARGEST_COORDINATE;
        if (too_large && kind == POSITION)
            return refuse_word(parser, "is too large: coordinates must stay within 1e6");
        if (too_large)
            *value = NAN;
        return true;
    }

    if (spells_non_finite(word) || isinf(*value)) {
        if (kind == POSITION)
            return refuse_word(parser, "is not a finite number");
        *value = NAN;
        return true;
    }

    if (strchr(word, ','))
        return refuse_word(parser, "has a comma: write a decimal point, and spaces between numbers");
    return refuse_word(parser, "is not a number");
}

static bool store_vector(Parser *parser, Kind kind, Vector vector) {
    if (kind == UV)
        vector.z = 0;
    if (!isfinite(vector_length(vector)))
        vector = (Vector){0, 0, 0};
    if (kind == NORMAL)
        vector = vector_unit(vector);

    float stored[3];
    vector_store(stored, vector);

    Buffer *lists[KINDS] = {&parser->file->positions, &parser->file->uvs, &parser->file->normals};
    buffer_append(lists[kind], stored, kinds[kind].kept * sizeof(float));
    parser->counts[kind]++;
    return check_memory(parser, lists[kind]);
}

static bool read_vector(Parser *parser, Kind kind) {
    double values[3] = {0, 0, 0};
    size_t count = 0;

    while (obj_next_word(&parser->words)) {
        if (!mesh_may_go_on(count, parser->error))
            return false;

        /* Numbers after the third are a weight or a colour, and may be whatever a normal's may. */
        bool extra = count >= 3;
        double value = 0;
        if (!read_number(parser, extra ? NORMAL : kind, &value))
            return false;

        if (!extra)
            values[count] = value;
        count++;
    }

    if (count < kinds[kind].needed)
        return error_invalid(parser->error, "line %zu: \"%s\" needs %s, but has %zu", parser->words.line,
                             kinds[kind].keyword, kinds[kind].needed_in_words, count);
    return store_vector(parser, kind, vector_of(values));
}

/* A positive number counts from the start of the file, and a negative one back from the `count` that came
 * before. MESH_NONE if it can name nothing. */
static uint32_t index_of(long long number, uint32_t count) {
    long long index = number < 0 ? count + number : number - 1;
    return index >= 0 && index < MESH_NONE ? (uint32_t)index : MESH_NONE;
}

/* A corner can do without its UV and its normal, but not without its position. */
static bool check_position(Parser *parser, long long number) {
    size_t line = parser->words.line;
    uint32_t count = parser->counts[POSITION];
    if (number == 0)
        return error_invalid(parser->error, "line %zu: vertex index 0 is not allowed: OBJ counts from 1",
                             line);
    if (number < -(long long)count)
        return error_invalid(parser->error,
                             "line %zu: vertex index %lld is out of range: only %u come before it", line,
                             number, count);

    if (number > parser->highest_position) {
        parser->highest_position = number;
        parser->highest_position_line = line;
    }
    return true;
}

/* The word is position/uv/normal, of which the last two may be left out. */
static bool read_corner(Parser *parser) {
    uint32_t indices[KINDS] = {MESH_NONE, MESH_NONE, MESH_NONE};
    char *at = parser->words.word;

    for (Kind kind = POSITION; kind < KINDS; kind++) {
        const char *start = at;
        long long number = strtoll(start, &at, 10);
        if (at > start && kind == POSITION) {
            if (!check_position(parser, number))
                return false;
        }
        indices[kind] = index_of(number, parser->counts[kind]);

        if (*at != '/' || kind == NORMAL)
            break;
        at++;
    }

    bool starts_with_number = strchr("0123456789+-", parser->words.word[0]) != NULL;
    if (*at != '\0' || !starts_with_number)
        return refuse_word(parser, "is not a face corner: write whole numbers, as 1, 1/2, 1//3 or 1/2/3");

    ObjCorner corner = {indices[POSITION], indices[UV], indices[NORMAL]};
    buffer_append(&parser->file->corners, &corner, sizeof corner);
    return check_memory(parser, &parser->file->corners);
}

static bool count_triangle(Parser *parser) {
    parser->triangles++;

    Error over;
    if (!limit_check(LIMIT_TRIANGLES, (double)parser->triangles, ERROR_INVALID, &over))
        return error_invalid(parser->error, "line %zu: %s", parser->words.line, over.detail);
    return true;
}

static bool read_face(Parser *parser) {
    ObjFile *file = parser->file;
    size_t start = file->corners.size;
    size_t count = 0;

    while (obj_next_word(&parser->words)) {
        if (!read_corner(parser))
            return false;

        /* Each corner from the third on adds a triangle. */
        count++;
        if (count < 3)
            continue;
        if (!count_triangle(parser))
            return false;
    }

    if (count < 3) { /* how some exporters write a loose edge */
        buffer_truncate(&file->corners, start);
        return true;
    }

    buffer_u32(&file->face_ends, obj_corner_count(file));
    return check_memory(parser, &file->face_ends);
}

/* The length of the v, vt, vn or f that the word starts with, or 0. */
static size_t keyword_length(const char *word) {
    if (text_starts_with(word, "vt") || text_starts_with(word, "vn"))
        return 2;
    if (word[0] == 'v' || word[0] == 'f')
        return 1;
    return 0;
}

/* Unknown statements are skipped, since exporters invent their own. But numbers that have lost their keyword,
 * or run into it, are damage: skipping them would shift every later index. */
static bool is_damaged(const Parser *parser) {
    const char *word = parser->words.word;
    char after_keyword = word[keyword_length(word)];
    if (after_keyword == '\0' || !strchr("0123456789+-.,;", after_keyword))
        return false;

    /* Until there is a vertex, a line of bare numbers more likely means some other format. */
    return parser->counts[POSITION] > 0 || isalpha((unsigned char)word[0]);
}

static bool word_is(const ObjWords *words, const char *keyword) {
    return strcasecmp(words->word, keyword) == 0;
}

static bool skip_statement(ObjWords *words, Error *error) {
    /* A name or a path may end in a backslash without meaning to continue. */
    if (word_is(words, "g") || word_is(words, "o") || word_is(words, "usemtl") || word_is(words, "mtllib"))
        return true;

    for (size_t count = 0; obj_next_word(words); count++) {
        if (!mesh_may_go_on(count, error))
            return false;
    }
    return true;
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

    for (Kind kind = POSITION; kind < KINDS; kind++) {
        if (word_is(words, kinds[kind].keyword))
            return read_vector(parser, kind);
    }
    if (word_is(words, "f") || word_is(words, "fo"))
        return read_face(parser);

    if (is_damaged(parser))
        return refuse_word(parser, "is not an OBJ statement");
    return skip_statement(words, parser->error);
}

static bool check_whole(const Parser *parser) {
    if (parser->counts[POSITION] == 0 && parser->triangles == 0)
        return error_invalid(parser->error, "this is not an OBJ file: it has no \"v\" or \"f\" lines");

    if (parser->highest_position > parser->counts[POSITION])
        return error_invalid(parser->error, "line %zu: vertex index %lld is out of range: the file has %u",
                             parser->highest_position_line, parser->highest_position,
                             parser->counts[POSITION]);

    if (parser->triangles == 0)
        return error_invalid(parser->error, "the OBJ file has no faces: no \"f\" line has 3 or more corners");
    return true;
}

/* Exporters that leave out "vt" or "vn" lines often keep their indices in the faces. */
static void drop_dangling_indices(const Parser *parser) {
    ObjCorner *corners = obj_corners(parser->file);
    for (uint32_t i = 0; i < obj_corner_count(parser->file); i++) {
        if (corners[i].uv >= parser->counts[UV])
            corners[i].uv = MESH_NONE;
        if (corners[i].normal >= parser->counts[NORMAL])
            corners[i].normal = MESH_NONE;
    }
}

static bool read_text(ObjFile *file, const Buffer *text, Error *error) {
    Parser parser = {
        .file = file,
        .words = obj_words_start((const char *)text->data, text->size),
        .error = error,
    };

    size_t statements = 0;
    do {
        statements++;
        if (!mesh_may_go_on(statements, error))
            return false;
        if (!read_statement(&parser))
            return false;
    } while (obj_next_line(&parser.words));

    if (!check_whole(&parser))
        return false;

    drop_dangling_indices(&parser);
    return true;
}

bool obj_parse(ObjFile *file, const uint8_t *data, size_t size, Error *error) {
    if (size > UINT32_MAX)
        return error_invalid(error, "the OBJ file is over 4 GiB");

    /* Decoding makes a copy, which for UTF-16 may be half as large again. */
    Workspace workspace = {0};
    workspace_charge(&workspace, size + size / 2);

    Buffer text = {0};
    bool ok = workspace_check(&workspace, error);
    if (ok)
        ok = text_decode(data, size, &text, error);
    if (ok)
        ok = read_text(file, &text, error);
    else if (error->kind == ERROR_MALFORMED) /* the request was readable: only the file in it is not */
        error->kind = ERROR_INVALID;

    buffer_free(&text);
    workspace_free(&workspace);
    return ok;
}

void obj_free(ObjFile *file) {
    buffer_free(&file->positions);
    buffer_free(&file->uvs);
    buffer_free(&file->normals);
    buffer_free(&file->corners);
    buffer_free(&file->face_ends);
    workspace_free(&file->account);
}
