/* Field tables. A field is declared once; parsing, printing, error messages and the JSON Schema follow from
 * it. The structs they fill hold no pointers, so a plain copy is a whole one. All functions are thread-safe,
 * and the caller owns the JSON that they return. */
#pragma once

#include <math.h>
#include <stddef.h>

#include "base/json.h"
#include "base/text.h"

/* No coordinate lies further from the origin, in metres. */
#define WORLD_EDGE 1e6

typedef struct Field Field;

/* How one kind of value is read, written and described. */
typedef struct {
    const char *name; /* the schema's "x-kind", from which the viewer picks a control */
    /* `json` is NULL when the field is left out and has no fallback. */
    bool (*parse)(const Field *field, const cJSON *json, void *value, Error *error);
    /* NULL for a value that was left out. */
    cJSON *(*print)(const Field *field, const void *value);
    cJSON *(*schema)(const Field *field);
    /* For a kind that can be written by named parts: the value `shown`, which may be NULL, in the form into
     * which `patch`, an object, should be merged. NULL if the patch replaces it whole. */
    cJSON *(*merge_base)(const Field *field, const cJSON *shown, const cJSON *patch);
} FieldKind;

/* A table is an array of these that ends with {0}. */
struct Field {
    const char *name;
    const FieldKind *kind;
    size_t offset;
    const char *fallback; /* the default as JSON text; NULL if it is worked out elsewhere, or there is none */
    const char *help;
    const char *unit;
    double min, max;
    int count;                  /* of numbers in a tuple; the most points in a list; bytes in a text */
    const char *const *choices; /* ends with NULL */
    const Field *fields;        /* of a group */
    const char *schema;         /* of a subtree, as JSON text */
    bool required;
    bool basic; /* one of the few that a newcomer wants first: the schema's "x-basic" */
};

typedef struct {
    double values[4];
    bool is_quaternion; /* otherwise Euler degrees */
} Rotation;

typedef struct {
    double r, g, b, a; /* sRGB, straight alpha, 0..1 */
} Color;

enum { MOST_POINTS = 128 };
typedef struct {
    double at[MOST_POINTS][2];
    int count;
} Points;

typedef char AssetName[NAME_SIZE];
typedef double Triple[3], Pair[2], Quad[4];
typedef const cJSON *Subtree;

/* Left out, a number, tuple, rotation or colour holds NaN first, a choice holds -1, and a name is empty. */
extern const FieldKind field_number, field_integer, field_boolean, field_choice, field_text, field_asset_name;
extern const FieldKind field_tuple, field_size, field_rotation, field_scale, field_color, field_points;
extern const FieldKind field_counts, field_object_name, field_group;
/* A subtree is left for the caller to read, and borrowed from the JSON; an ignored field is not stored. */
extern const FieldKind field_subtree, field_ignored;

/* Fails to compile unless the member is as large as what its kind writes. */
#define FIELD_OFFSET(Struct, member, Type)                                                                   \
    (offsetof(Struct, member) + 0 * sizeof(char[sizeof(((Struct *)0)->member) == sizeof(Type) ? 1 : -1]))
#define FIELD(Struct, member, Type, kind_, fallback_, ...)                                                   \
    {                                                                                                        \
        .name = #member, .kind = &(kind_), .offset = FIELD_OFFSET(Struct, member, Type),                     \
        .fallback = (fallback_), .help = __VA_ARGS__                                                         \
    }

/* Each ends with the line of help, then any other members of Field by name. */
#define NUMBER(S, member, fallback, low, high, ...)                                                          \
    FIELD(S, member, double, field_number, fallback, __VA_ARGS__, .min = (low), .max = (high))
#define INTEGER(S, member, fallback, low, high, ...)                                                         \
    FIELD(S, member, double, field_integer, fallback, __VA_ARGS__, .min = (low), .max = (high))
#define BOOLEAN(S, member, fallback, ...) FIELD(S, member, bool, field_boolean, fallback, __VA_ARGS__)
#define CHOICE(S, member, fallback, names, ...)                                                              \
    FIELD(S, member, int, field_choice, fallback, __VA_ARGS__, .choices = (names))
#define VECTOR(S, member, fallback, most, ...)                                                               \
    FIELD(S, member, Triple, field_tuple, fallback, __VA_ARGS__, .count = 3, .min = -(most), .max = (most))
#define SIZE(S, member, fallback, low, high, ...)                                                            \
    FIELD(S, member, Pair, field_size, fallback, __VA_ARGS__, .count = 2, .min = (low), .max = (high),       \
          .unit = "m")
#define COLOR(S, member, fallback, ...) FIELD(S, member, Color, field_color, fallback, __VA_ARGS__)
#define ASSET(S, member, ...) FIELD(S, member, AssetName, field_asset_name, NULL, __VA_ARGS__)
#define GROUP(S, member, Type, table, ...)                                                                   \
    FIELD(S, member, Type, field_group, "{}", __VA_ARGS__, .fields = (table))
#define SUBTREE(S, member, ...)                                                                              \
    { .name = #member, .kind = &field_subtree, .offset = offsetof(S, member), .help = __VA_ARGS__ }
#define IGNORED(name_, help_)                                                                                \
    { .name = (name_), .kind = &field_ignored, .help = (help_) }

/* Fills `out` from a JSON object, defaults included. Keys in `skipped` (NULL, or ending with NULL) are the
 * caller's. On failure `out` is partly written. */
bool fields_parse(const Field *fields, const cJSON *json, const char *const *skipped, void *out,
                  Error *error);
cJSON *fields_print(const Field *fields, const void *values);
cJSON *fields_schema(const Field *fields);
/* Puts each value of `target` that `patch` gives as an object into the form of its kind's `merge_base`. The
 * values are taken from `shown`, which may be `target`. */
void fields_prepare_patch(const Field *fields, cJSON *target, const cJSON *shown, const cJSON *patch);

/* For writing kinds. */
bool field_read_number(const char *name, const cJSON *json, double min, double max, double *value,
                       Error *error);
bool field_read_choice(const char *name, const char *const *choices, const cJSON *json, int *value,
                       Error *error);
cJSON *field_schema_of_choices(const char *const *choices);
/* Takes both schemas. */
cJSON *field_schema_any_of(cJSON *first, cJSON *second);
/* Adds one more alternative, which it takes, to such a schema. */
void field_schema_add_option(cJSON *any_of, cJSON *option);
/* Takes `items`. */
cJSON *field_schema_of_array(cJSON *items, int fewest, int most);
/* A reference to one of the scene schema's `$defs`. */
cJSON *field_schema_reference(const char *name);

/* False for a value that was left out. */
static inline bool field_given(double first_value) {
    return !isnan(first_value);
}

static inline bool color_equal(const Color *a, const Color *b) {
    return a->r == b->r && a->g == b->g && a->b == b->b && a->a == b->a;
}

/* The schema that the colour kind refers to. */
cJSON *color_definition(void);

void rotation_to_quaternion(const Rotation *rotation, double out[4]);
