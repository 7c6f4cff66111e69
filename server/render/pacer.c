#include "render/pacer.h"

#include <assert.h>
#include <math.h>

/* Bands are cut only along a grid of this many pixels, which is that of llvmpipe's tiles. When it
 * multisamples, its scissor lets through half of the row above and of the column to the left, unless they are
 * another tile's. */
enum { GRID = 64 };

void pacer_begin_turn(Pacer *pacer, double allowance) {
    assert(allowance > 0);
    pacer->allowance = allowance;
    pacer->spent = 0;
    pacer->paused = false;
}

bool pacer_end_step(Pacer *pacer) {
    pacer->calls_met = 0;
    if (pacer->paused)
        return false;

    assert(pacer->unit == 0 && pacer_is_between_units(pacer));
    pacer->call = 0;
    return true;
}

/* A turn's first work always goes ahead, so that every turn gets somewhere. */
static bool make_room(Pacer *pacer, double work) {
    if (pacer->spent > 0 && work > pacer_left(pacer))
        pacer->paused = true;
    return !pacer->paused;
}

bool pacer_spend(Pacer *pacer, double work) {
    if (!make_room(pacer, work))
        return false;

    pacer->spent += work;
    return true;
}

void pacer_charge(Pacer *pacer, double work) {
    pacer->spent += work;
}

bool pacer_enter_call(Pacer *pacer) {
    size_t call = pacer->calls_met;
    pacer->calls_met++;
    return !pacer->paused && call == pacer->call;
}

bool pacer_skip_call(Pacer *pacer) {
    if (!pacer->paused && pacer->calls_met == pacer->call)
        return false;

    pacer->calls_met++;
    return true;
}

void pacer_finish_call(Pacer *pacer) {
    pacer->call++;
    pacer->unit = 0;
}

bool pacer_claim_whole(Pacer *pacer, double work) {
    if (!pacer_enter_call(pacer))
        return false;
    if (!pacer_spend(pacer, work))
        return false;

    pacer_finish_call(pacer);
    return true;
}

bool pacer_claim_range(Pacer *pacer, size_t units, double unit_work, Range *range) {
    if (!pacer_enter_call(pacer))
        return false;
    if (!make_room(pacer, unit_work))
        return false;

    double affordable = fmax(1, pacer_left(pacer) / unit_work);
    *range = (Range){pacer->unit, (size_t)fmin(affordable, (double)(units - pacer->unit))};
    pacer->spent += (double)range->count * unit_work;
    pacer->unit += range->count;

    if (pacer->unit == units)
        pacer_finish_call(pacer);
    else
        pacer->paused = true;
    return true;
}

/* The furthest grid line that is affordable from `start`, but at least the next; or `end`, if that is no
 * further. */
static int cut_at(int start, double affordable, int end) {
    if (affordable >= end - start)
        return end;

    int next_line = (start / GRID + 1) * GRID;
    int furthest_line = (start + (int)fmax(affordable, 0)) / GRID * GRID;
    return int_min(int_max(next_line, furthest_line), end);
}

/* Whole rows if one row of the grid is affordable, or else a part of that. */
static PixelBox cut_band(const Pacer *pacer, PixelBox box, double pixels) {
    PixelBox band = {box.left + pacer->column, box.top + pacer->row, box.right, box.bottom};
    band.bottom = cut_at(band.top, 0, box.bottom);

    if (pacer->column == 0 && pixels >= pixel_box_area(band))
        band.bottom = cut_at(band.top, pixels / (band.right - band.left), box.bottom);
    else
        band.right = cut_at(band.left, pixels / (band.bottom - band.top), box.right);
    return band;
}

static void move_past(Pacer *pacer, PixelBox box, PixelBox band) {
    bool ends_row = band.right == box.right;
    if (ends_row && band.bottom == box.bottom) {
        pacer->row = 0;
        pacer->column = 0;
        return;
    }

    pacer->row = (ends_row ? band.bottom : band.top) - box.top;
    pacer->column = ends_row ? 0 : band.right - box.left;
    pacer->paused = true;
}

/* A band on the rim of the costly box reaches on to the bounds, so that the bands tile those. */
static PixelBox reach_out(PixelBox band, PixelBox box, PixelBox bounds) {
    if (band.left == box.left)
        band.left = bounds.left;
    if (band.top == box.top)
        band.top = bounds.top;
    if (band.right == box.right)
        band.right = bounds.right;
    if (band.bottom == box.bottom)
        band.bottom = bounds.bottom;
    return band;
}

bool pacer_next_band(Pacer *pacer, const Area *area, PixelBox *band) {
    assert(area->pixel_work > 0);
    PixelBox box = pixel_box_overlap(area->bounds, area->costly);
    if (pixel_box_is_empty(box)) {
        *band = area->bounds;
        return true;
    }

    PixelBox cut = cut_band(pacer, box, pacer_left(pacer) / area->pixel_work);
    if (!pacer_spend(pacer, pixel_box_area(cut) * area->pixel_work))
        return false;

    move_past(pacer, box, cut);
    *band = reach_out(cut, box, area->bounds);
    return true;
}

bool pacer_claim_band(Pacer *pacer, const Area *area, PixelBox *band) {
    if (!pacer_enter_call(pacer))
        return false;
    if (!pacer_next_band(pacer, area, band))
        return false;

    if (!pacer->paused)
        pacer_finish_call(pacer);
    return !pixel_box_is_empty(*band);
}
