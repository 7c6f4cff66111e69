/* Objects, and the table of functions that makes a type. Guarded by whatever guards their scene. */
#pragma once

#include "scene/assets/asset_set.h"
#include "scene/fields/field.h"
#include "sim/pose.h"
#include "sim/tile.h"

typedef struct Scene Scene;
typedef struct Object Object;
typedef struct ViewItem ViewItem;
typedef struct View View;
typedef struct Sightline Sightline;

/* What every type's config begins with. It says where the object was last told to be. */
typedef struct {
    Triple position;
    Rotation rotation;
    Triple scale;
    bool visible;
    bool foreground;
    char floats_on[NAME_SIZE]; /* empty, unless the type's table has FLOATS_ON_FIELD */
} Placement;

/* What every type's table begins with. */
#define PLACEMENT_FIELDS POSE_FIELDS, BOOLEAN(Placement, foreground, "false", FOREGROUND_HELP)
/* The same for a type that the foreground is drawn over. */
#define POSE_FIELDS                                                                                          \
    IGNORED("type", "What the object is."),                                                                  \
        IGNORED("preset", "Stands for a set of fields, under those that are given."),                        \
        VECTOR(Placement, position, "[0,0,0]", WORLD_EDGE, "Where its centre, or its mesh's origin, is.",    \
               .unit = "m"),                                                                                 \
        FIELD(Placement, rotation, Rotation, field_rotation, "[0,0,0]", ROTATION_HELP, ROTATION_RANGE),      \
        FIELD(Placement, scale, Triple, field_scale, "[1,1,1]", SCALE_HELP, SCALE_RANGE),                    \
        BOOLEAN(Placement, visible, "true", "Whether it is drawn. It moves either way."),                    \
        IGNORED("state", "What it is doing now. Read-only."), IGNORED("$schema", "For editors.")
#define FLOATS_ON_FIELD                                                                                      \
    FIELD(                                                                                                   \
        Placement, floats_on, char[NAME_SIZE], field_object_name, NULL,                                      \
        "A basin whose waves lift and tilt it. The y of its position is then its height above the surface.")
#define FOREGROUND_HELP "Draws it over the water, which then neither reflects nor refracts it."
#define ROTATION_HELP "Degrees about z; Euler [x, y, z], applied z, x, then y; or a quaternion [x, y, z, w]."
#define ROTATION_RANGE .min = -1e9, .max = 1e9, .unit = "degrees"
#define SCALE_HELP "One factor, or one for each axis. A negative one mirrors."
#define SCALE_RANGE .min = -WORLD_EDGE, .max = WORLD_EDGE, .count = 3

/* The parts of a pose, which glide separately. */
typedef enum { PART_POSITION, PART_ROTATION, PART_SCALE, PART_COUNT } PosePart;

/* The longest glide, in seconds. */
#define LONGEST_GLIDE 1e6

/* A move of one part towards the placement. */
typedef struct {
    double from[4];
    double elapsed, duration; /* in seconds; `duration` is 0 when there is no glide */
} Glide;

/* The arguments of a transform command. A part that was left out holds NaN. */
typedef struct {
    Triple position;
    Rotation rotation;
    Triple scale;
    double duration;
} Transform;

/* The arguments of a fill command. One of `to` and `add` holds NaN. */
typedef struct {
    double to, add;
    double duration;
} FillChange;

/* Heights in metres: a list, or a grid with one row for each z. */
typedef struct {
    float *values; /* malloc'd */
    size_t count;
    double x0, dx; /* the first column, and the step to the next; dx is 0 if they have no order */
    size_t rows;   /* 0 for a list */
    double z0, dz; /* the same for rows */
} Displacement;

/* A liquid's surface at one place. */
typedef struct {
    double rest_y, displacement;
} SurfaceSample;

/* Poured liquid, over the last tick of its fall. In the world. */
typedef struct {
    double from[3], to[3];
    double velocity[3];
    double volume; /* m³; a stream brings one of these each tick */
    double radius; /* of the stream */
} Falling;

enum { OBJECT_ASSETS = 3, IMPACT_BYTES = 64 };

/* All that generic code knows of a type. Any function may be NULL, except `bounds`. */
typedef struct {
    const char *name, *help;
    const Field *fields, *impact_fields;
    size_t config_size, state_size;
    bool passes_through;  /* one that a command adds does not move an automatic camera */
    bool fills_frame;     /* an automatic camera lets it run off the bottom and the sides */
    bool seen_from_above; /* an automatic camera looks down on it */
    bool counts_hits;     /* the answer to an impact on it says how many points were hit */
    bool buffer_is_grid;  /* its Displacement has rows */
    bool lies_over_scene; /* it is drawn over all but the foreground, and the rest shows through */

    /* Checks what a table cannot, takes assets and allocates. The config is parsed and the state is zero. */
    bool (*create)(Object *object, const AssetSet *assets, Error *error);
    void (*destroy)(Object *object);
    /* Takes over the motion of the object that a patch replaces. Cannot fail. */
    void (*inherit)(Object *object, const Object *old);
    /* Follows `inherit`, for state that depends on which fields were named. `patch` is NULL if none were. */
    void (*heed_patch)(Object *object, const Object *old, const cJSON *patch);
    /* Fills in the defaults that depend on other fields, in a copy of the config. */
    void (*resolve)(const Object *object, void *config);
    /* Refuses a rotation or scale that the object cannot have. It may read the config, but not the state. */
    bool (*check_transform)(const Object *object, const Transform *transform, Error *error);
    /* In the object's own space. */
    Box (*bounds)(const Object *object);
    /* True if an automatic camera should show it in perspective, from a little above. */
    bool (*is_still_life)(const Object *object);
    /* A static sentence about a likely mistake in a valid object, or NULL. */
    const char *(*advise)(const Object *object);

    /* Returns the number of its points that were hit. */
    int (*impact)(Object *object, Scene *scene, const void *impact);
    /* If the liquid has met its surface on the way: takes the blow, wakes, gives the place, and returns true.
     */
    bool (*receive)(Object *object, Scene *scene, const Falling *falling, double place[3]);
    /* Turns aside, or takes in, those of the scene's parcels that have run into it in this tick. */
    void (*intercept)(Object *object, Scene *scene);
    /* The m³ of liquid in it that could be poured out. */
    double (*pourable)(const Object *object);
    void (*fill)(Object *object, Scene *scene, const FillChange *change);
    /* Does to a draft's config what `fill` would. */
    void (*foresee_fill)(Object *draft, const FillChange *change);
    void (*reset)(Object *object);
    /* Some other object has come, changed or gone. */
    void (*disturb)(Object *object);
    /* Puts in place the objects whose poses depend on those of this type. Once when a scene is new, and again
     * whenever some object has come, changed, jumped or gone. */
    void (*arrange)(Scene *scene, bool is_new);
    /* Once a tick while anything is awake, before any `step`. The scene's tick is the new one. This and
     * `step` may return half done once deadline_check fails: the tick is then undone. */
    void (*step_together)(Scene *scene);
    /* One tick of an awake object, after its glide. Returns whether it is still in motion. */
    bool (*step)(Object *object, Scene *scene);
    /* What a tick may cost, in the units of LIMIT_WORK: about a nanosecond each. */
    double (*work)(const Object *object, double dt);
    /* Seconds until it expires; INFINITY if it has no such time. */
    double (*time_left)(const Object *object);

    /* Whether it is drawn on that line of sight, and at what distance. See sight.h. */
    bool (*meet)(const Object *object, const Scene *scene, Sightline *sight, double *distance);
    /* For a sight that does not meet it: by how many metres it misses, or INFINITY if that is too far for a
     * touch. */
    double (*near_miss)(const Object *object, const Scene *scene, const Sightline *sight, double *distance);
    /* The fields of the impact that a touch at that distance makes, or NULL if it makes none. Changes
     * nothing. */
    cJSON *(*touch)(Object *object, const Scene *scene, const Sightline *sight, double distance);

    /* Adds to the read-only `state`. */
    void (*describe)(Object *object, cJSON *state);
    /* Brings a view's copy of the resolved config up to date with what has happened since it was set. */
    void (*show)(const Object *object, void *config);
    /* What the renderer needs beyond the config and pose, in one malloc'd block of `*bytes` that holds no
     * pointers. */
    void *(*view)(Object *object, const Scene *scene, size_t *bytes);
    /* For a frame between two ticks: moves the item's data, in place, by `share` (0 to 1) of the way to that
     * of `next`, which is the same object with the same config, `dt` seconds later. Its pose has moved
     * already. */
    void (*blend)(ViewItem *item, const ViewItem *next, double share, double dt);
    bool (*displacement)(const ViewItem *item, const View *view, Displacement *out);
    /* How many values its buffer holds, and what working them out costs, in the units of `work`. */
    size_t (*displacement_count)(const Object *object);
    double (*displacement_work)(const Object *object);
    /* True if its buffer is little enough work for an HTTP thread. */
    bool (*displacement_is_quick)(const Object *object);
    /* For a type with a buffer: adds whatever else a client needs to draw it to its part of an event. */
    void (*describe_view)(const ViewItem *item, cJSON *state);
    /* At a place in the world. A type that is seen from the side ignores z. */
    SurfaceSample (*sample)(const Object *object, const Scene *scene, double x, double z);
    /* In place of that, for a type where it is too much work to do with the scene locked. */
    SurfaceSample (*sample_view)(const ViewItem *item, double x, double z);
    /* Appends its displaced mesh as an OBJ file. False when out of memory. */
    bool (*write_mesh)(const ViewItem *item, const View *view, Buffer *out);
    /* Fills in a tile of its relief, of the width and height that the tile has. The deadline can stop it. */
    bool (*tile)(const ViewItem *item, const View *view, HeightTile *tile, Error *error);

    /* All motion, field by field. `save` writes the layout of SNAPSHOT_VERSION. `load` reads that of
     * `version`, and marks the reader failed if it does not fit. It also undoes a stopped step, so it must
     * replace whatever motion the object has. */
    void (*save)(const Object *object, Buffer *out);
    void (*load)(Object *object, Reader *reader, uint32_t version);
} ObjectType;

struct Object {
    const ObjectType *type;
    char name[NAME_SIZE];
    void *config, *state;
    Asset *assets[OBJECT_ASSETS];
    Pose pose;
    Glide glides[PART_COUNT];
    Pose placed;      /* where the document put it; an automatic camera frames this */
    bool framed;      /* whether an automatic camera considers it */
    bool awake;       /* needs ticks */
    bool afloat;      /* on the basin that it names */
    bool expired;     /* is removed at the end of the tick */
    size_t charged;   /* bytes, to the memory budget */
    int other_owners; /* object_destroy frees it only when there are none */
    bool is_draft;
};

static inline bool object_is_still_life(const Object *object) {
    return object->type->is_still_life && object->type->is_still_life(object);
}

/* Ends with NULL. */
extern const ObjectType *const object_types[];
extern const Field transform_fields[];

/* Reads the `type` of an object's JSON. */
bool object_read_type(const cJSON *json, const ObjectType **type, Error *error);

/* NULL on failure. The caller owns the object until a scene takes it. */
Object *object_create(const char *name, const cJSON *json, const AssetSet *assets, Error *error);
/* The same for what was accepted once. The first release let a batch leave an object with a scale or rotation
 * that its type refuses; this puts one that it allows in its place. */
Object *object_create_mended(const char *name, const cJSON *json, const AssetSet *assets, Error *error);
/* Its fields after an RFC 7386 patch. Call object_inherit when an object made from them takes its place. */
cJSON *object_print_patched(const Object *object, const cJSON *patch, Error *error);
/* A stand-in on which to try commands: it has its own config and pose, and borrows all else from `object`,
 * which must outlive it. */
Object *object_draft(const Object *object, Error *error);
/* Keeps the old one's motion, except in parts of the pose that the patch names and changes. With no patch,
 * or one with a preset, every part counts as named. */
void object_inherit(Object *object, const Object *old, const cJSON *patch);
/* Follows it. `patch` is the object's own part of the patch, or NULL. */
void object_heed_patch(Object *object, const Object *old, const cJSON *patch);
/* Adds an owner, who must call object_destroy too. */
Object *object_retain(Object *object);
/* Takes NULL. */
void object_destroy(Object *object);
/* Charges more memory to the budget, until the object is destroyed. */
bool object_charge(Object *object, size_t bytes, Error *error);

/* Whether its type allows the transform. */
bool object_check_transform(const Object *object, const Transform *transform, Error *error);
/* The same for the placement in its config. */
bool object_check_placement(const Object *object, Error *error);
/* A static sentence about a likely mistake in it, or NULL. */
const char *object_advice(const Object *object);

/* A malloc'd copy of its config with the worked-out defaults, or NULL. */
void *object_resolve(const Object *object);
/* The fields as they were set. */
cJSON *object_print_source(const Object *object);
/* The same with the worked-out defaults. */
cJSON *object_print_resolved(const Object *object);
/* The same with `state` too. */
cJSON *object_print(Object *object);
/* Only `state`. */
cJSON *object_describe(Object *object);

Box object_world_bounds(const Object *object, const Pose *pose);
/* Whether an automatic camera sees no difference when `object` replaces `old`, which may be NULL. */
bool object_frames_alike(const Object *object, const Object *old);
/* What one tick of it may cost, in the units of LIMIT_WORK. */
double object_work(const Object *object, double dt);
/* For how many more ticks it exists, unless it is removed. May be INFINITY. */
double object_ticks_left(const Object *object, double dt);
/* Whether its ticks may wake objects that are asleep. */
bool object_wakes_others(const Object *object);

/* In object_mend.c. Gives its config a scale and rotation that its type allows, if it finds any. */
void object_mend_placement(Object *object);

/* In object_motion.c. */

/* Puts it where its config says. */
void object_place(Object *object);
/* The part of object_inherit that is the same for all types. */
void object_inherit_pose(Object *object, const Object *old, const cJSON *patch);
void object_transform(Object *object, const Transform *transform);
/* Advances its glides by one tick. */
void object_glide(Object *object, double dt);
bool object_is_gliding(const Object *object);
/* Where its placement and glides have it. A floater's pose is this, lifted and tilted. */
Pose object_steered_pose(const Object *object);

static inline bool object_floats(const Object *object) {
    return ((const Placement *)object->config)->floats_on[0] != '\0';
}

/* In object_save.c. */

/* All its motion, which the scene's hash digests too. */
void object_save(const Object *object, Buffer *out);
void object_load(Object *object, Reader *reader, uint32_t version);
void pose_save(const Pose *pose, Buffer *out);
void pose_load(Pose *pose, Reader *reader);
