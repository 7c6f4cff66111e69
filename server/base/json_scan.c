#include "base/json_scan.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "base/limits.h"
#include "base/text.h"

enum { DEEPEST = 32 };

enum { UNICODE_ESCAPE_LENGTH = 6, FIRST_HIGH_SURROGATE = 0xd800, FIRST_LOW_SURROGATE = 0xdc00 };
enum { LAST_SURROGATE = 0xdfff };

#define WHITE_SPACE " \t\r\n"

typedef struct {
    const char *text;
    size_t size;
    const char *at;
    char previous; /* the last character that was neither space nor comment */
    size_t values;
    int depth;
    char open[DEEPEST]; /* the brackets that are not closed yet */
    Buffer *strict;
    Error *error;
} Scanner;

static bool syntax_error(const char *text, const char *at, const char *cause, Error *error) {
    size_t line = 1;
    size_t column = 1;
    for (const char *c = text; c < at; c++) {
        bool ends_line = *c == '\n' || (*c == '\r' && c[1] != '\n');
        if (ends_line) {
            line++;
            column = 1;
        } else if (!text_continues_character((uint8_t)*c)) {
            column++;
        }
    }

    return error_set(error, ERROR_MALFORMED, "invalid JSON at line %zu, column %zu: %s", line, column, cause);
}

static bool refuse(const Scanner *scanner, const char *at, const char *cause) {
    return syntax_error(scanner->text, at, cause, scanner->error);
}

/* Just past the comment that begins at `at`. NULL if none does, or if it is not closed. */
static const char *comment_end(const char *at) {
    if (at[0] != '/')
        return NULL;
    if (at[1] == '/')
        return at + strcspn(at, "\r\n");
    if (at[1] != '*')
        return NULL;

    for (const char *star = strchr(at + 2, '*'); star; star = strchr(star + 1, '*')) {
        if (star[1] == '/')
            return star + 2;
    }
    return NULL;
}

static const char *skip_space_and_comments(const char *at) {
    while (true) {
        at += strspn(at, WHITE_SPACE);
        const char *end = comment_end(at);
        if (!end)
            return at;
        at = end;
    }
}

static bool is_curly_quote(const char *at) {
    static const char *const quotes[] = {"\u201c", "\u201d", "\u201e", "\u2018",
                                         "\u2019", "\u00ab", "\u00bb"};
    for (size_t i = 0; i < COUNT_OF(quotes); i++) {
        if (text_starts_with(at, quotes[i]))
            return true;
    }
    return false;
}

static const char *describe_word(const char *at) {
    static const char *const foreign[] = {"True", "False", "None", "TRUE", "FALSE", "NULL"};
    for (size_t i = 0; i < COUNT_OF(foreign); i++) {
        if (text_starts_with(at, foreign[i]))
            return "expected a value; JSON writes true, false and null";
    }
    if (text_starts_with(at, "NaN") || text_starts_with(at, "Infinity"))
        return "expected a value; JSON has no NaN or Infinity";
    return "expected a value, or a key in double quotes";
}

/* Why the character at `at` cannot stand there. */
static const char *describe_stray(const char *text, const char *at) {
    if (*at == '\0')
        return "the text ends too early";
    if (text_starts_with(at, "/*"))
        return "a comment is not closed";
    if (*at == '/' || *at == '#')
        return "a comment begins with // or /*";
    if (text_starts_with(at, "\u00a0"))
        return "a no-break space stands where a plain space should";
    if (is_curly_quote(at))
        return "a curly quote, as word processors write; strings need plain double quotes";

    if (*at == '\'' && at == skip_space_and_comments(text))
        return "the text begins with a single quote, which Windows' cmd.exe passes on; put the JSON in a "
               "file, "
               "or in double quotes with \\\" for those inside";
    if (*at == '\'')
        return "strings need plain double quotes, not single quotes";
    if (text_starts_with(at, "\\\""))
        return "a quote has a backslash before it, which the shell did not remove; write plain double quotes";

    if (text_starts_with(at, "```"))
        return "a Markdown code fence; keep only what is inside it";
    if ((unsigned char)*at > SCHAR_MAX)
        return "a character outside ASCII, perhaps an invisible one, may stand only in a string";
    if (isalpha((unsigned char)*at))
        return describe_word(at);
    return "unexpected character";
}

static bool refuse_stray(const Scanner *scanner, const char *at) {
    return refuse(scanner, at, describe_stray(scanner->text, at));
}

/* Hides bytes from cJSON. */
static bool blank(Scanner *scanner, const char *from, size_t length) {
    Buffer *strict = scanner->strict;
    if (!strict->data)
        buffer_append(strict, scanner->text, scanner->size);
    if (strict->failed || !strict->data)
        return error_no_memory(scanner->error);

    memset(strict->data + (from - scanner->text), ' ', length);
    return true;
}

/* The number in the \uXXXX at `at`, or -1 if there is none. */
static long unicode_escape(const char *at) {
    if (at[0] != '\\' || at[1] != 'u')
        return -1;

    char digits[UNICODE_ESCAPE_LENGTH] = "";
    for (int i = 2; i < UNICODE_ESCAPE_LENGTH; i++) {
        if (!isxdigit((unsigned char)at[i]))
            return -1;
        digits[i - 2] = at[i];
    }
    return strtol(digits, NULL, 16);
}

static bool is_low_surrogate(long unit) {
    return unit >= FIRST_LOW_SURROGATE && unit <= LAST_SURROGATE;
}

/* cJSON would read a bad escape as NUL, which silently ends the string. */
static bool scan_unicode_escape(Scanner *scanner) {
    const char *at = scanner->at;
    long unit = unicode_escape(at);
    if (unit < 0)
        return refuse(scanner, at, "\\u needs four hexadecimal digits; write a backslash as \\\\");
    if (unit == 0)
        return refuse(scanner, at, "a string may not hold \\u0000");

    scanner->at += UNICODE_ESCAPE_LENGTH;
    if (unit < FIRST_HIGH_SURROGATE || unit > LAST_SURROGATE)
        return true;

    if (is_low_surrogate(unit) || !is_low_surrogate(unicode_escape(scanner->at)))
        return refuse(scanner, at, "this escape is half of a surrogate pair");
    scanner->at += UNICODE_ESCAPE_LENGTH;
    return true;
}

static bool scan_escape(Scanner *scanner) {
    char letter = scanner->at[1];
    if (letter == 'u')
        return scan_unicode_escape(scanner);
    if (letter == '\0')
        return refuse(scanner, scanner->at + 1, "a string is not closed");
    if (!strchr("\"\\/bfnrt", letter))
        return refuse(scanner, scanner->at + 1, "unknown escape; write a backslash as \\\\");

    scanner->at += 2;
    return true;
}

/* The scanner is at a control character, or the end. The quote that was missed may be any on this line. */
static bool refuse_open_string(const Scanner *scanner) {
    const char *line = scanner->at;
    while (line > scanner->text && line[-1] != '\n' && line[-1] != '\r')
        line--;

    for (const char *at = line; at < scanner->at; at++) {
        if (is_curly_quote(at))
            return refuse(scanner, scanner->at, "a string is not closed; a curly quote does not close it");
        if (*at == '\\' && at[1] == '"')
            return refuse(scanner, scanner->at,
                          "a string is not closed; \\\" does not close it, so write a backslash as \\\\");
    }

    if (*scanner->at == '\0')
        return refuse(scanner, scanner->at, "a string is not closed");
    return refuse(scanner, scanner->at, "a string is not closed, or holds a control character");
}

static bool scan_string(Scanner *scanner) {
    scanner->at++;
    while (*scanner->at != '"') {
        if ((unsigned char)*scanner->at < ' ')
            return refuse_open_string(scanner);

        if (*scanner->at != '\\')
            scanner->at++;
        else if (!scan_escape(scanner))
            return false;
    }

    scanner->at++;
    return true;
}

static bool scan_comment(Scanner *scanner) {
    const char *start = scanner->at;
    const char *end = comment_end(start);
    if (!end)
        return refuse_stray(scanner, start);

    scanner->at = end;
    return blank(scanner, start, (size_t)(end - start));
}

/* What follows a '{', or a comma in an object, is checked here because cJSON would point beside it. */
static bool check_key_follows(const Scanner *scanner, const char *key) {
    if (*key == '"' || *key == '}')
        return true;
    if (!isalpha((unsigned char)*key))
        return refuse_stray(scanner, key);

    if (!strchr(scanner->text, '"'))
        return refuse(
            scanner, key,
            "a key needs double quotes; if the shell removed them, as PowerShell and cmd.exe do, put "
            "the JSON in a file");
    return refuse(scanner, key, "a key needs double quotes");
}

static bool in_object(const Scanner *scanner) {
    return scanner->depth > 0 && scanner->open[scanner->depth - 1] == '{';
}

static bool scan_comma(Scanner *scanner) {
    const char *comma = scanner->at;
    if (strchr("[{,:", scanner->previous))
        return refuse(scanner, comma, "a comma with no value before it");

    scanner->at++;
    const char *next = skip_space_and_comments(scanner->at);
    if (*next == '}' || *next == ']')
        return blank(scanner, comma, 1);

    scanner->values++;
    if (in_object(scanner))
        return check_key_follows(scanner, next);
    return true;
}

static bool scan_opening(Scanner *scanner) {
    if (scanner->depth == DEEPEST)
        return refuse(scanner, scanner->at, "nested more than 32 deep");

    scanner->open[scanner->depth] = *scanner->at;
    scanner->depth++;
    scanner->values++;
    scanner->at++;

    if (in_object(scanner))
        return check_key_follows(scanner, skip_space_and_comments(scanner->at));
    return true;
}

static bool scan_closing(Scanner *scanner) {
    if (scanner->depth == 0)
        return refuse(scanner, scanner->at, "this bracket closes nothing");
    if (in_object(scanner) != (*scanner->at == '}'))
        return refuse(scanner, scanner->at, in_object(scanner) ? "expected '}' here" : "expected ']' here");

    scanner->depth--;
    scanner->at++;
    return true;
}

/* Moves past one string, or one other character. */
static bool scan_token(Scanner *scanner) {
    char c = *scanner->at;
    if (c == '"')
        return scan_string(scanner);
    if (c == ',')
        return scan_comma(scanner);
    if (c == '{' || c == '[')
        return scan_opening(scanner);
    if (c == '}' || c == ']')
        return scan_closing(scanner);
    if (!isalnum((unsigned char)c) && !strchr(":+-.", c))
        return refuse_stray(scanner, scanner->at);

    scanner->at++;
    return true;
}

/* Text in any encoding has few control characters, apart from white space and the NULs of UTF-16. */
static bool looks_binary(const char *text, size_t size) {
    enum { SAMPLE_BYTES = 512, MOST_IN_TEXT = 3 };
    int controls = 0;
    for (size_t i = 0; i < size && i < SAMPLE_BYTES; i++) {
        if (text[i] != '\0' && iscntrl((unsigned char)text[i]) && !isspace((unsigned char)text[i]))
            controls++;
    }
    return controls > MOST_IN_TEXT;
}

static bool check_encoding(const char *text, size_t size, Error *error) {
    size_t before_nul = strlen(text);
    size_t valid = text_valid_utf8((const uint8_t *)text, size);
    if (before_nul == size && valid == size)
        return true;

    if (looks_binary(text, size))
        return error_set(error, ERROR_MALFORMED, "this is a binary file, not JSON");
    if (before_nul < size)
        return syntax_error(text, text + before_nul, "a NUL byte; UTF-16 needs a byte-order mark", error);
    return syntax_error(text, text + valid, "the text is not UTF-8; save it as UTF-8", error);
}

bool json_scan(const char *text, size_t size, Buffer *strict, Error *error) {
    if (!check_encoding(text, size, error))
        return false;

    /* The text begins as after a comma: a value must come next. */
    Scanner scanner = {text,          size, .at = text, .previous = ',', .values = 1, .strict = strict,
                       .error = error};
    while (*scanner.at) {
        char first = *scanner.at;
        if (first == ' ' || first == '\n' || first == '\r' || first == '\t') {
            scanner.at++;
        } else if (first == '/') {
            if (!scan_comment(&scanner))
                return false;
        } else {
            if (!scan_token(&scanner))
                return false;
            scanner.previous = first;
        }
    }

    return limit_check(LIMIT_JSON_VALUES, (double)scanner.values, ERROR_TOO_LARGE, error);
}

void json_explain_failure(const char *text, size_t offset, Error *error) {
    if (*skip_space_and_comments(text) == '\0') {
        syntax_error(text, text, "the text is empty", error);
        return;
    }

    const char *stop = text + offset;
    bool begins_value = *stop == '"' || *stop == '{' || *stop == '[' || isdigit((unsigned char)*stop);
    const char *cause = begins_value ? "expected ',' or ':' before this" : describe_stray(text, stop);
    syntax_error(text, stop, cause, error);
}
