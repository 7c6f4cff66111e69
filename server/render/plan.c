/* A frame is drawn in this order:
 *   1. the background, and the still items behind everything else, which are kept from frame to frame;
 *   2. the rest of the scene;
 *   3. water;
 *   4. the foreground. */
#include "render/plan.h"

#include <assert.h>
#include <stdlib.h>

#include "base/log.h"
#include "render/still_layer.h"

/* Besides its items, a stage takes up to 3 steps for each sample and 1 more; the frame itself takes 5. */
enum { MOST_OTHER_STEPS = STAGE_COUNT * (3 * TARGET_SAMPLES + 1) + 5 };

typedef struct {
    Plan *plan;
    size_t capacity;
    const Drawing *drawing;
    const DriverLimits *limits;
    bool main_is_layer;
} Planner;

/* Entries that follow each other. */
typedef struct {
    const Entry *first;
    size_t count;
} Run;

static void add(Planner *planner, Step step) {
    Plan *plan = planner->plan;
    assert(plan->step_count < planner->capacity);
    plan->steps[plan->step_count] = step;
    plan->step_count++;
}

static void add_copy(Planner *planner, TargetRole source, TargetRole target, PixelBox box) {
    add(planner, (Step){.kind = STEP_COPY, .source = source, .target = target, .clip = box});
}

static void add_items(Planner *planner, Run run, TargetRole target, PixelBox clip, int sample) {
    for (size_t i = 0; i < run.count; i++) {
        add(planner, (Step){.kind = STEP_ITEM,
                            .target = target,
                            .clip = clip,
                            .sample = sample,
                            .entry = &run.first[i],
                            .main_is_layer = planner->main_is_layer});
        planner->main_is_layer = false;
    }
}

static void add_items_with_depth(Planner *planner, Run run, TargetRole target, PixelBox clip, int sample) {
    add(planner, (Step){.kind = STEP_CLEAR_DEPTH, .target = target, .clip = clip});
    add_items(planner, run, target, clip, sample);
}

static void add_multisampled(Planner *planner, Run run, PixelBox box) {
    Patches *patches = &planner->plan->patches[run.first->traits.stage];
    if (planner->limits->pays_by_pixel)
        *patches = patches_under(&planner->drawing->projection, run.first, run.count, box);
    else
        *patches = patches_whole(box);

    add(planner, (Step){STEP_SPREAD, TARGET_MULTISAMPLED, TARGET_MAIN, box, patches});
    add_items(planner, run, TARGET_MULTISAMPLED, box, 0);
    add(planner, (Step){STEP_COPY, TARGET_RESOLVED, TARGET_MULTISAMPLED, box, patches});
    add(planner, (Step){STEP_COPY, TARGET_MAIN, TARGET_RESOLVED, box, patches});
}

/* What multisampling does at once is done here a sample at a time. */
static void add_shifted(Planner *planner, Run run, PixelBox box) {
    for (int sample = 0; sample < TARGET_SAMPLES; sample++) {
        add_copy(planner, TARGET_MAIN, TARGET_SHIFTED, box);
        add_items_with_depth(planner, run, TARGET_SHIFTED, box, sample);
        add(planner, (Step){.kind = STEP_AVERAGE,
                            .source = TARGET_SHIFTED,
                            .target = TARGET_RESOLVED,
                            .clip = box,
                            .sample = sample});
    }
    add_copy(planner, TARGET_RESOLVED, TARGET_MAIN, box);
}

/* Smoothing is slow in software, so it covers only the box in which the items lie. The samples are never
 * resolved straight into the frame: ANGLE resolves more than the box, and would bring other frames' pixels.
 */
static void add_smoothed(Planner *planner, Run run) {
    const Projection *projection = &planner->drawing->projection;
    PixelBox box = projection_empty_box(projection);
    for (size_t i = 0; i < run.count; i++) {
        projection_include(projection, run.first[i].item, &box);
        if (run.first[i].traits.refracts)
            box = drawing_whole(planner->drawing);
    }
    if (pixel_box_is_empty(box))
        return;

    if (planner->limits->multisamples)
        add_multisampled(planner, run, box);
    else
        add_shifted(planner, run, box);
}

static bool needs_smoothing(Run run) {
    for (size_t i = 0; i < run.count; i++) {
        /* Clear glass and poured liquid smooth their own outlines. */
        const Traits *traits = &run.first[i].traits;
        if (traits->solid && !traits->refracts && !traits->falls_into)
            return true;
    }
    return false;
}

static void add_stage(Planner *planner, Run run) {
    if (run.count == 0)
        return;

    PixelBox whole = drawing_whole(planner->drawing);
    if (!run.first->has_depth)
        add_items(planner, run, TARGET_MAIN, whole, 0);
    else if (planner->drawing->samples == 1 || !needs_smoothing(run))
        add_items_with_depth(planner, run, TARGET_MAIN, whole, 0);
    else
        add_smoothed(planner, run);
}

static void add_still_layer(Planner *planner, Run still) {
    PixelBox whole = drawing_whole(planner->drawing);
    if (!planner->drawing->targets[TARGET_LAYER]->complete) {
        add(planner, (Step){.kind = STEP_BACKGROUND, .target = TARGET_LAYER, .clip = whole});
        add_items(planner, still, TARGET_LAYER, whole, 0);
        add(planner, (Step){.kind = STEP_KEEP_LAYER, .target = TARGET_LAYER});
    }

    add_copy(planner, TARGET_LAYER, TARGET_MAIN, whole);
    planner->main_is_layer = true;
}

static void add_frame(Planner *planner, Run still) {
    const Order *order = &planner->plan->order;
    add_still_layer(planner, still);

    size_t next = still.count;
    for (Stage stage = 0; stage < STAGE_COUNT; stage++) {
        size_t first = next;
        while (next < order->count && order->entries[next].traits.stage == stage)
            next++;
        add_stage(planner, (Run){order->entries + first, next - first});
    }

    add(planner, (Step){.kind = STEP_READ, .target = TARGET_MAIN});
    add(planner, (Step){.kind = STEP_FINISH, .target = TARGET_MAIN});
}

static Run still_run(const Order *order) {
    Run run = {order->entries, 0};
    while (run.count < order->count) {
        const Traits *traits = &order->entries[run.count].traits;
        if (traits->stage != STAGE_SCENE || !traits->still)
            break;
        run.count++;
    }
    return run;
}

/* A frame larger than the driver can draw is drawn as large as it can, to be enlarged. */
static bool choose_size(Plan *plan, int largest, Error *error) {
    const Image *image = plan->image;
    plan->drawn = *image;
    int longest = int_max(image->width, image->height);
    if (longest <= largest)
        return true;

    plan->drawn.width = int_max(1, (int)lround((double)image->width * largest / longest));
    plan->drawn.height = int_max(1, (int)lround((double)image->height * largest / longest));
    plan->drawn.pixels = malloc(image_bytes(&plan->drawn));
    if (!plan->drawn.pixels)
        return error_no_memory(error);

    static bool told; /* only one thread draws */
    if (!told)
        log_warning("the driver draws at most %d pixels on a side, so larger frames are enlarged", largest);
    told = true;
    return true;
}

bool plan_make(Plan *plan, Drawing *drawing, const DriverLimits *limits, Image *image) {
    image->opaque = background_is_opaque(drawing->view);
    plan->image = image;
    if (!choose_size(plan, limits->largest_frame, drawing->error))
        return false;

    int width = plan->drawn.width, height = plan->drawn.height;
    projection_init(&drawing->projection, drawing->view, width, height);
    if (!order_items(&plan->order, drawing))
        return error_no_memory(drawing->error);

    Run still = still_run(&plan->order);
    uint64_t layer_key = still_layer_key(drawing, still.first, still.count);
    drawing->targets[TARGET_LAYER] = target_find(drawing->cache, layer_key, width, height);

    Planner planner = {.plan = plan, .drawing = drawing, .limits = limits};
    planner.capacity = plan->order.count * (limits->multisamples ? 1 : TARGET_SAMPLES) + MOST_OTHER_STEPS;
    plan->steps = malloc(planner.capacity * sizeof *plan->steps);
    if (!plan->steps || !drawing->targets[TARGET_LAYER])
        return error_no_memory(drawing->error);

    add_frame(&planner, still);
    return true;
}

void plan_free(Plan *plan) {
    if (plan->image && plan->drawn.pixels != plan->image->pixels)
        free(plan->drawn.pixels);
    free(plan->order.entries);
    free(plan->steps);
    *plan = (Plan){0};
}
