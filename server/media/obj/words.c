#include "media/obj/words.h"

#include <string.h>

#include "base/text.h"

#define NO_BREAK_SPACE "\xc2\xa0"
#define ZERO_WIDTH_SPACE "\xe2\x80\x8b"
#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define DOS_END_MARK '\x1a'

static bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

/* The length of `prefix` if the text starts with it, or else 0. */
static size_t matched_size(const char *text, const char *prefix) {
    return text_starts_with(text, prefix) ? strlen(prefix) : 0;
}

/* The bytes of white space at `at`. Pasted and joined files bring no-break spaces and byte-order marks. */
static size_t blank_size(const char *at) {
    switch (*at) {
    case ' ':
    case '\t':
    case '\v':
    case '\f':
        return 1;
    case '\xc2':
        return matched_size(at, NO_BREAK_SPACE);
    case '\xe2':
        return matched_size(at, ZERO_WIDTH_SPACE);
    case '\xef':
        return matched_size(at, BYTE_ORDER_MARK);
    default:
        return 0;
    }
}

static size_t line_end_size(const char *at) {
    /* CR CR LF is what writing CR LF in Windows' text mode gives. */
    if (text_starts_with(at, "\r\r\n"))
        return 3;
    if (text_starts_with(at, "\r\n"))
        return 2;
    return 1;
}

/* True at a backslash that has only blanks between it and the end of the line. */
static bool continues_line(const ObjWords *words) {
    if (*words->at != '\\')
        return false;

    const char *after = words->at + 1;
    after += strspn(after, " \t");
    return after >= words->end || is_line_end(*after);
}

static bool starts_comment(const char *at, size_t word_length) {
    if (*at != '#')
        return false;

    /* Microsoft's printf writes a NaN as 1.#IND or 1.#QNAN, which must not pass for 1 and a comment. */
    bool inside_nan = word_length > 0 && at[-1] == '.' && at[1] != '\0' && strchr("IQS", at[1]);
    return !inside_nan;
}

static bool ends_word(const ObjWords *words, size_t length) {
    const char *at = words->at;
    return at >= words->end || is_line_end(*at) || blank_size(at) > 0 || starts_comment(at, length) ||
           continues_line(words);
}

ObjWords obj_words_start(const char *text, size_t size) {
    /* Some files are padded at the end. */
    while (size > 0 && (text[size - 1] == '\0' || text[size - 1] == DOS_END_MARK))
        size--;

    return (ObjWords){.at = text, .end = text + size, .line = 1};
}

bool obj_next_line(ObjWords *words) {
    while (words->at < words->end && !is_line_end(*words->at))
        words->at++;
    if (words->at >= words->end)
        return false;

    words->at += line_end_size(words->at);
    words->line++;
    return true;
}

static void skip_blanks(ObjWords *words) {
    while (words->at < words->end) {
        size_t blank = blank_size(words->at);
        if (blank > 0)
            words->at += blank;
        else if (continues_line(words))
            obj_next_line(words);
        else
            return;
    }
}

bool obj_next_word(ObjWords *words) {
    skip_blanks(words);

    size_t length = 0;
    words->binary = false;
    while (!ends_word(words, length)) {
        char c = *words->at;
        if (c == '\0') {
            words->binary = true;
            c = '?';
        }

        if (length < OBJ_WORD_SIZE)
            words->word[length] = c;
        length++;
        words->at++;
    }

    if (length < OBJ_WORD_SIZE)
        words->word[length] = '\0';
    else
        memcpy(words->word + OBJ_WORD_SIZE - sizeof "...", "...", sizeof "...");
    return length > 0;
}
