/* "Did you mean". */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

enum { LONGEST_COMPARED = NAME_SIZE - 1 };

static size_t smaller(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Levenshtein's distance, ignoring case. After round i, row[j] is the distance from the first i letters of
 * `a` to the first j of `b`. */
static size_t edit_distance(const char *a, const char *b) {
    size_t a_length = strnlen(a, LONGEST_COMPARED);
    size_t b_length = strnlen(b, LONGEST_COMPARED);
    size_t row[LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= b_length; j++)
        row[j] = j;

    for (size_t i = 1; i <= a_length; i++) {
        size_t diagonal = row[0];
        row[0] = i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t by_replacing = same_letter(a[i - 1], b[j - 1]) ? diagonal : diagonal + 1;
            size_t by_skipping = smaller(row[j], row[j - 1]) + 1;
            diagonal = row[j];
            row[j] = smaller(by_replacing, by_skipping);
        }
    }
    return row[b_length];
}

static void add_to_list(Suggestion *suggestion, const char *candidate) {
    static const char comma[] = ", ";
    static const char and_more[] = ", ...";
    size_t used = strlen(suggestion->listed);
    size_t room = sizeof suggestion->listed - used;
    char *end = suggestion->listed + used;

    if (strlen(comma) + strlen(candidate) + sizeof and_more <= room)
        snprintf(end, room, "%s%s", used > 0 ? comma : "", candidate);
    else if (!strstr(suggestion->listed, and_more))
        text_copy(end, room, and_more);
}

void suggestion_offer(Suggestion *suggestion, const char *candidate) {
    size_t distance = edit_distance(suggestion->word, candidate);
    if (!suggestion->nearest || distance < suggestion->distance) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }

    add_to_list(suggestion, candidate);
}

bool suggestion_refuse(const Suggestion *suggestion, ErrorKind kind, const char *what, Error *error) {
    if (!suggestion->nearest)
        return error_set(error, kind, "unknown %s \"%.80s\"; there are none here", what, suggestion->word);
    return error_set(error, kind, "unknown %s \"%.80s\"; did you mean \"%s\"? Known: %s", what,
                     suggestion->word, suggestion->nearest, suggestion->listed);
}
