/* What the parts of the container type share. Only for files in this folder. */
#pragma once

#include "scene/scene.h"
#include "scene/tint.h"
#include "scene/types/container/container.h"
#include "sim/placing.h"
#include "sim/rings.h"

#define LEAST_GRAVITY 1e-3 /* m/s², for whatever is divided by it */

/* The last answer of the solver, which depends on nothing but the question. */
typedef struct {
    Pose turn; /* with no position */
    double slope[2];
    double fill;
    FillResult result;
    bool known;
} Solution;

/* How much liquid it has, in shares of what it can hold, and of what colour. */
typedef struct {
    double share; /* over 1 only within a tick, until the surplus has spilled */

    /* A running fill. Pouring in or out moves its end too. */
    double heading;
    double seconds_left; /* 0 when there is none */

    bool is_mixed; /* otherwise its tint is its material's */
    Tint tint;
} Contents;

typedef struct {
    Wobble wobble;
    Pose previous; /* at the end of the last tick */
    Contents contents;

    /* Only the clear style has these. */
    double agitation;   /* 0 to 1 */
    double velocity[3]; /* of the vessel, over the last tick */

    /* An open vessel has both. A closed one has the second once it has been poured on. */
    Rings *inside, *outside;

    FillSolver *solver;
    Solution level;  /* with no slope: what the physical model goes by */
    Solution tilted; /* as it is seen */
} ContainerState;

static inline const ContainerConfig *config_of(const Object *container) {
    return container->config;
}

static inline ContainerState *state_of(const Object *container) {
    return container->state;
}

/* How far a point is above the liquid. It is in world axes, about the vessel's position. */
static inline double plane_height(const LiquidPlane *plane, Vector point) {
    return point.y + plane->slope[0] * point.x + plane->slope[1] * point.z - plane->level;
}

/* In container.c. */

/* In metres, as it is scaled now. */
double container_size(const Object *container);
/* The m³ that it can hold, the same. */
double container_capacity(const Object *container);
LiquidPlane container_plane(Object *container);
/* Gives the liquid a sideways speed, along x and z. */
void container_stir(Object *container, const Scene *scene, const double speed[2]);
/* Adds to its agitation, if its style shows any. */
void container_agitate(Object *container, double amount);

/* In contents.c. */

/* Those of its config. */
void contents_reset(Object *container);
Tint contents_tint(const Object *container);
/* Adds a share of liquid, which may take it over 1. */
void contents_pour_in(Object *container, double share, const Tint *tint);
/* Leaves that share. */
void contents_pour_out(Object *container, double share_left);
/* One tick of a running fill. Returns whether it goes on. */
bool contents_step(Object *container, const Scene *scene);
/* True if contents_reset would change nothing. */
bool contents_are_as_set(const Object *container);
void contents_save(const Contents *contents, Buffer *out);
void contents_load(Contents *contents, Reader *reader);

/* These are members of its ObjectType. */
void container_fill(Object *container, Scene *scene, const FillChange *change);
void container_foresee_fill(Object *draft, const FillChange *change);
void container_heed_patch(Object *container, const Object *old, const cJSON *patch);
void container_show(const Object *container, void *config);

/* In spill.c. */

/* One tick, while `previous` is still the last tick's pose. Returns whether any liquid left. */
bool container_spill(Object *container, Scene *scene);
double container_pourable(const Object *container);

/* In touch.c. */

cJSON *container_touch(Object *container, const Scene *scene, const Sightline *sight, double distance);

/* In catch.c. */

/* The part of `create` for an open vessel. */
bool container_open(Object *container, Error *error);
void container_intercept(Object *container, Scene *scene);
