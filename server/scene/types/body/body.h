/* The `body` type: a rigid shape in XY that splashes and floats. Its image is asset 0. Guarded by whatever
 * guards its scene.
 *
 * Between ticks a body's place is its object's pose, which commands may change. Each tick reads the pose into
 * the Rigid, steps that, and writes it back. */
#pragma once

#include "scene/types/sprite.h"
#include "sim/rigid.h"

enum { BODY_CIRCLE, BODY_BOX, BODY_POLYGON };
enum { BODY_DYNAMIC, BODY_KINEMATIC, BODY_STATIC };

/* In metres. Outside these, collisions lose their precision. */
#define BODY_SMALLEST 1e-3
#define BODY_LARGEST 1e4

#define BODY_LONGEST_STEP 0.021 /* s; a longer tick is divided */
#define BODY_ASLEEP 2.0         /* `calm_for` of a sleeping body; an awake one counts up to 1 s */

typedef struct {
    SpriteMaterial sprite; /* first, so that its fields lie where they do in a sprite's */
    int picture;           /* in body_pictures, or -1 */
} BodyMaterial;

typedef struct {
    Placement placement;
    int shape;
    double radius;
    Pair size;
    Points points;
    double density, friction, bounce, ballast;
    bool watertight;
    Triple velocity;
    double angular_velocity;
    int motion;
    double lifetime;
    BodyMaterial material;
} BodyConfig;

typedef struct {
    Rigid rigid;
    Pose last_pose;   /* when the last tick ended; any difference since is a command's doing */
    double age;       /* in seconds */
    double calm_for;  /* in seconds */
    double submerged; /* the share of its area */
    bool carried;     /* by a glide, last tick */

    /* These follow from the config and the scale. */
    Hull hull;
    double centre[2]; /* of mass, from the object's position, before it is turned */
    double hull_scale[2];
} BodyState;

extern const ObjectType body_type;

static inline const BodyConfig *body_config(const Object *body) {
    return body->config;
}

static inline BodyState *body_state(const Object *body) {
    return body->state;
}

static inline double body_mass(const Object *body) {
    return body_config(body)->density * body_state(body)->hull.area;
}

/* In fields.c. */
typedef struct {
    Triple impulse;
} BodyImpact;

extern const Field body_fields[], body_impact_fields[];

/* In shape.c. */
void body_resolve_shape(const Object *body, void *config);
Box body_bounds(const Object *body);
/* Makes a new body's hull, or says what is wrong with its points. */
bool body_create_hull(Object *body, Error *error);
/* Makes the hull fit the object's present scale. */
void body_fit_hull(Object *body);
bool body_check_transform(const Object *body, const Transform *transform, Error *error);

/* In touch.c. */
bool body_meet(const Object *body, const Scene *scene, Sightline *sight, double *distance);
cJSON *body_touch(Object *body, const Scene *scene, const Sightline *sight, double distance);

/* In pictures.c. The names end with NULL. */
extern const char *const body_pictures[];
/* Takes the material's image, or else its picture, as asset 0. */
bool body_use_material(Object *body, const AssetSet *assets, Error *error);

/* In world.c: one tick for all the scene's bodies. */
void bodies_step(Scene *scene);
