/* Voronoi water: 4D noise, stretched along a flow and carried by it in two layers that fade into each other.
 */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "sim/pose.h"

typedef enum { SPACE_OBJECT, SPACE_WORLD, SPACE_WORLD_SAMPLE } FlowSpace;

typedef struct {
    FlowSpace space;
    double scale, stretch, speed, offset[4], loop_length, strength;
    uint32_t seed;
} FlowNoise;

/* In the object's own space. The flow is no longer than 1. */
typedef struct {
    double position[3], flow[3];
} FlowVertex;

/* A value in 0..1 for each vertex. */
void flow_values(const FlowNoise *noise, const Pose *pose, double time, const FlowVertex *vertices,
                 size_t count, float *values);
