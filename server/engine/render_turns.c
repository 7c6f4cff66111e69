/* Whose turn it is to be drawn.
 *
 * Quick frames are drawn one at a time, each to its end, and scenes take turns. Slow frames are under way
 * side by side, as far as memory allows, and get a third of the time when both sorts are there. A quick frame
 * that takes too long becomes a slow one. */
#include "engine/render_jobs.h"

#define MOST_QUICK_SECONDS 0.15
#define QUICK_TO_SLOW 2 /* seconds that quick frames may take, for each that slow ones took */

/* Frames that are drawn side by side. */
typedef struct {
    int count;
    double pixels; /* of those that are not huge */
    int huge_count;
} Load;

/* A frame that is known to be slow waits until it fits in the first. One that proves slow may use the second.
 */
static const Load room_to_begin = {.count = 8, .pixels = 8 << 20, .huge_count = 1};
static const Load room_to_go_on = {.count = MOST_PAINTINGS - 1, .pixels = 16 << 20, .huge_count = 1};

static bool is_slow_and_under_way(const FrameJob *job) {
    return job->is_slow && job->stage == FRAME_DRAWING;
}

static void add_to_load(Load *load, const FrameJob *job) {
    load->count++;
    if (job->is_huge)
        load->huge_count++;
    else
        load->pixels += (double)job->spec.width * job->spec.height;
}

/* Whether there is room for this one beside the slow frames under way. */
static bool fits(const RenderQueue *queue, const FrameJob *job, const Load *room) {
    Load load = {0};
    add_to_load(&load, job);
    for (const FrameJob *other = queue->jobs; other; other = other->next) {
        if (is_slow_and_under_way(other))
            add_to_load(&load, other);
    }
    return load.count <= room->count && load.pixels <= room->pixels && load.huge_count <= room->huge_count;
}

/* A frame is not begun while the encoders of its kind are behind, since its pixels would only wait. */
static bool encoders_keep_up(const RenderQueue *queue, const FrameJob *job) {
    int drawn = 0;
    for (const FrameJob *other = queue->jobs; other; other = other->next) {
        if (other->stage >= FRAME_DRAWN && frame_jobs_are_one_kind(job, other))
            drawn++;
    }
    return drawn <= queue->encoders_a_kind;
}

/* Probes go first, but not twice running. */
static bool goes_before(const Turns *turns, const FrameJob *job, const FrameJob *other) {
    if (job->is_probe != other->is_probe)
        return job->is_probe != turns->probe_was_last;
    return job->place < other->place;
}

/* Of the slow or the quick ones that wait, the first that can begin. */
static FrameJob *first_in_line(const RenderQueue *queue, bool slow) {
    FrameJob *first = NULL;
    for (FrameJob *job = queue->jobs; job; job = job->next) {
        if (job->stage != FRAME_WAITING || job->is_slow != slow)
            continue;
        if (first && !goes_before(&queue->turns, job, first))
            continue;
        if (slow && !fits(queue, job, &room_to_begin))
            continue;
        if (job->is_probe || encoders_keep_up(queue, job))
            first = job;
    }
    return first;
}

static FrameJob *next_quick(const RenderQueue *queue) {
    for (FrameJob *job = queue->jobs; job; job = job->next) {
        if (!job->is_slow && job->stage == FRAME_DRAWING)
            return job;
    }
    return first_in_line(queue, false);
}

/* By turns the oldest, so that it ends some time, and the one that has had least, so that a short one ends
 * soon. */
static FrameJob *next_slow(const RenderQueue *queue) {
    FrameJob *oldest = NULL;
    FrameJob *least_served = first_in_line(queue, true);
    for (FrameJob *job = queue->jobs; job; job = job->next) {
        if (!is_slow_and_under_way(job))
            continue;
        if (!oldest)
            oldest = job;
        if (!least_served || job->drawing_seconds < least_served->drawing_seconds)
            least_served = job;
    }

    if (oldest && !queue->turns.oldest_was_last)
        return oldest;
    return least_served;
}

/* The rest of its scene's frames go to the back. Frames of no live scene count as one scene's. */
static void leave_line(RenderQueue *queue, const FrameJob *job) {
    queue->turns.probe_was_last = job->is_probe;
    if (job->is_probe)
        return;

    for (FrameJob *other = queue->jobs; other; other = other->next) {
        if (other->stage == FRAME_WAITING && other->live == job->live) {
            queue->turns.last_place++;
            other->place = queue->turns.last_place;
        }
    }
}

FrameJob *turns_choose(RenderQueue *queue) {
    FrameJob *quick = next_quick(queue);
    FrameJob *chosen = quick;
    if (!quick || queue->turns.owed_to_quick <= 0)
        chosen = next_slow(queue);
    if (!chosen)
        chosen = quick;

    if (chosen && chosen->stage == FRAME_WAITING)
        leave_line(queue, chosen);
    return chosen;
}

bool turns_account(RenderQueue *queue, FrameJob *job, double seconds, bool finished) {
    Turns *turns = &queue->turns;
    job->drawing_seconds += seconds;
    if (job->is_slow) {
        turns->owed_to_quick = QUICK_TO_SLOW * seconds;
        turns->oldest_was_last = !turns->oldest_was_last;
        return true;
    }

    turns->owed_to_quick = fmax(turns->owed_to_quick - seconds, 0);
    if (finished || job->drawing_seconds < MOST_QUICK_SECONDS)
        return true;

    if (!fits(queue, job, &room_to_go_on))
        return error_set(&job->error, ERROR_BUSY, "too many slow frames are being drawn; try again soon");
    job->is_slow = true;
    return true;
}
