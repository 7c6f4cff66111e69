/* Splits OBJ text into statements and words. Private to media/. Not thread-safe. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

enum { OBJ_WORD_SIZE = 128 };

/* Borrows its text, which must be followed by a NUL. */
typedef struct {
    const char *at, *end;
    size_t line;              /* of `at`, from 1 */
    char word[OBJ_WORD_SIZE]; /* a longer one ends in "...", and a NUL in it becomes '?' */
    bool binary;              /* the word held a NUL */
} ObjWords;

ObjWords obj_words_start(const char *text, size_t size);
/* Reads the statement's next word, past any backslash that continues the line. False at its end. */
bool obj_next_word(ObjWords *words);
/* Skips what is left of the line, whatever it ends in. False at the end of the text. */
bool obj_next_line(ObjWords *words);
