/* What a document may say of a container. */
#include "scene/types/container/container.h"

static const char *const models[] = {"classic", "physical", NULL};

static const char *const holdings[] = {"inside", "cavity", NULL};

static const Field wobble_fields[] = {
    CHOICE(WobbleConfig, model, "\"classic\"", models,
           "classic swings at a set speed when the vessel moves; physical sloshes at the liquid's own "
           "frequency when it accelerates."),
    NUMBER(WobbleConfig, max, "0.03", 0, 10, "Classic: the most slope that 0.02 s of movement can add."),
    NUMBER(WobbleConfig, speed, "5", 0, 1000, "Classic: how fast it swings.", .unit = "rad/s"),
    NUMBER(WobbleConfig, recovery, "1", 0, 1000, "Classic: how fast it calms.", .unit = "1/s"),
    NUMBER(WobbleConfig, damping_ratio, "0.05", 0, 1,
           "Physical: 0 sloshes for ever, and 1 does not swing at all."),
    {0},
};

const Field container_fields[] = {
    PLACEMENT_FIELDS,
    FLOATS_ON_FIELD,
    MESH(ContainerConfig, "\"bottle\"", "The vessel's shape. Holes are capped."),
    CHOICE(ContainerConfig, holds, "\"inside\"", holdings,
           "inside: the liquid fills the mesh itself. cavity: the mesh is the walls of a mug, glass or "
           "bottle, and the liquid lies in its hollow."),
    BOOLEAN(ContainerConfig, open, "false",
            "Its top (+Y, or a cavity's mouth) is an opening: liquid spills from it and falls into it.",
            .basic = true),
    NUMBER(ContainerConfig, fill, "0.5", 0, 1,
           "The share of its inside, or its cavity, that is liquid, however it is turned. This is what was "
           "last set; `state.fill` is what it holds now.",
           .basic = true),
    GROUP(ContainerConfig, wobble, WobbleConfig, wobble_fields, "How the liquid answers movement."),
    GROUP(ContainerConfig, material, ContainerMaterial, container_material_fields, "How it looks."),
    {0},
};

const Field container_impact_fields[] = {
    VECTOR(ContainerKnock, impulse, NULL, 1000, "The jolt that the liquid feels. The vessel does not move.",
           .unit = "m/s", .required = true),
    {0},
};
