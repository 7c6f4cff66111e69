#include "sim/flow.h"

#include <assert.h>

#include "sim/loop.h"
#include "sim/voronoi.h"

enum { BATCH = 64, LAYERS = 2 };

/* Slower water than this has no clear direction, so the stretch fades out. */
#define SLOW_FLOW 0.05
/* Squared lengths too small to divide by: of a flow, and of one that an object's scale has shrunk. */
#define NO_FLOW_SQUARED 1e-24
#define NO_SCALED_FLOW_SQUARED 1e-60

typedef struct {
    double travel; /* how far it has drifted, where the flow is full */
    double weight;
    double fourth_axis;
} Layer;

/* What all vertices share at one moment. */
typedef struct {
    const FlowNoise *noise;
    double linear[3][3];
    Vector origin;
    Layer layers[LAYERS];
} Moment;

/* Drifting along an uneven flow distorts the noise more and more, so a layer jumps back once a loop. Its
 * weight is a triangle that is 0 at the jump. The layers are half a loop apart, so the weights add up to 1.
 */
static Layer layer_at(const FlowNoise *noise, double time, int index) {
    double length = noise->loop_length;
    if (noise->period > 0)
        length = 1 / loop_rate(noise->period, 1 / length);
    double loops = time / length + (double)index / LAYERS;
    double age = loops - floor(loops);

    /* To repeat, the fourth axis jumps back too, at one of the moments when the layer is unseen. */
    double lead = length * index / LAYERS;
    if (noise->period > 0)
        time = fmod(loops, round(noise->period / length)) * length - lead;

    return (Layer){
        .fourth_axis = noise->speed * time + noise->offset[3],
        .travel = age * noise->strength * length,
        .weight = 1 - fabs(1 - 2 * age),
    };
}

/* Multiplies the position by k across the flow f, and leaves it alone along it. The part of p along the flow
 * is a = f (p . f) / (f . f), so the result is a + k (p - a) = k p + (1 - k) a. */
static inline void stretch_across_flow(FlowVertex *vertex, double stretch) {
    double speed_squared = vector_dot(vertex->flow, vertex->flow);
    if (speed_squared < NO_FLOW_SQUARED)
        return;

    double across = stretch;
    if (speed_squared < SLOW_FLOW * SLOW_FLOW)
        across = 1 + (stretch - 1) * sqrt(speed_squared) / SLOW_FLOW;

    double along = (1 - across) * vector_dot(vertex->position, vertex->flow) / speed_squared;
    vertex->position = vector_step(vector_scale(vertex->position, across), vertex->flow, along);
}

static inline Vector apply_linear(const double rows[3][3], Vector local) {
    return (Vector){
        vector_dot(vector_of(rows[0]), local),
        vector_dot(vector_of(rows[1]), local),
        vector_dot(vector_of(rows[2]), local),
    };
}

/* The flow turns with the object, but keeps its speed. */
static inline void move_to_world(FlowVertex *vertex, const Moment *moment) {
    Vector scaled_flow = apply_linear(moment->linear, vertex->flow);
    double scaled_squared = vector_dot(scaled_flow, scaled_flow);
    double unscale = 0;
    if (scaled_squared > NO_SCALED_FLOW_SQUARED)
        unscale = sqrt(vector_dot(vertex->flow, vertex->flow) / scaled_squared);

    vertex->position = vector_add(apply_linear(moment->linear, vertex->position), moment->origin);
    vertex->flow = vector_scale(scaled_flow, unscale);
}

static inline FlowVertex in_noise_space(FlowVertex vertex, const Moment *moment) {
    const FlowNoise *noise = moment->noise;

    if (noise->space == SPACE_WORLD)
        move_to_world(&vertex, moment);
    stretch_across_flow(&vertex, noise->stretch);
    if (noise->space == SPACE_WORLD_SAMPLE)
        move_to_world(&vertex, moment);

    return vertex;
}

/* A layer shows at a vertex the noise that lies upstream of it, by as far as the layer has drifted. */
static inline void find_place(const FlowVertex *vertex, const Moment *moment, const Layer *layer,
                              double place[4]) {
    const FlowNoise *noise = moment->noise;
    Vector upstream = vector_sub(vertex->position, vector_scale(vertex->flow, layer->travel));
    Vector in_cells = vector_add(vector_scale(upstream, noise->scale), vector_of(noise->offset));

    vector_put(place, in_cells);
    place[3] = layer->fourth_axis;
}

static void sample_batch(const Moment *moment, const FlowVertex *vertices, size_t count, float *values) {
    assert(count > 0 && count <= BATCH);
    const Layer *first = &moment->layers[0];
    const Layer *second = &moment->layers[1];

    double places[LAYERS * BATCH][4];
    for (size_t i = 0; i < count; i++) {
        FlowVertex vertex = in_noise_space(vertices[i], moment);
        find_place(&vertex, moment, first, places[i]);
        find_place(&vertex, moment, second, places[count + i]);
    }

    float cells[LAYERS * BATCH];
    voronoi_values(moment->noise->seed, places, LAYERS * count, cells, vector_path_best());

    for (size_t i = 0; i < count; i++)
        values[i] = (float)(first->weight * cells[i] + second->weight * cells[count + i]);
}

void flow_values(const FlowNoise *noise, const Pose *pose, double time, const FlowVertex *vertices,
                 size_t count, float *values) {
    Moment moment = {
        .noise = noise,
        .origin = vector_of(pose->position),
        .layers = {layer_at(noise, time, 0), layer_at(noise, time, 1)},
    };
    pose_linear(pose, moment.linear);

    for (size_t start = 0; start < count; start += BATCH) {
        size_t left = count - start;
        sample_batch(&moment, vertices + start, left < BATCH ? left : BATCH, values + start);
    }
}
