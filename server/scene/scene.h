/* A scene: its document and its motion. It has no clock and no lock of its own, so only one thread may use it
 * at a time. Units are metres and seconds. */
#pragma once

#include "scene/background.h"
#include "scene/camera.h"
#include "scene/object.h"
#include "scene/pouring/pouring.h"
#include "scene/timeline.h"

enum { CLOCK_IS_REALTIME, CLOCK_IS_MANUAL };
enum { DESCRIPTION_SIZE = 241 };

/* Ticks stay exact as JSON numbers up to here. */
#define LAST_TICK 9e15

typedef struct {
    char description[DESCRIPTION_SIZE];
    double tick_rate;
    int clock;
    double time_scale, seed, gravity;
    Camera camera;
    Background background;
    double loop;
    bool seamless;
    Subtree objects, timeline, assets; /* valid only while a document is read */
} SceneConfig;

/* Something has hit a liquid. */
typedef struct {
    uint64_t tick;
    char object[NAME_SIZE]; /* the object that was hit */
    char cause[NAME_SIZE];  /* the one that hit it; empty for an impact command */
    double x, y, z;         /* in the world */
    double impulse, radius;
    bool has_z; /* false on an object that is seen from the side */
} Splash;

enum { SPLASHES_KEPT = 256 };

/* The latest splashes: number n lies at n % SPLASHES_KEPT. They are news for clients, and no part of the
 * simulation's state. */
typedef struct {
    Splash ring[SPLASHES_KEPT];
    uint64_t count;
} SplashLog;

struct Scene {
    SceneConfig config;
    AssetSet assets;
    Asset *background_image;
    Object **objects; /* sorted by name */
    size_t object_count, object_capacity;
    Timeline timeline;
    Framing framing;
    Pouring pouring;
    uint64_t tick;
    bool awake;          /* some object may be, or liquid is falling */
    SplashLog *splashes; /* borrowed; NULL when nobody listens */
};

/* Where a document comes from. */
typedef struct {
    /* Opens the paths in it. NULL for a request. */
    const AssetLoader *loader;
    /* What assets without a `uri` stand for, or NULL. Its uploaded ones stay in any case. */
    const AssetSet *kept;
    /* The document is a live scene's own, so its timeline may name objects that are gone. */
    bool continues;
    /* The first release wrote it, so its objects are made by object_create_mended. */
    bool needs_mending;
} SceneOrigin;

extern const Field scene_fields[];

/* In document.c. */

/* A new scene, or NULL. The thread's deadline can stop this, and scene_patch. */
Scene *scene_parse(const cJSON *json, const SceneOrigin *origin, Error *error);
/* The same from `old`, which is left as it is, and an RFC 7386 patch, which may be NULL. Motion is kept.
 * `assets` stands in for the old scene's. */
Scene *scene_patch(const Scene *old, const cJSON *patch, const AssetSet *assets, Error *error);
/* The document as it was set, with assets by name. */
cJSON *scene_print_source(const Scene *scene);
/* The document with all defaults and `state`, in a form that scene_parse takes. Where the job must be able to
 * stop, call timeline_review first. */
cJSON *scene_print(Scene *scene, AssetPrinting printing);

/* In scene.c. */

/* An empty scene, whose config is still to be read. */
Scene *scene_create(Error *error);
/* Takes NULL. */
void scene_destroy(Scene *scene);

static inline double scene_dt(const Scene *scene) {
    return 1 / scene->config.tick_rate;
}

/* The seconds in which all that moves by time alone repeats, or 0. It is a whole number of ticks. */
static inline double scene_period(const Scene *scene) {
    return scene->config.seamless ? (double)scene->timeline.period / scene->config.tick_rate : 0;
}

/* The tick within that period. */
static inline uint64_t scene_tick_in_period(const Scene *scene, uint64_t tick) {
    return scene_period(scene) > 0 ? tick % scene->timeline.period : tick;
}

static inline double scene_time(const Scene *scene) {
    return (double)scene->tick / scene->config.tick_rate;
}

static inline uint32_t scene_seed(const Scene *scene) {
    return (uint32_t)(int64_t)scene->config.seed;
}

/* What its objects hold, apart from assets. */
size_t scene_bytes(const Scene *scene);
Object *scene_find(const Scene *scene, const char *name);
/* Names the nearest object there is. Returns false. */
bool scene_refuse_name(const Scene *scene, const char *name, ErrorKind kind, Error *error);
/* Makes room, so that scene_put cannot fail. */
bool scene_reserve(Scene *scene, size_t object_count, Error *error);
/* Takes the object, and destroys any other of its name. */
void scene_put(Scene *scene, Object *object);
void scene_remove(Scene *scene, const char *name);
/* Removes the objects that have expired, and returns whether there were any. */
bool scene_remove_expired(Scene *scene);
/* Works out again what an automatic camera has to show. */
void scene_reframe(Scene *scene);
void scene_note_splash(Scene *scene, const Splash *splash);

/* In tick.c. */

/* deadline_check for a loop over objects. It looks only now and then, so a small scene pays nothing. */
bool scene_check_deadline_at(size_t object_index, Error *error);
/* Call after objects may have woken. */
void scene_settle(Scene *scene);
/* Call after an object has jumped, and then scene_settle: what floats has to follow. */
void scene_arrange(Scene *scene, bool is_new);
/* Call after an object was added, changed or removed: what rested on it has to look again. */
void scene_disturb(Scene *scene);
/* Runs to the end, whatever the thread's deadline. */
void scene_advance(Scene *scene, uint64_t ticks);
/* The same, unless the thread's deadline passes or a timeline command finds no memory. It then fails, and
 * leaves the scene exactly as it was. */
bool scene_try_advance(Scene *scene, uint64_t ticks, Error *error);
/* The same, and fails too if that is more work than LIMIT_WORK. */
bool scene_try_advance_within_limit(Scene *scene, uint64_t ticks, Error *error);

/* Sees a scene in mid-tick: its objects have moved, but none has yet expired, and no command has played. */
typedef struct {
    void (*look)(Scene *scene, void *context);
    void *context;
} TickWatcher;

/* The same for one tick, with a watcher. */
bool scene_try_watched_tick(Scene *scene, const TickWatcher *watcher, Error *error);
/* How many ticks can pass with nothing to do: 0 while something moves, TICK_NEVER if nothing ever will. */
uint64_t scene_idle_ticks(const Scene *scene);

/* In work.c. */

/* What that many ticks may cost, in the units of LIMIT_WORK. */
double scene_work(const Scene *scene, double ticks);

/* In hash.c. */

/* A digest of all simulation state, as 16 hex digits. */
cJSON *scene_hash(const Scene *scene);
