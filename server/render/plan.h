/* A frame as a list of steps. A step sets up all the GL state that it needs, so other frames' steps may come
 * between any two runs of it. */
#pragma once

#include "render/driver.h"
#include "render/patches.h"

typedef enum {
    STEP_BACKGROUND,
    STEP_ITEM,
    STEP_KEEP_LAYER,  /* the still layer is whole, and other frames may use it */
    STEP_COPY,        /* from `source` */
    STEP_SPREAD,      /* copies `source` to every sample, and clears their depth and stencil */
    STEP_AVERAGE,     /* mixes `source` in, as sample number `sample` */
    STEP_CLEAR_DEPTH, /* and the stencil */
    STEP_READ,        /* into the picture */
    STEP_FINISH,      /* on the CPU: enlarges the picture if need be, and straightens its alpha */
} StepKind;

typedef struct {
    StepKind kind;
    TargetRole target, source;
    PixelBox clip;
    const Patches *patches; /* of the clip, to which a copy or a spread keeps; or NULL */
    int sample;             /* which of TARGET_SAMPLES, where solids are drawn once for each */

    /* Of an item. */
    const Entry *entry;
    bool main_is_layer;
} Step;

/* Start from {0}. */
typedef struct {
    Order order;
    Step *steps;
    size_t step_count;
    Patches patches[STAGE_COUNT];

    Image *image;
    Image drawn; /* `image`, or a smaller one of its own if the driver cannot draw that size */
} Plan;

/* Sets the drawing's projection, and finds its still layer. */
bool plan_make(Plan *plan, Drawing *drawing, const DriverLimits *limits, Image *image);
/* Leaves it as {0}. */
void plan_free(Plan *plan);

/* Does as much as the drawing's pacer allows. */
bool step_run(const Plan *plan, const Step *step, Drawing *drawing);
