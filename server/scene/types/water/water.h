/* The `water` type: a chain of springs, seen from the side. Its view data is one float a spring, swell
 * included. */
#pragma once

#include "scene/object.h"
#include "sim/buoyancy.h"
#include "sim/springs.h"
#include "sim/swell.h"

typedef struct {
    Color water_color, depth_color;
    double surface_view_depth, wave_depth_propagation;
    double foam_depth, foam_wave_scale, foam_wave_frequency, foam_wave_depth;
    double ripple_distortion, ripple_depth_propagation;
    double underwater_flow_frequency, underwater_flow_intensity;
    double surface_flow_frequency, surface_flow_intensity;
    double reflectivity, caustics;
} WaterMaterial;

typedef struct {
    Placement placement;
    double width, height, springs, stiffness, damping, spread, render_resolution;
    Swell swell;
    Buoyancy buoyancy;
    WaterMaterial material;
} WaterConfig;

typedef struct {
    Springs springs;
    bool struck; /* by a command, since the last tick */
} WaterState;

extern const ObjectType water_type;
extern const Field water_fields[];

/* In world coordinates. */
typedef struct {
    double x0, dx; /* of the first spring, and between two */
    double level, bottom;
} WaterLayout;

WaterLayout water_layout(const WaterConfig *config, const Pose *pose, int springs);
/* The displacement of every spring at `time`, swell included. */
void water_surface(const Object *water, double time, float *out);
/* The same at one world x, between springs; beyond the ends, that of the end. */
double water_sample(const Object *water, double time, double x);

/* In impact.c. */
extern const Field water_impact_fields[];
int water_impact(Object *water, Scene *scene, const void *arguments);
