/* A scene: its document and its motion. It has no clock and no lock of its own; one thread uses it at a time.
 */
#pragma once

#include "scene/camera.h"
#include "scene/object.h"
#include "scene/timeline.h"

enum { CLOCK_IS_REALTIME, CLOCK_IS_MANUAL };

/* Ticks stay exact as JSON numbers up to here. */
#define LAST_TICK 9e15

typedef struct {
    char description[241];
    double tick_rate;
    int clock;
    double time_scale, seed, gravity;
    Camera camera;
    Background background;
    double loop;
    Subtree objects, timeline, assets; /* valid only while a document is read */
} SceneConfig;

typedef struct {
    uint64_t tick;
    char water[NAME_SIZE], body[NAME_SIZE]; /* no body for an impact command */
    double x, y, z, impulse, radius;
    bool has_z; /* false on a water that is seen from the side */
} Splash;

/* The latest splashes: number n lies at n % SPLASHES_KEPT. They are news for clients, not simulation state.
 */
enum { SPLASHES_KEPT = 256 };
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
    uint64_t tick;
    bool awake;          /* some object may be; false only when none is */
    SplashLog *splashes; /* borrowed; NULL when nobody listens */
};

typedef struct {
    const AssetLoader *loader; /* NULL for a request */
    const AssetSet
        *kept;      /* assets that entries without a uri stand for; its uploaded ones stay in any case */
    bool continues; /* the document is a live scene's own, so its timeline may name objects now gone */
} SceneOrigin;

extern const Field scene_fields[];

/* In document.c. Each returns a new scene or NULL, and leaves `old` as it is. */
Scene *scene_parse(const cJSON *json, const SceneOrigin *origin, Error *error);
/* RFC 7386, keeping motion. The patch may be NULL; `assets` stands in for the old scene's. */
Scene *scene_patch(const Scene *old, const cJSON *patch, const AssetSet *assets, Error *error);
/* The document as it was set, with assets by name. */
cJSON *scene_print_source(const Scene *scene);
/* The document with all defaults and `state`. */
cJSON *scene_print(Scene *scene, AssetPrinting printing);

void scene_destroy(Scene *scene);

static inline double scene_dt(const Scene *scene) {
    return 1 / scene->config.tick_rate;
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
void scene_reframe(Scene *scene);
void scene_note_splash(Scene *scene, const Splash *splash);

/* In tick.c. */
/* Call after objects may have woken. */
void scene_settle(Scene *scene);
/* Call after an object was added, changed or removed: what rested on it has to look again. */
void scene_disturb(Scene *scene);
void scene_advance(Scene *scene, uint64_t ticks);
/* How many ticks can pass with nothing to do: 0 while something moves, UINT64_MAX if nothing ever will. */
uint64_t scene_idle_ticks(const Scene *scene);
/* What that many ticks may cost, in the units of LIMIT_WORK. */
double scene_work(const Scene *scene, double ticks);
/* A digest of all simulation state, as 16 hex digits. */
cJSON *scene_hash(const Scene *scene);
