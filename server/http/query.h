/* Query keys. Each is declared here once: a member of Query, and a field that routes list. Parsing, error
 * messages and the OpenAPI document follow from the field. */
#pragma once

#include "scene/fields/field.h"
#include "scene/settings.h"

/* The values of every key there is. Only those that a request's route lists are filled in. */
typedef struct {
    double width, height, quality, samples;
    double fps;
    int format; /* of a WebSocket's pictures */
    bool state, buffers, adapt;
    double time, duration;
    bool loop;
    double x, y, z;
    double u, v, aspect;
    double limit;
    char after[NAME_SIZE];
    char example[NAME_SIZE];
    char name[NAME_SIZE];
    int autoplay; /* only checked: the embedding page reads it itself */
    int assets;   /* an AssetPrinting */
    char scene[NAME_SIZE];
    const char *document; /* NULL if it is left out */
    Settings settings;    /* with ROUTE_SETS_FIELDS, the keys that are paths */

    cJSON *given, *given_paths; /* these hold the text of the two above */
} Query;

void query_free(Query *query);

/* A route's table of keys. */
#define QUERY(...) ((const Field[]){__VA_ARGS__, {0}})

extern const FieldKind field_samples, field_long_text;
extern const char *const query_asset_printings[];
extern const char *const query_socket_formats[];

#define NAME_KEY(member, help)                                                                               \
    FIELD(Query, member, char[NAME_SIZE], field_text, NULL, help, .count = NAME_SIZE)

#define KEY_WIDTH INTEGER(Query, width, "640", 1, 1e9, "In pixels.")
#define KEY_HEIGHT INTEGER(Query, height, "360", 1, 1e9, "In pixels.")
#define KEY_QUALITY                                                                                          \
    INTEGER(Query, quality, "85", 1, 100, "For JPEG, WebP and H.264. WebP at 100 is lossless.")
#define KEY_SAMPLES(fallback)                                                                                \
    FIELD(Query, samples, double, field_samples, fallback, "1 is fastest; 4 has the best edges.", .min = 1,  \
          .max = 4)
#define KEY_FPS NUMBER(Query, fps, "30", 0.1, 240, "At most this many a second.")
#define KEY_FORMAT CHOICE(Query, format, "\"jpeg\"", query_socket_formats, "Of the pictures.")
#define KEY_STATE BOOLEAN(Query, state, "false", "Send `state` messages.")
#define KEY_BUFFERS BOOLEAN(Query, buffers, "false", "Send displacement buffers.")
#define KEY_ADAPT BOOLEAN(Query, adapt, "true", "Send smaller pictures while the link is too slow for these.")
#define KEY_TIME NUMBER(Query, time, "0", 0, 1e12, "Scene time, in seconds.")
#define KEY_X                                                                                                \
    NUMBER(Query, x, NULL, -WORLD_EDGE, WORLD_EDGE, "where to sample, in the world", .required = true)
#define KEY_Y NUMBER(Query, y, NULL, -WORLD_EDGE, WORLD_EDGE, "Left out, the resting level.")
#define KEY_Z NUMBER(Query, z, "0", -WORLD_EDGE, WORLD_EDGE, "Ignored by water that is seen from the side.")
/* For a query or a body, whose struct is S. */
#define SPOT_FIELDS(S)                                                                                       \
    NUMBER(S, u, NULL, 0, 1, "from 0 at the frame's left edge to 1 at its right", .required = true),         \
        NUMBER(S, v, NULL, 0, 1, "from 0 at the frame's top edge to 1 at its bottom", .required = true),     \
        NUMBER(S, aspect, "1.7777777777777777", 1e-4, 1e4, "The frame's width over its height.")
#define KEY_LIMIT INTEGER(Query, limit, "100", 1, 1000, "At most this many.")
#define KEY_AFTER NAME_KEY(after, "The `next` of the page before.")
#define KEY_EXAMPLE NAME_KEY(example, "Start from this built-in scene. A body is then a merge patch to it.")
#define KEY_SCENE NAME_KEY(scene, "Start from a copy of this live scene's document, at time 0.")
#define KEY_DOCUMENT                                                                                         \
    FIELD(Query, document, const char *, field_long_text, NULL, "Start from this scene, as JSON.")
#define KEY_DURATION                                                                                         \
    NUMBER(Query, duration, NULL, 0.001, 86400,                                                              \
           "Of a clip, in seconds. Left out, the scene's `loop`, or else 4.")
#define KEY_CLIP_FPS                                                                                         \
    NUMBER(Query, fps, NULL, 0.1, 240, "A clip's frames a second. Left out, 25 for GIF, and else 30.")
#define KEY_LOOP BOOLEAN(Query, loop, "false", "Make a clip whose last frame leads on to its first.")
#define KEY_NAME NAME_KEY(name, "Use this name, if it is free.")
#define KEY_AUTOPLAY(choices)                                                                                \
    CHOICE(Query, autoplay, "\"auto\"", choices,                                                             \
           "With auto, it plays unless the visitor prefers reduced motion.")
#define KEY_ASSETS                                                                                           \
    CHOICE(Query, assets, "\"given\"", query_asset_printings,                                                \
           "Which assets carry their data: those the document gave, all (embed), or none (list).")

#define STILL_KEYS KEY_WIDTH, KEY_HEIGHT, KEY_QUALITY, KEY_SAMPLES("4")
#define CLIP_KEYS KEY_DURATION, KEY_CLIP_FPS, KEY_LOOP
#define MOVING_KEYS KEY_WIDTH, KEY_HEIGHT, KEY_QUALITY, KEY_SAMPLES("1"), KEY_FPS
