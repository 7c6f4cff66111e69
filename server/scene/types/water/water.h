/* The `water` type: a chain of springs, seen from the side, and the drops that it throws. */
#pragma once

#include "scene/object.h"
#include "sim/buoyancy.h"
#include "sim/splash.h"
#include "sim/springs.h"
#include "sim/swell.h"

typedef struct {
    Color water_color, depth_color;
    double surface_view_depth, wave_depth_propagation;
    Color foam_color;
    double foam_depth, foam_wave_scale, foam_wave_frequency, foam_wave_depth;
    double ripple_distortion, ripple_depth_propagation;
    double underwater_flow_frequency, underwater_flow_intensity;
    double surface_flow_frequency, surface_flow_intensity;
    double reflectivity, caustics;
    double refraction, light_shafts, glow;
    Color light_color;
    double murk, clarity;
    double detail;
} WaterMaterial;

typedef struct {
    Placement placement;
    double width, height, springs, stiffness, damping, spread, render_resolution;
    double spray, rain;
    Swell swell;
    Buoyancy buoyancy;
    WaterMaterial material;
} WaterConfig;

typedef struct {
    Springs springs;
    bool struck; /* by a command, since the last tick */

    /* The config's, with what was left out worked out. */
    Swell swell;
    Buoyancy buoyancy;

    /* These have memory only in a water with spray or rain. */
    Drops drops;
    float *lifts; /* scratch: the surface, while drops meet it */
} WaterState;

/* Its view data, in one block. */
typedef struct {
    double gravity;
    uint32_t spring_count, drop_count;
    Drop drops[]; /* then one float a spring */
} WaterView;

/* The lift of each spring, swell included. */
static inline const float *water_view_surface(const WaterView *view) {
    return (const float *)(view->drops + view->drop_count);
}

extern const ObjectType water_type;
extern const Field water_fields[];

/* In world coordinates. */
typedef struct {
    double x0, dx; /* of the first spring, and between two */
    double level, bottom;
} WaterLayout;

WaterLayout water_layout(const WaterConfig *config, const Pose *pose, int springs);
/* The same for a live water. */
WaterLayout water_layout_of(const Object *water);
/* The displacement of one spring now, swell included. */
float water_lift(const Object *water, const WaterLayout *layout, const Scene *scene, int spring);
/* The same for every spring. */
void water_surface(const Object *water, const Scene *scene, float *out);
/* The same at one world x, between springs; beyond the ends, that of the end. */
double water_sample(const Object *water, const Scene *scene, double x);

/* In defaults.c. */
/* What the lengths that are left out are multiplied by: 1, unless the water is small. */
double water_shrinkage(const WaterConfig *config);
/* Works out every field that was left out. */
void water_fill_defaults(WaterConfig *config);

/* In impact.c. */
extern const Field water_impact_fields[];
int water_impact(Object *water, Scene *scene, const void *arguments);
cJSON *water_touch(Object *water, const Scene *scene, const Sightline *sight, double distance);

/* In touch.c. */
bool water_meet(const Object *water, const Scene *scene, Sightline *sight, double *distance);
double water_near_miss(const Object *water, const Scene *scene, const Sightline *sight, double *distance);

/* In receive.c. */
bool water_receive(Object *water, Scene *scene, const Falling *falling, double place[3]);

/* In spray.c. */
static inline bool water_has_drops(const WaterConfig *config) {
    return config->spray > 0 || config->rain > 0;
}

/* Foam lies on the surface, and so does spray until it sets off. */
static inline bool water_floats(const Drop *drop) {
    return drop->kind == DROP_FOAM || (drop->kind == DROP_SPRAY && drop_is_waiting(drop));
}

/* Something at `x`, moving at `velocity`, goes into the surface or comes out of it. Without `has_body`,
 * nothing follows through, so the whole trail of an entry is made at once. */
void water_throw_spray(Object *water, const Scene *scene, double x, double half_width,
                       const double velocity[2], bool has_body);
/* A body has sunk from height `from_y` to `position`. */
void water_trail_air(Object *water, const Scene *scene, const double position[2], double from_y,
                     double half_width, const double velocity[2]);
/* One tick. Returns whether there are drops, or will be. */
bool water_step_drops(Object *water, Scene *scene);
/* Adds `particles` to the water's part of an event. */
void water_print_particles(const ViewItem *item, cJSON *state);
