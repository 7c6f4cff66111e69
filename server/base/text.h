/* Strings: encodings, names, numbers and "did you mean". All thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/buffer.h"
#include "base/error.h"

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Both count the NUL. */
enum { NAME_SIZE = 65, NUMBER_TEXT_SIZE = 32 };

/* Copies as much as fits, and always ends with a NUL. */
void text_copy(char *out, size_t size, const char *text);
bool text_starts_with(const char *text, const char *start);
/* Appends "a, b or c". */
void text_append_choices(Buffer *out, const char *const *words, size_t count);

/* True for every byte of a UTF-8 character but its first. */
static inline bool text_continues_character(uint8_t byte) {
    return (byte & 0xc0) == 0x80;
}

/* How many leading bytes are valid UTF-8. */
size_t text_valid_utf8(const uint8_t *data, size_t size);
/* Replaces each byte that is not valid UTF-8 with '?'. */
void text_repair_utf8(char *text);
/* Appends a text file as UTF-8: drops a byte-order mark, and converts UTF-16. Other bytes pass unchecked. */
bool text_decode(const uint8_t *data, size_t size, Buffer *out, Error *error);

/* Checks the name of a scene, object or asset; `what` is that word, for the message. */
bool text_check_name(const char *name, const char *what, Error *error);

/* The shortest text that reads back as the same double, or float. */
void text_from_double(char out[NUMBER_TEXT_SIZE], double value);
void text_from_float(char out[NUMBER_TEXT_SIZE], float value);
/* True if the whole text is one finite decimal number. */
bool text_to_double(const char *text, double *value);

/* Collects the words that were allowed where `word` stood, to explain a refusal. Start from {.word = ...}. It
 * borrows the word and the candidates. */
typedef struct {
    const char *word;
    const char *nearest; /* NULL until one is offered */
    size_t distance;     /* in letters, from the word to the nearest */
    char listed[400];
} Suggestion;

void suggestion_offer(Suggestion *suggestion, const char *candidate);
/* True if the nearest could be what the user meant to type, and so is worth offering. */
bool suggestion_is_near(const Suggestion *suggestion);
/* `unknown WHAT "word"; did you mean "nearest"? Known: ...`, asking only if it is near. Returns false. */
bool suggestion_refuse(const Suggestion *suggestion, ErrorKind kind, const char *what, Error *error);

void text_append_base64(Buffer *out, const uint8_t *data, size_t size);
/* Takes both alphabets, skips white space, and does not need padding. */
bool text_read_base64(const char *text, Buffer *out);
/* Undoes %XX escapes. A stray % stays as it is. */
void text_read_percent(const char *text, size_t length, Buffer *out);
