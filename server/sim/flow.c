#include "sim/flow.h"

#include "sim/voronoi.h"

enum { BATCH = 64 };

/* Slower water than this has no clear direction, so the stretch fades out. */
#define STILL 0.05

static inline void stretch_across(double place[3], const double flow[3], double stretch) {
    double squared = triple_dot(flow, flow);
    if (squared < 1e-24)
        return;
    double across = squared < STILL * STILL ? 1 + (stretch - 1) * sqrt(squared) / STILL : stretch;
    double along = (1 - across) * triple_dot(place, flow) / squared;
    for (int i = 0; i < 3; i++)
        place[i] = across * place[i] + along * flow[i];
}

/* Takes a vertex to the noise's space, stretched. */
static inline void prepare(const FlowNoise *noise, const double linear[3][3], const double shift[3],
                           FlowVertex *vertex) {
    if (noise->space != SPACE_WORLD)
        stretch_across(vertex->position, vertex->flow, noise->stretch);
    if (noise->space == SPACE_OBJECT)
        return;
    FlowVertex local = *vertex;
    for (int i = 0; i < 3; i++) {
        vertex->position[i] = triple_dot(linear[i], local.position) + shift[i];
        vertex->flow[i] = triple_dot(linear[i], local.flow);
    }
    double squared = triple_dot(vertex->flow, vertex->flow);
    double keep_speed = squared > 1e-60 ? sqrt(triple_dot(local.flow, local.flow) / squared) : 0;
    for (int i = 0; i < 3; i++)
        vertex->flow[i] *= keep_speed;
    if (noise->space == SPACE_WORLD)
        stretch_across(vertex->position, vertex->flow, noise->stretch);
}

void flow_values(const FlowNoise *noise, const Pose *pose, double time, const FlowVertex *vertices,
                 size_t count, float *values) {
    double linear[3][3], travel[2], weights[2];
    pose_linear(pose, linear);
    for (int layer = 0; layer < 2; layer++) {
        double loops = time / noise->loop_length + layer / 2.0, age = loops - floor(loops);
        travel[layer] = age * noise->strength * noise->loop_length;
        weights[layer] = 1 - fabs(1 - 2 * age); /* 0 at the moment the layer jumps back */
    }
    for (size_t start = 0; start < count; start += BATCH) {
        size_t size = count - start < BATCH ? count - start : BATCH;
        double places[2 * BATCH][4];
        float cells[2 * BATCH];
        for (size_t i = 0; i < size; i++) {
            FlowVertex vertex = vertices[start + i];
            prepare(noise, linear, pose->position, &vertex);
            for (size_t layer = 0; layer < 2; layer++) {
                double *place = places[layer * size + i];
                for (int axis = 0; axis < 3; axis++)
                    place[axis] = noise->scale * (vertex.position[axis] - travel[layer] * vertex.flow[axis]) +
                                  noise->offset[axis];
                place[3] = noise->speed * time + noise->offset[3];
            }
        }
        voronoi_values(noise->seed, places, 2 * size, cells, vector_path_best());
        for (size_t i = 0; i < size; i++)
            values[start + i] = (float)(weights[0] * cells[i] + weights[1] * cells[size + i]);
    }
}
