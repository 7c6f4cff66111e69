/* Poured liquid on its way, and the books that are kept of it. It belongs to the scene, so it falls on
 * whatever becomes of the vessel that it left. Guarded by whatever guards the scene. */
#pragma once

#include "scene/object.h"
#include "scene/tint.h"
#include "sim/drops.h"

/* Snapshots store the first three. */
typedef enum {
    PARCEL_FALLING,
    PARCEL_LANDED,  /* has given up its liquid, and stays a moment for the stream to end on */
    PARCEL_SPLASH,  /* a bead thrown up where a stream lands, which carries nothing */
    PARCEL_LANDING, /* has landed in the tick that is under way */
} ParcelRole;

/* What left one vessel in one tick. Those of ticks that follow each other are one stream. */
typedef struct {
    Drop drop;         /* its radius is the stream's at the lip, and `bond` the age at which that breaks up */
    float first_speed; /* at the lip */
    uint32_t role;
    double volume; /* m³ */
    double lowest; /* the y under which it is out of sight */

    uint64_t born;   /* the tick */
    uint64_t source; /* these two are from pouring_key */
    uint64_t vessel; /* that it has fallen into, or 0 */

    Tint tint;
    bool is_clear, foreground; /* as its source was */

    double before[3]; /* where it was a tick ago. Each tick sets this before it is read, so it is not saved */
} Parcel;

/* Start from {0}. */
typedef struct {
    Parcel *parcels; /* oldest first. NULL until the first; then room for MOST_DROPS, charged to the budget */
    uint32_t count;
    double lost; /* m³ */
} Pouring;

/* In pouring.c. */

void pouring_free(Pouring *pouring);
/* `pouring` must be empty. False when out of memory. */
bool pouring_copy(Pouring *pouring, const Pouring *from, Error *error);

/* Stands for an object's name. Never 0. */
uint64_t pouring_key(const char *name);

/* If there is no room, its liquid joins the last parcel from the same source, or else is lost. */
void pouring_add(Pouring *pouring, const Parcel *parcel);
/* An object leaves the scene, and any liquid that it has on the books is lost. */
void pouring_write_off(Pouring *pouring, const Object *object);

/* Adds `liquid` to a scene's state. */
void pouring_describe(const Pouring *pouring, cJSON *state);
/* The same with `streams` in it, for clients that draw. */
void pouring_describe_streams(const Pouring *pouring, cJSON *state);

/* Writes nothing if nothing was ever poured. */
void pouring_save(const Pouring *pouring, Buffer *out);
/* Replaces all. Marks the reader failed if it does not fit; false when out of memory. */
bool pouring_load(Pouring *pouring, Reader *reader, Error *error);

/* The stream's, where the parcel is now. */
double parcel_radius(const Parcel *parcel);

/* In fall.c. */

/* One tick: after the glides, and before any object's step. It may return half done, as a step may. */
void pouring_step(Scene *scene);

/* After objects have changed: lets go of the parcels whose vessel is gone. */
void pouring_release(Scene *scene);
/* The object that a key stands for, or NULL. */
const Object *pouring_find(const Scene *scene, uint64_t key);

static inline bool parcel_moves(const Parcel *parcel) {
    return parcel->role == PARCEL_FALLING || parcel->role == PARCEL_SPLASH;
}

/* Whoever calls this has taken its volume. */
void parcel_land(Parcel *parcel, Vector place);
/* Whether its way in this tick may touch a box in the world. */
bool parcel_may_touch(const Parcel *parcel, const Box *box);
