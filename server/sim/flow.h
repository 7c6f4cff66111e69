/* Voronoi water: 4D noise, stretched along a flow and carried by it in two layers that fade into each other.
 * Thread-safe. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/vector.h"
#include "sim/pose.h"

typedef enum {
    SPACE_OBJECT,       /* stretched and sampled in the object's space */
    SPACE_WORLD,        /* both in the world's */
    SPACE_WORLD_SAMPLE, /* stretched in the object's, and sampled in the world's */
} FlowSpace;

typedef struct {
    FlowSpace space;
    double scale;       /* cells to a unit, along the flow */
    double stretch;     /* how many times more there are across it */
    double speed;       /* cells a second, along the fourth axis */
    double offset[4];   /* cells */
    double loop_length; /* seconds that a layer drifts before it jumps back */
    double strength;    /* units a second, where the flow is full */
    double period;      /* that of loop.h */
    uint32_t seed;
} FlowNoise;

/* In the object's own space. The flow is no longer than 1. */
typedef struct {
    Vector position;
    Vector flow;
} FlowVertex;

/* A value in 0..1 for each vertex, at a time in seconds. */
void flow_values(const FlowNoise *noise, const Pose *pose, double time, const FlowVertex *vertices,
                 size_t count, float *values);
