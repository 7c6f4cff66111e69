/* What water does to a body. Metres, seconds, and kilograms for each square metre of a shape. */
#pragma once

typedef struct {
    double density, linear_drag, angular_drag, flow, flow_variation;
    double min_impulse, impulse_radius_ratio;
    double wave_force, wave_min_height, wave_min_depth, wave_half_life;
} Buoyancy;
