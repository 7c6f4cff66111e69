#include "cli/seam.h"

#include <stdio.h>

#include "cli/cli.h"
#include "cli/difference.h"

/* A seam that is less than this share of the step from one frame to the next is lost in the motion. */
#define UNSEEN_SHARE 0.25
/* Unless something never settled, and more than this many pixels in a hundred show it. */
#define UNSEEN_PERCENT 1.0
/* A step that is this many times both of its neighbours is a jump. */
#define JUMP_FACTOR 3.0

long seam_index(int which, long frame_count) {
    const long indices[SEAM_FRAMES] = {0, 1 % frame_count, frame_count > 1 ? frame_count - 2 : 0,
                                       frame_count - 1, frame_count};
    return indices[which];
}

static Difference difference_of(const Frame *from, const Frame *to, const FrameSpec *spec) {
    Image a = {.pixels = from->bytes.data, .width = spec->width, .height = spec->height};
    Image b = {.pixels = to->bytes.data, .width = spec->width, .height = spec->height};
    return difference_measure(&a, &b, USUAL_TOLERANCE, NULL);
}

static void announce_gap(const char *source, const LoopReport *loop, const Difference *gap,
                         const Difference *step) {
    char cause[NAME_SIZE + 96] = "";
    if (*loop->restless)
        snprintf(cause, sizeof cause, "; after %.3g s, \"%s\" was still %.2g m from repeating", loop->run_in,
                 loop->restless, loop->seam);

    cli_note(
        "%s: the loop does not close: %.3g%% of the pixels are out at the seam, by %.0f of 255 on average, "
        "where a frame's motion changes %.3g%%%s",
        source, difference_percent(gap), difference_average(gap), difference_percent(step), cause);
}

void seam_announce(const char *source, const LoopReport *loop, Frame *const frames[SEAM_FRAMES],
                   const FrameSpec *spec) {
    Difference gap = difference_of(frames[SEAM_NEXT], frames[SEAM_FIRST], spec);
    Difference step = difference_of(frames[SEAM_LAST], frames[SEAM_NEXT], spec);
    bool shows_unrest = *loop->restless && difference_percent(&gap) > UNSEEN_PERCENT;
    if (shows_unrest || gap.sum > UNSEEN_SHARE * step.sum) {
        announce_gap(source, loop, &gap, &step);
        return;
    }

    Difference before = difference_of(frames[SEAM_LAST_BUT_ONE], frames[SEAM_LAST], spec);
    Difference after = difference_of(frames[SEAM_FIRST], frames[SEAM_SECOND], spec);
    if (step.sum > JUMP_FACTOR * fmax(before.sum, after.sum))
        cli_note("%s: the loop repeats, but its timeline jumps at the seam: %.3g%% of the pixels change, by "
                 "%.0f of 255 on average",
                 source, difference_percent(&step), difference_average(&step));
}
