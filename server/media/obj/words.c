#include "media/obj/words.h"

#include <string.h>

#include "base/text.h"

static bool is_line_end(char c) {
    return c == '\n' || c == '\r';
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
        return text_starts_with(at, "\xc2\xa0") ? 2 : 0;
    case '\xe2':
        return text_starts_with(at, "\xe2\x80\x8b") ? 3 : 0;
    case '\xef':
        return text_starts_with(at, "\xef\xbb\xbf") ? 3 : 0;
    default:
        return 0;
    }
}

static bool continues_line(const ObjWords *words) {
    if (*words->at != '\\')
        return false;
    const char *after = words->at + 1 + strspn(words->at + 1, " \t");
    return after >= words->end || is_line_end(*after);
}

/* Microsoft's printf writes a NaN as 1.#IND or 1.#QNAN, which must not pass for 1 and a comment. */
static bool starts_comment(const char *at, size_t word_length) {
    return *at == '#' && !(word_length > 0 && at[-1] == '.' && at[1] && strchr("IQS", at[1]));
}

ObjWords obj_words_start(const char *text, size_t size) {
    while (size > 0 && (text[size - 1] == '\0' || text[size - 1] == '\x1a')) /* padding, or DOS's end mark */
        size--;
    return (ObjWords){.at = text, .end = text + size, .line = 1};
}

bool obj_next_line(ObjWords *words) {
    while (words->at < words->end && !is_line_end(*words->at))
        words->at++;
    if (words->at >= words->end)
        return false;
    /* CR CR LF is what writing CR LF in Windows' text mode gives. */
    words->at += text_starts_with(words->at, "\r\r\n") ? 3 : text_starts_with(words->at, "\r\n") ? 2 : 1;
    words->line++;
    return true;
}

bool obj_next_word(ObjWords *words) {
    while (words->at < words->end) {
        if (blank_size(words->at))
            words->at += blank_size(words->at);
        else if (!continues_line(words) || !obj_next_line(words))
            break;
    }
    size_t length = 0;
    words->binary = false;
    for (; words->at < words->end; words->at++, length++) {
        char c = *words->at;
        if (is_line_end(c) || blank_size(words->at) || starts_comment(words->at, length) ||
            continues_line(words))
            break;
        words->binary |= c == '\0';
        if (length < OBJ_WORD_SIZE)
            words->word[length] = (char)(c ? c : '?');
    }
    if (length < OBJ_WORD_SIZE)
        words->word[length] = '\0';
    else
        memcpy(words->word + OBJ_WORD_SIZE - sizeof "...", "...", sizeof "...");
    return length > 0;
}
