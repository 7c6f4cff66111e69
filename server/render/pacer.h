/* Cuts a frame into turns of bounded work. Knows nothing of GL.
 *
 * A frame is a list of steps, and a step makes a fixed series of calls: a quad, a mesh, a copy. When a turn's
 * allowance runs out, the pacer notes how far the step has come, and refuses every later call. In the next
 * turn the step is run again from its start, and the pacer skips what is done. So each pixel meets the same
 * calls in the same order, however the frame is cut. */
#pragma once

#include <stddef.h>

#include "render/pixel_box.h"

/* Start from {0}. Work is in units of LIMIT_WORK. */
typedef struct {
    double allowance, spent; /* of this turn */
    bool paused;             /* the step has to be run again */
    size_t calls_met;        /* in this run of the step */

    /* Where the step goes on. */
    size_t call;
    size_t unit;     /* of that call: a triangle, a vertex or a row */
    int row, column; /* of that unit's area, from its corner */
} Pacer;

/* Pixels to be drawn. */
typedef struct {
    PixelBox bounds; /* may all be touched */
    PixelBox costly; /* where the work is expected */
    double pixel_work;
} Area;

typedef struct {
    size_t first, count;
} Range;

void pacer_begin_turn(Pacer *pacer, double allowance);
/* After each run of a step. True if the step is done. */
bool pacer_end_step(Pacer *pacer);

/* Each of these three stands for one call. False if nothing of it is to be done now. */
bool pacer_claim_whole(Pacer *pacer, double work);
bool pacer_claim_range(Pacer *pacer, size_t units, double unit_work, Range *range);
bool pacer_claim_band(Pacer *pacer, const Area *area, PixelBox *band);

/* For work that keeps its own progress, and so is no call. False, and pauses, if it has to wait a turn. */
bool pacer_spend(Pacer *pacer, double work);

/* For work that has been done already. */
void pacer_charge(Pacer *pacer, double work);

/* For a call that is costly to prepare. True, and counts the call as made, if nothing of it is to be done
 * now. */
bool pacer_skip_call(Pacer *pacer);

/* For a call that cuts itself up. False if it is done already, or has to wait. */
bool pacer_enter_call(Pacer *pacer);
void pacer_finish_call(Pacer *pacer);
/* The next band of the current unit. False if there is no room for one. Pauses unless it is the last. */
bool pacer_next_band(Pacer *pacer, const Area *area, PixelBox *band);

static inline double pacer_left(const Pacer *pacer) {
    return pacer->allowance - pacer->spent;
}

static inline bool pacer_is_between_units(const Pacer *pacer) {
    return pacer->row == 0 && pacer->column == 0;
}
