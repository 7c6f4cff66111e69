#include "scene/types/body/body.h"

static const char *const shapes[] = {"circle", "box", "polygon", NULL};
static const char *const motions[] = {"dynamic", "kinematic", "static", NULL};

static const Field material_fields[] = {
    SPRITE_MATERIAL_FIELDS,
    CHOICE(BodyMaterial, picture, NULL, body_pictures, "A built-in picture, shown if there is no image."),
    {0},
};

const Field body_fields[] = {
    PLACEMENT_FIELDS,
    CHOICE(BodyConfig, shape, NULL, shapes,
           "Left out, a polygon if it has points, a box if it has a size, else a circle."),
    NUMBER(BodyConfig, radius, NULL, BODY_SMALLEST, BODY_LARGEST / 2, "Of a circle. Left out, 0.5.",
           .unit = "m"),
    SIZE(BodyConfig, size, NULL, BODY_SMALLEST, BODY_LARGEST, "Of a box. Left out, 1 by 1."),
    FIELD(BodyConfig, points, Points, field_points, NULL,
          "The corners of a polygon, in order either way round. It may be concave.", .count = HULL_CORNERS,
          .min = -BODY_LARGEST, .max = BODY_LARGEST, .unit = "m"),
    NUMBER(BodyConfig, density, "1", 1e-4, 1e5, "Water's is 2 unless set, so this floats half under.",
           .unit = "kg/m²", .basic = true),
    NUMBER(BodyConfig, friction, "0.5", 0, 10, "Against other bodies. Two use their geometric mean."),
    NUMBER(BodyConfig, bounce, "0.1", 0, 1,
           "The share of its speed that it keeps in a collision. Two use their geometric mean."),
    NUMBER(BodyConfig, ballast, "0", 0, BODY_LARGEST,
           "In water it turns upright, as if its weight hung this far under its centre.", .unit = "m"),
    BOOLEAN(BodyConfig, watertight, "false",
            "A concave polygon's hollow stays dry and buoys it up, until its rim goes under."),
    VECTOR(BodyConfig, velocity, "[0,0,0]", RIGID_TOP_SPEED,
           "At the start; a kinematic body keeps it. z is not used.", .unit = "m/s"),
    NUMBER(BodyConfig, angular_velocity, "0", -36000, 36000, "The same for turning, anticlockwise.",
           .unit = "degrees/s"),
    CHOICE(BodyConfig, motion, "\"dynamic\"", motions,
           "dynamic falls and floats; kinematic follows its transforms and pushes water and bodies; static "
           "is only in the way.",
           .basic = true),
    NUMBER(BodyConfig, lifetime, "0", 0, 1e9, "It is removed at this age. 0 keeps it.", .unit = "s"),
    GROUP(BodyConfig, material, BodyMaterial, material_fields, "How it looks."),
    {0},
};

const Field body_impact_fields[] = {
    VECTOR(BodyImpact, impulse, NULL, 1e12,
           "Mass times the change in velocity. Only a dynamic body feels it.", .unit = "kg m/s",
           .required = true),
    {0},
};
