/* The `body` type: a rigid shape in XY that splashes and floats. Its image is asset 0. */
#pragma once

#include "scene/types/sprite.h"
#include "sim/rigid.h"

enum { BODY_CIRCLE, BODY_BOX, BODY_POLYGON };
enum { BODY_DYNAMIC, BODY_KINEMATIC, BODY_STATIC };

#define BODY_LONGEST_STEP 0.021 /* s; a longer tick is divided */
#define BODY_ASLEEP 2.0         /* `calm_for` of a sleeping body; an awake one counts up to 1 s */

typedef struct {
    Placement placement;
    int shape;
    double radius;
    Pair size;
    Points points;
    double density, friction, bounce;
    Triple velocity;
    double angular_velocity;
    int motion;
    double lifetime;
    SpriteMaterial material;
} BodyConfig;

typedef struct {
    Rigid rigid;
    Pose seen;  /* its pose when the last tick ended; any difference since is a command's doing */
    double age; /* in seconds */
    double calm_for, submerged;
    bool carried; /* by a glide, last tick */

    /* These follow from the config and the scale. */
    Hull hull;
    double centre[2]; /* of mass, from the object's position, before it is turned */
    double hull_scale[2];
} BodyState;

extern const ObjectType body_type;

/* Makes the hull fit the object's present scale. */
void body_fit_hull(Object *body);
/* In body_world.c: one tick for all the scene's bodies. */
void bodies_step(Scene *scene);
