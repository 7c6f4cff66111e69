/* The liquid in flight, as items of a view: one for each vessel that it has come from. They follow the
 * objects' items, have no name and no config, and their data is a PourView. */
#pragma once

#include "scene/view.h"

/* A parcel, as much as is needed to draw it. */
typedef struct {
    double position[3], before[3];
    float velocity[3];
    float radius, age;
    float first_radius; /* at the lip */
    float bond;         /* the age at which the stream breaks up */
    uint32_t role;      /* a ParcelRole */
    uint32_t born;      /* the tick, within the scene's period if it has one */
    bool follows;       /* it is one stream with the knot before it */
} Knot;

typedef struct {
    Tint tint;
    bool is_clear;
    char vessel[NAME_SIZE]; /* that it falls into; may be empty */
    double gravity, dt;
    uint32_t count;
    Knot knots[]; /* the stream's, oldest first; then the beads of its splash */
} PourView;

/* No document can name this type. */
extern const ObjectType pour_type;

/* How many items pour_view_add adds. */
size_t pour_view_count(const Scene *scene);
/* The view must have room. An item that is left half made is freed with it. */
bool pour_view_add(View *view, const Scene *scene, Error *error);
/* Moves an item back to where it was `share` (0 to 1) of a tick ago. */
void pour_view_rewind(ViewItem *item, double share);
