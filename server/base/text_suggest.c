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

/* How many letters must be added, dropped, replaced or swapped with a neighbour, ignoring case. cost[i][j] is
 * that number for the first i letters of `a` and the first j of `b`. */
static size_t edit_distance(const char *a, const char *b) {
    size_t a_length = strnlen(a, LONGEST_COMPARED);
    size_t b_length = strnlen(b, LONGEST_COMPARED);
    uint8_t cost[LONGEST_COMPARED + 1][LONGEST_COMPARED + 1];
    for (size_t j = 0; j <= b_length; j++)
        cost[0][j] = (uint8_t)j;

    for (size_t i = 1; i <= a_length; i++) {
        cost[i][0] = (uint8_t)i;
        for (size_t j = 1; j <= b_length; j++) {
            size_t least = cost[i - 1][j - 1];
            if (!same_letter(a[i - 1], b[j - 1]))
                least++;
            least = smaller(least, smaller(cost[i - 1][j], cost[i][j - 1]) + 1);

            bool swapped =
                i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) && same_letter(a[i - 2], b[j - 1]);
            if (swapped)
                least = smaller(least, cost[i - 2][j - 2] + 1u);
            cost[i][j] = (uint8_t)least;
        }
    }
    return cost[a_length][b_length];
}

/* Near is a slip of the hand, in one letter of three at most; or an abbreviation, as "pos" is of "position";
 * or another form of the same word, as "rotate" is of "rotation". */
static bool is_near(const char *word, const char *candidate, size_t distance) {
    enum { LETTERS_PER_SLIP = 3, MOST_SLIPS = 3, SHORTEST_ABBREVIATION = 3, SHORTEST_STEM = 5 };
    size_t shorter = smaller(strnlen(word, LONGEST_COMPARED), strnlen(candidate, LONGEST_COMPARED));
    if (distance <= 1 || distance <= smaller(shorter / LETTERS_PER_SLIP, MOST_SLIPS))
        return true;

    size_t shared = 0;
    while (shared < shorter && same_letter(word[shared], candidate[shared]))
        shared++;
    return shared >= SHORTEST_STEM || (shared == shorter && shared >= SHORTEST_ABBREVIATION);
}

bool suggestion_is_near(const Suggestion *suggestion) {
    return suggestion->nearest && is_near(suggestion->word, suggestion->nearest, suggestion->distance);
}

static bool beats_nearest(const Suggestion *suggestion, const char *candidate, size_t distance) {
    if (!suggestion->nearest)
        return true;

    bool near = is_near(suggestion->word, candidate, distance);
    if (near != suggestion_is_near(suggestion))
        return near;
    return distance < suggestion->distance;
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
    if (beats_nearest(suggestion, candidate, distance)) {
        suggestion->nearest = candidate;
        suggestion->distance = distance;
    }

    add_to_list(suggestion, candidate);
}

bool suggestion_refuse(const Suggestion *suggestion, ErrorKind kind, const char *what, Error *error) {
    if (!suggestion->nearest)
        return error_set(error, kind, "unknown %s \"%.80s\"; there are none here", what, suggestion->word);
    if (!suggestion_is_near(suggestion))
        return error_set(error, kind, "unknown %s \"%.80s\". Known: %s", what, suggestion->word,
                         suggestion->listed);
    return error_set(error, kind, "unknown %s \"%.80s\"; did you mean \"%s\"? Known: %s", what,
                     suggestion->word, suggestion->nearest, suggestion->listed);
}
