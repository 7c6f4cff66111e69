/* The search for a level. By the divergence theorem, the volume under a level is the sum, over the triangles,
 * of the mean depth of liquid above each times its footprint: its signed area seen from below. Newton's
 * method finds the level; as its bracket closes, triangles wholly above are dropped and those wholly below
 * are folded into two sums. */
#include <assert.h>
#include <stdbool.h>
#include <string.h>

#include "sim/fill_solver.h"

#define VOLUME_TOLERANCE 1e-10  /* of the liquid's own volume */
#define BRACKET_TOLERANCE 1e-15 /* of the level: as near as doubles get */
#define OVERSHOOT 1.25

enum { MOST_STEPS = 200 };

/* What triangles wholly under the liquid add to the volume: area * level - moment. */
typedef struct {
    double area, moment;
} Floor;

/* One trial level. It sorts the open triangles: the wet stay at the start of `open`, the dry go to the start
 * of `spare`, and the cut to its end. */
typedef struct {
    double level;
    double volume; /* under the level */
    double area;   /* of the surface, which is how fast the volume grows */
    Floor floor;
    uint32_t wet, dry, cut;
} Trial;

typedef struct {
    double low, high;    /* the level lies between them */
    Floor floor;         /* of the triangles under `low` */
    uint32_t open_count; /* the rest, less those above `high` */
    double last_step, step_before;
} Search;

/* Adds a triangle whose corners are at heights low <= middle <= high, with low < level <= high.
 *
 * Its width grows evenly from `low` to `middle`, and shrinks evenly to `high`. So at a depth d over `low` and
 * under `middle`, the wet part is a triangle with d² / ((middle - low) (high - low)) of the area, and its
 * depth averages d / 3. Over `middle` it is that whole triangle and a trapezium. No terms cancel, so the
 * shallowest puddle keeps its precision. */
static void add_cut(Trial *trial, double footprint, double low, double middle, double high) {
    double per_span = 1 / (high - low);
    double wet_part;
    double mean_depth; /* over the whole triangle, wet or not */

    if (trial->level <= middle) {
        double depth = trial->level - low;
        wet_part = depth / (middle - low) * depth * per_span;
        mean_depth = wet_part * depth / 3;
    } else {
        double below = middle - low;
        double depth = trial->level - middle;
        double along = depth / (high - middle);
        wet_part = (below + depth * (2 - along)) * per_span;
        mean_depth = (below * (below / 3 + depth) + depth * depth * (1 - along / 3)) * per_span;
    }

    trial->area += footprint * wet_part;
    trial->volume += footprint * mean_depth;
}

static Trial try_level(FillSolver *solver, Vector up, const Search *search, double level) {
    Trial trial = {.level = level, .floor = search->floor};
    uint32_t open_count = search->open_count;
    uint32_t *spare_end = solver->spare + solver->triangle_count;

    for (uint32_t i = 0; i < open_count; i++) {
        uint32_t triangle = solver->open[i];
        const uint32_t *corner = solver->triangles[triangle];
        double a = solver->heights[corner[0]];
        double b = solver->heights[corner[1]];
        double c = solver->heights[corner[2]];

        double low = lesser(lesser(a, b), c);
        if (low >= level) {
            solver->spare[trial.dry] = triangle;
            trial.dry++;
            continue;
        }

        double footprint = -vector_dot(solver->areas[triangle], up);
        double high = greater(greater(a, b), c);
        if (high < level) {
            trial.floor.area += footprint;
            trial.floor.moment += footprint * (a + b + c) * (1.0 / 3);
            solver->open[trial.wet] = triangle;
            trial.wet++;
        } else {
            double middle = greater(lesser(a, b), lesser(greater(a, b), c));
            add_cut(&trial, footprint, low, middle, high);
            trial.cut++;
            *(spare_end - trial.cut) = triangle;
        }
    }
    assert(trial.wet + trial.dry + trial.cut == open_count);

    trial.area += trial.floor.area;
    trial.volume += trial.floor.area * level - trial.floor.moment;
    return trial;
}

static const uint32_t *cut_triangles(const FillSolver *solver, const Trial *trial) {
    return solver->spare + solver->triangle_count - trial->cut;
}

/* Moves one end of the bracket to the trial. What stays open is the cut triangles, and the dry or the wet. */
static void narrow(FillSolver *solver, Search *search, const Trial *trial, bool too_low) {
    uint32_t kept;
    if (too_low) {
        search->low = trial->level;
        search->floor = trial->floor;
        kept = trial->dry;
        memcpy(solver->open, solver->spare, kept * sizeof(uint32_t));
    } else {
        search->high = trial->level;
        kept = trial->wet;
    }

    memcpy(solver->open + kept, cut_triangles(solver, trial), trial->cut * sizeof(uint32_t));
    search->open_count = kept + trial->cut;
}

static bool in_bracket(const Search *search, double level) {
    return level > search->low && level < search->high;
}

/* Newton's step, or half the bracket where that would leave it or is not closing in. */
static double next_step(const Search *search, const Trial *trial, double missing) {
    double step = trial->area > 0 ? missing / trial->area : INFINITY;

    /* Newton's steps tend to stay on one side. Overshooting closes the other, and drops its triangles. */
    double beyond = trial->level + OVERSHOOT * step;
    if (search->open_count > 2 * trial->cut && in_bracket(search, beyond))
        step = beyond - trial->level;

    bool closing_in = fabs(step) < search->step_before / 2;
    if (!closing_in || !in_bracket(search, trial->level + step))
        step = (search->low + search->high) / 2 - trial->level;
    return step;
}

FillLevel fill_find_level(FillSolver *solver, Vector up, double top, double share) {
    Search search = {
        .high = top,
        .open_count = solver->triangle_count,
        .last_step = INFINITY,
        .step_before = INFINITY,
    };
    for (uint32_t i = 0; i < search.open_count; i++)
        solver->open[i] = i;

    double target = share * solver->volume;
    double level = top * (share + sqrt(share / 2)) / 2; /* between a box's level and a wedge's */

    for (int steps = 1;; steps++) {
        Trial trial = try_level(solver, up, &search, level);
        double missing = target - trial.volume;

        bool found = fabs(missing) <= VOLUME_TOLERANCE * target;
        bool closed = search.high - search.low <= BRACKET_TOLERANCE * search.high;
        if (found || closed || steps == MOST_STEPS)
            return (FillLevel){level, trial.area, cut_triangles(solver, &trial), trial.cut};

        narrow(solver, &search, &trial, missing > 0);

        double step = next_step(&search, &trial, missing);
        search.step_before = search.last_step;
        search.last_step = fabs(step);
        level += step;
    }
}
