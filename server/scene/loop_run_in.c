/* Damped motion that is driven in a period settles into that period. This runs a scene until it has, judging
 * by what every type shows: its pose, its displacement buffer, and the numbers of its state. */
#include <assert.h>
#include <stdlib.h>
#include <string.h>

#include "base/deadline.h"
#include "base/numbers.h"
#include "scene/loop.h"
#include "scene/view.h"
#include "sim/drops.h"

/* In seconds. The least lets froth and poured liquid, which are not measured, come and go. */
#define LEAST_RUN_IN 6.0
#define MOST_RUN_IN 180.0
/* Short loops are looked at only this often, and it gives up when this long has brought them no nearer. */
#define BETWEEN_LOOKS 2.0
#define PATIENCE 24.0
/* Looks that a loop gets, however long it is. */
enum { FEWEST_LOOKS = 3 };

/* An object has settled when it repeats to this share of its size. Light shows the slope and curve of waves,
 * however low they are, so they also have to repeat to a share of their height, unless they are all but flat.
 */
#define SETTLED_SHARE 1e-4
#define SETTLED_WAVE_SHARE 2e-3
#define FLAT_SHARE 1e-6
/* A look is nearer if its gap is under this share of the least so far. */
#define NEARER 0.9

typedef struct {
    char name[NAME_SIZE];
    double size;       /* in metres */
    Vector corners[8]; /* of its bounds, in the world */
    cJSON *state;
    Displacement waves; /* empty if it has none, or they follow from time alone */
} Likeness;

/* The visible objects at one tick, in order of name. */
typedef struct {
    Likeness *objects;
    size_t count;
} Look;

/* How far an object is from repeating. */
typedef struct {
    double excess; /* over what is allowed: 1 or less has settled */
    double metres;
    char name[NAME_SIZE];
    bool drops_differ; /* in number, in any object */
} Gap;

static void look_free(Look *look) {
    for (size_t i = 0; i < look->count; i++) {
        cJSON_Delete(look->objects[i].state);
        free(look->objects[i].waves.values);
    }
    free(look->objects);
    *look = (Look){0};
}

static bool take_waves(Scene *scene, Object *object, Displacement *waves, Error *error) {
    View *view = view_of_object(scene, object, error);
    if (!view)
        return false;

    bool taken = object->type->displacement(&view->items[0], view, waves);
    view_destroy(view);
    if (taken)
        return true;

    if (deadline_check(error))
        error_no_memory(error);
    return false;
}

static bool take_likeness(Scene *scene, Object *object, Likeness *likeness, Error *error) {
    memcpy(likeness->name, object->name, NAME_SIZE);
    Box bounds = object->type->bounds(object);
    double linear[3][3];
    pose_linear(&object->pose, linear);

    for (int i = 0; i < 8; i++) {
        double corner[3];
        box_corner(&bounds, i, corner);
        matrix_apply(linear, corner, corner);
        likeness->corners[i] = vector_add(vector_of(corner), vector_of(object->pose.position));
    }
    likeness->size = vector_length(vector_sub(likeness->corners[7], likeness->corners[0]));

    likeness->state = object_describe(object);
    if (!object->type->displacement || !object->type->step)
        return true;
    return take_waves(scene, object, &likeness->waves, error);
}

static bool look_take(Look *look, Scene *scene, Error *error) {
    *look = (Look){.objects = calloc(scene->object_count + 1, sizeof *look->objects)};
    if (!look->objects)
        return error_no_memory(error);

    for (size_t i = 0; i < scene->object_count; i++) {
        Object *object = scene->objects[i];
        if (!((const Placement *)object->config)->visible)
            continue;
        if (!scene_check_deadline_at(look->count, error))
            return false;

        look->count++;
        if (!take_likeness(scene, object, &look->objects[look->count - 1], error))
            return false;
    }
    return true;
}

static void widen(Gap *gap, const Likeness *object, double metres, double allowed) {
    if (metres <= gap->excess * allowed || allowed == 0)
        return;

    gap->excess = metres / allowed;
    gap->metres = metres;
    memcpy(gap->name, object->name, NAME_SIZE);
}

/* The largest difference between two numbers, or two lists of them. */
static double number_gap(const cJSON *a, const cJSON *b) {
    if (!a || !b)
        return 0;

    double gap = cJSON_IsNumber(a) ? fabs(a->valuedouble - b->valuedouble) : 0;
    for (a = a->child, b = b->child; a && b; a = a->next, b = b->next)
        gap = fmax(gap, number_gap(a, b));
    return gap;
}

/* These members of `state` are shares, or slopes, and so go with the object's size. */
static double share_gap(const cJSON *now, const cJSON *before) {
    static const char *const shares[] = {"fill", "wobble", "color"};
    double gap = 0;
    for (size_t i = 0; i < COUNT_OF(shares); i++)
        gap = fmax(gap, number_gap(json_get(now, shares[i]), json_get(before, shares[i])));
    return gap;
}

static void compare_waves(Gap *gap, const Likeness *now, const Likeness *before) {
    if (now->waves.count != before->waves.count)
        return;

    double height = 0, difference = 0;
    for (size_t i = 0; i < now->waves.count; i++) {
        height = greater(height, fabsf(now->waves.values[i]));
        difference = greater(difference, fabsf(now->waves.values[i] - before->waves.values[i]));
    }

    double allowed = clamp(SETTLED_WAVE_SHARE * height, FLAT_SHARE * now->size, SETTLED_SHARE * now->size);
    widen(gap, now, difference, allowed);
}

static int compare_name_to_likeness(const void *name, const void *likeness) {
    return strcmp(name, ((const Likeness *)likeness)->name);
}

/* An object that only one look has is out by its whole size. */
static void compare_looks(Gap *gap, const Look *look, const Look *other) {
    for (const Likeness *now = look->objects; now < look->objects + look->count; now++) {
        double allowed = SETTLED_SHARE * now->size;
        const Likeness *before =
            bsearch(now->name, other->objects, other->count, sizeof *now, compare_name_to_likeness);
        if (!before) {
            widen(gap, now, now->size, allowed);
            continue;
        }

        for (int i = 0; i < 8; i++)
            widen(gap, now, vector_length(vector_sub(now->corners[i], before->corners[i])), allowed);
        widen(gap, now, share_gap(now->state, before->state) * now->size, allowed);
        compare_waves(gap, now, before);
        if (number_gap(json_get(now->state, "drops"), json_get(before->state, "drops")) > 0)
            gap->drops_differ = true;
    }
}

/* Runs one period, and measures how far it leaves the scene from where it began. */
static bool measure_round(Scene *scene, Gap *gap, Error *error) {
    Look before = {0}, now = {0};
    bool measured = look_take(&before, scene, error);
    if (measured)
        measured = scene_try_advance(scene, scene->timeline.period, error);
    if (measured)
        measured = look_take(&now, scene, error);

    *gap = (Gap){0};
    if (measured) {
        compare_looks(gap, &now, &before);
        compare_looks(gap, &before, &now);
    }

    look_free(&before);
    look_free(&now);
    return measured;
}

bool loop_run_in(Scene *scene, double most_work, LoopReport *report, Error *error) {
    double period = scene_period(scene);
    assert(period > 0);
    uint64_t rounds_a_look = (uint64_t)ceil(BETWEEN_LOOKS / period);
    uint64_t ticks = rounds_a_look * scene->timeline.period;

    double start = scene_time(scene);
    double least_excess = INFINITY, time_of_least = 0;
    Gap gap = {0};
    for (int looks = 1;; looks++) {
        most_work -= scene_work(scene, (double)ticks);
        if (most_work < 0 && looks == 1)
            return error_invalid(error, "running this loop in is more work than --max-work allows");
        if (most_work < 0)
            break;

        if (!scene_try_advance(scene, ticks - scene->timeline.period, error))
            return false;
        if (!measure_round(scene, &gap, error))
            return false;

        report->run_in = scene_time(scene) - start;
        /* Bubbles from the deep may still be gathering. Later, it is only that one ended a tick sooner. */
        double least = gap.drops_differ ? LONGEST_DROP_LIFE : LEAST_RUN_IN;
        if (report->run_in < least)
            continue;
        if (gap.excess < NEARER * least_excess) {
            least_excess = gap.excess;
            time_of_least = report->run_in;
        }

        bool is_hopeless = report->run_in >= fmin(MOST_RUN_IN, time_of_least + PATIENCE);
        if (gap.excess <= 1 || (is_hopeless && looks >= FEWEST_LOOKS))
            break;
    }

    if (gap.excess > 1) {
        memcpy(report->restless, gap.name, NAME_SIZE);
        report->seam = gap.metres;
    }
    return true;
}
