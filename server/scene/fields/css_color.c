#include "scene/fields/css_color.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "sim/pose.h"

#define DIGITS "0123456789"

static const char transparent[] = "transparent";

static Color color_of_bytes(uint32_t rgb) {
    return (Color){(rgb >> 16 & 0xff) / 255.0, (rgb >> 8 & 0xff) / 255.0, (rgb & 0xff) / 255.0, 1};
}

/* rgb, rgba, rrggbb or rrggbbaa. A single digit stands for itself twice. */
static bool read_hex(const char *digits, Color *color) {
    size_t length = strspn(digits, DIGITS "abcdefABCDEF");
    bool has_length = length == 3 || length == 4 || length == 6 || length == 8;
    if (!has_length || digits[length] != '\0')
        return false;

    double channels[4] = {0, 0, 0, 1};
    size_t width = length > 4 ? 2 : 1;
    for (size_t i = 0; i < length / width; i++) {
        const char *first = digits + i * width;
        char pair[] = {first[0], first[width - 1], '\0'};
        channels[i] = (double)strtoul(pair, NULL, 16) / 255;
    }

    *color = (Color){channels[0], channels[1], channels[2], channels[3]};
    return true;
}

static bool read_name(const char *text, Color *color) {
    if (strcasecmp(text, transparent) == 0) {
        *color = (Color){0};
        return true;
    }

    for (const NamedColor *named = css_color_names; named->name; named++) {
        if (strcasecmp(text, named->name) == 0) {
            *color = color_of_bytes(named->rgb);
            return true;
        }
    }
    return false;
}

/* Functions. Each take_ moves `*text` past what it has read. */

/* What may follow a number, and how many of it make a whole. A list ends with the bare number. */
typedef struct {
    const char *suffix;
    double whole;
} Unit;

static const Unit channel_units[] = {{"%", 100}, {"", 255}};
static const Unit percent_units[] = {{"%", 100}, {"", 100}};
static const Unit alpha_units[] = {{"%", 100}, {"", 1}};
static const Unit hue_units[] = {{"deg", 360}, {"grad", 400}, {"rad", 2 * M_PI}, {"turn", 1}, {"", 360}};

static bool take_word(const char **text, const char *word) {
    if (strncasecmp(*text, word, strlen(word)) != 0)
        return false;

    *text += strlen(word);
    return true;
}

static size_t take_spaces(const char **text) {
    size_t count = strspn(*text, " ");
    *text += count;
    return count;
}

/* Only the decimal forms: strtod alone would take hex, "inf" and "1." too. */
static bool take_number(const char **text, double *number) {
    size_t length = strspn(*text, DIGITS "+-.eE");
    char *end = NULL;
    *number = strtod(*text, &end);
    if (length == 0 || end != *text + length)
        return false;

    const char *point = memchr(*text, '.', length);
    if (point && !isdigit((unsigned char)point[1]))
        return false;

    *text = end;
    return true;
}

/* As a share of the whole. */
static bool take_value(const char **text, const Unit *units, double *share) {
    *share = 0;
    if (take_word(text, "none"))
        return true;

    double number = 0;
    if (!take_number(text, &number))
        return false;

    const Unit *unit = units;
    while (!take_word(text, unit->suffix))
        unit++;

    *share = number / unit->whole;
    return true;
}

/* A mark, with any spaces around it. */
static bool take_mark(const char **text, const char *mark) {
    const char *rest = *text;
    take_spaces(&rest);
    if (!take_word(&rest, mark))
        return false;

    take_spaces(&rest);
    *text = rest;
    return true;
}

/* "a, b, c[, alpha])" or "a b c[ / alpha])", and nothing after it. */
static bool read_arguments(const char *text, const Unit *first_units, const Unit *other_units,
                           double shares[4]) {
    bool has_commas = strchr(text, ',') != NULL;

    take_spaces(&text);
    if (!take_value(&text, first_units, &shares[0]))
        return false;

    for (int i = 1; i < 3; i++) {
        bool separated = has_commas ? take_mark(&text, ",") : take_spaces(&text) > 0;
        if (!separated || !take_value(&text, other_units, &shares[i]))
            return false;
    }

    shares[3] = 1;
    bool has_alpha = take_mark(&text, has_commas ? "," : "/");
    if (has_alpha && !take_value(&text, alpha_units, &shares[3]))
        return false;

    take_spaces(&text);
    return strcmp(text, ")") == 0;
}

/* A browser rounds 127.5 up, which a share that was divided by 255 may just fall short of. */
static double nearest_byte_share(double share) {
    const double hair = 1e-9;
    return round(clamp(share, 0, 1) * 255 + hair) / 255;
}

static Color color_of_shares(double red, double green, double blue, double alpha) {
    return (Color){nearest_byte_share(red), nearest_byte_share(green), nearest_byte_share(blue),
                   clamp(alpha, 0, 1) + 0.0}; /* -0 becomes 0 */
}

static bool read_rgb(const char *arguments, Color *color) {
    double shares[4];
    if (!read_arguments(arguments, channel_units, channel_units, shares))
        return false;

    *color = color_of_shares(shares[0], shares[1], shares[2], shares[3]);
    return true;
}

/* Round the hue circle, a channel is full within 1/6 of a turn of its own hue, and falls evenly to nothing at
 * 1/3. Full is the lightness plus a swing and nothing is the lightness less it, where the swing is the
 * saturation's share of the room that the lightness leaves. */
static double hsl_channel(double turns_from_own_hue, double saturation, double lightness) {
    double distance = fabs(remainder(turns_from_own_hue, 1));
    double fullness = clamp(3 - 12 * distance, -1, 1);
    double swing = saturation * fmin(lightness, 1 - lightness);
    return lightness + swing * fullness;
}

static bool read_hsl(const char *arguments, Color *color) {
    double shares[4];
    if (!read_arguments(arguments, hue_units, percent_units, shares))
        return false;

    double hue = isfinite(shares[0]) ? remainder(shares[0], 1) : 0;
    double saturation = clamp(shares[1], 0, 1);
    double lightness = clamp(shares[2], 0, 1);

    double red = hsl_channel(hue, saturation, lightness);
    double green = hsl_channel(hue - 1.0 / 3, saturation, lightness);
    double blue = hsl_channel(hue + 1.0 / 3, saturation, lightness);
    *color = color_of_shares(red, green, blue, shares[3]);
    return true;
}

bool css_color_read(const char *text, Color *color) {
    if (take_word(&text, "#"))
        return read_hex(text, color);
    if (take_word(&text, "rgb(") || take_word(&text, "rgba("))
        return read_rgb(text, color);
    if (take_word(&text, "hsl(") || take_word(&text, "hsla("))
        return read_hsl(text, color);
    return read_name(text, color);
}

/* The same grammar as a pattern. JSON Schema has no flag for case, so each letter becomes a class. */

#define NUMBER_PATTERN "[+-]?([0-9]*\\.)?[0-9]+(e[+-]?[0-9]+)?"
#define SHARE_PATTERN "(none|" NUMBER_PATTERN "%?)"
#define HUE_PATTERN "(none|" NUMBER_PATTERN "(deg|grad|rad|turn)?)"
#define WITH_COMMAS "( *, *" SHARE_PATTERN "){2,3}"
#define WITH_SPACES "( +" SHARE_PATTERN "){2}( */ *" SHARE_PATTERN ")?"
#define FUNCTION_PATTERN                                                                                     \
    "(rgba?\\( *" SHARE_PATTERN "|hsla?\\( *" HUE_PATTERN ")(" WITH_COMMAS "|" WITH_SPACES ") *\\)"

static void append_in_any_case(Buffer *out, const char *pattern) {
    for (const char *at = pattern; *at; at++) {
        if (islower((unsigned char)*at))
            buffer_printf(out, "[%c%c]", *at, toupper((unsigned char)*at));
        else
            buffer_append(out, at, 1);
    }
}

void css_color_pattern(Buffer *out) {
    buffer_text(out, "^(#([0-9a-fA-F]{3,4}|[0-9a-fA-F]{6}|[0-9a-fA-F]{8})|");
    append_in_any_case(out, FUNCTION_PATTERN);

    for (const NamedColor *named = css_color_names; named->name; named++) {
        buffer_text(out, "|");
        append_in_any_case(out, named->name);
    }

    buffer_text(out, "|");
    append_in_any_case(out, transparent);
    buffer_text(out, ")$");
}
