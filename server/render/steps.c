/* Runs one step of a plan. */

#include "media/image/srgb.h"
#include "render/enlarge.h"
#include "render/plan.h"

/* For each pixel, in units of LIMIT_WORK. */
#define BACKGROUND_WORK 8
#define AVERAGE_WORK 15
#define CLEAR_WORK 2
#define READ_WORK 2
#define STRAIGHTEN_WORK 3
#define ENLARGE_WORK 20

/* Where the samples of a pixel lie, from its centre: the rotated grid that multisampling uses. */
static const float sample_places[TARGET_SAMPLES][2] = {
    {-0.125f, -0.375f}, {0.375f, -0.125f}, {-0.375f, 0.125f}, {0.125f, 0.375f}};

static void set_enabled(GLenum feature, bool enabled) {
    if (enabled)
        glEnable(feature);
    else
        glDisable(feature);
}

/* Binds the step's target, and sets the state that a pass expects, without depth. */
static void begin_drawing(const Step *step, Drawing *drawing, double pixel_work) {
    drawing->target = step->target;
    drawing->clip = step->clip;
    drawing->area = (Area){step->clip, step->clip, pixel_work};
    drawing->treatment = (Treatment){0};

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[step->target]->framebuffer);
    glViewport(0, 0, drawing->projection.width, drawing->projection.height);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glDisable(GL_DEPTH_TEST);
    glDepthMask(GL_FALSE);
    glDisable(GL_STENCIL_TEST);
}

static void begin_treatment(Drawing *drawing, const Treatment *treatment) {
    drawing->treatment = *treatment;
    if (!treatment->mark && !treatment->only_on_mark)
        return;

    glEnable(GL_STENCIL_TEST);
    glStencilOp(GL_KEEP, GL_KEEP, GL_KEEP);
    if (treatment->mark)
        glStencilFunc(GL_ALWAYS, treatment->mark, UINT8_MAX);
    else
        glStencilFunc(GL_EQUAL, treatment->only_on_mark, UINT8_MAX);
}

/* Moves the picture so that the sample's place falls on the pixel's centre. Clip space is 2 across, and is
 * divided by w. */
static void shift_to_sample(Projection *projection, int sample) {
    float x = -2 * sample_places[sample][0] / (float)projection->width;
    float y = -2 * sample_places[sample][1] / (float)projection->height;
    for (int column = 0; column < 4; column++) {
        float w = projection->matrix[column][3];
        projection->matrix[column][0] += x * w;
        projection->matrix[column][1] += y * w;
    }
}

static bool draw_item(const Step *step, Drawing *drawing) {
    const Entry *entry = step->entry;
    const Pass *pass = passes[entry->pass];
    Cost cost = pass->cost(&drawing->projection, drawing->view, entry->item);
    double pixel_work = fmax(cost.pixel, 1) + (step->target == TARGET_MULTISAMPLED ? SAMPLES_WORK : 0);

    begin_drawing(step, drawing, pixel_work);
    drawing_expect(drawing, entry->item);
    drawing->main_is_layer = step->main_is_layer;
    drawing->has_depth = entry->has_depth;
    drawing->multisampled = step->target == TARGET_MULTISAMPLED || step->target == TARGET_SHIFTED;
    drawing->layers = entry->layers;
    set_enabled(GL_DEPTH_TEST, entry->has_depth && step->target != TARGET_LAYER);
    begin_treatment(drawing, &entry->treatment);

    /* Flat items smooth their own edges, and would only be blurred by a shift. */
    Projection unshifted = drawing->projection;
    if (step->target == TARGET_SHIFTED && entry->traits.solid)
        shift_to_sample(&drawing->projection, step->sample);
    bool drawn = pass->draw(drawing, entry->item);
    drawing->projection = unshifted;

    pacer_charge(&drawing->pacer, cost.setup);
    return drawn;
}

/* Makes the next quads show the source. */
static bool use_source(const Step *step, Drawing *drawing) {
    if (!program_use(drawing->programs, "screen", "", drawing->error))
        return false;

    uniform_sampler(drawing->programs, "source", 0);
    glBindTexture(GL_TEXTURE_2D, drawing->targets[step->source]->texture);
    return true;
}

static bool copy(const Step *step, Drawing *drawing) {
    if (!step->patches)
        return drawing_copy(drawing, step->source, step->target, step->clip);

    for (size_t i = 0; i < step->patches->count; i++) {
        if (!drawing_copy(drawing, step->source, step->target, step->patches->boxes[i]))
            return false;
    }
    return true;
}

/* GL cannot blit into a multisampled target, so the source is drawn. The same quads, which lie at the far
 * plane, do the clearing: llvmpipe would draw them again for that. */
static bool spread(const Step *step, Drawing *drawing) {
    if (!drawing_need_depth(drawing, step->target))
        return false;

    begin_drawing(step, drawing, SAMPLES_WORK);
    if (!use_source(step, drawing))
        return false;

    glDisable(GL_BLEND);
    glEnable(GL_DEPTH_TEST);
    glDepthMask(GL_TRUE);
    glDepthFunc(GL_ALWAYS);
    glEnable(GL_STENCIL_TEST);
    glStencilFunc(GL_ALWAYS, 0, UINT8_MAX);
    glStencilOp(GL_KEEP, GL_KEEP, GL_REPLACE);

    for (size_t i = 0; i < step->patches->count; i++) {
        drawing_narrow(drawing, step->patches->boxes[i]);
        drawing_quad(drawing);
    }
    glDepthFunc(GL_LEQUAL);
    return true;
}

/* The mean of n samples is that of the first n - 1, moved 1 / n of the way to the last. */
static bool average(const Step *step, Drawing *drawing) {
    begin_drawing(step, drawing, AVERAGE_WORK);
    set_enabled(GL_BLEND, step->sample > 0);
    glBlendColor(0, 0, 0, 1.0f / (float)(step->sample + 1));
    glBlendFunc(GL_CONSTANT_ALPHA, GL_ONE_MINUS_CONSTANT_ALPHA);
    if (!use_source(step, drawing))
        return false;

    drawing_quad(drawing);
    return true;
}

static bool clear_depth(const Step *step, Drawing *drawing) {
    if (!drawing_need_depth(drawing, step->target))
        return false;

    begin_drawing(step, drawing, CLEAR_WORK);
    glDepthMask(GL_TRUE);
    if (drawing_claim(drawing))
        glClear(GL_DEPTH_BUFFER_BIT | GL_STENCIL_BUFFER_BIT);
    return true;
}

static uint8_t *row_of(const Image *image, size_t row) {
    return image->pixels + row * (size_t)image->width * 4;
}

static void read_rows(const Image *image, Drawing *drawing) {
    Range rows;
    if (!pacer_claim_range(&drawing->pacer, (size_t)image->height, READ_WORK * image->width, &rows))
        return;

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->targets[TARGET_MAIN]->framebuffer);
    glReadPixels(0, (GLint)rows.first, image->width, (GLsizei)rows.count, GL_RGBA, GL_UNSIGNED_BYTE,
                 row_of(image, rows.first));
}

static void finish_rows(const Plan *plan, Pacer *pacer) {
    const Image *image = plan->image;
    size_t height = (size_t)image->height;
    Range rows;

    bool is_small = plan->drawn.pixels != image->pixels;
    if (is_small && pacer_claim_range(pacer, height, ENLARGE_WORK * image->width, &rows))
        enlarge_rows(&plan->drawn, image, rows);

    if (!image->opaque && pacer_claim_range(pacer, height, STRAIGHTEN_WORK * image->width, &rows))
        srgb_unpremultiply(row_of(image, rows.first), rows.count * (size_t)image->width);
}

bool step_run(const Plan *plan, const Step *step, Drawing *drawing) {
    if (!drawing_need_target(drawing, step->target))
        return false;
    if (drawing->pacer.paused)
        return true;

    switch (step->kind) {
    case STEP_BACKGROUND:
        begin_drawing(step, drawing, BACKGROUND_WORK);
        return background_draw(drawing);
    case STEP_ITEM:
        return draw_item(step, drawing);
    case STEP_KEEP_LAYER:
        drawing->targets[TARGET_LAYER]->complete = true;
        break;
    case STEP_COPY:
        return copy(step, drawing);
    case STEP_SPREAD:
        return spread(step, drawing);
    case STEP_AVERAGE:
        return average(step, drawing);
    case STEP_CLEAR_DEPTH:
        return clear_depth(step, drawing);
    case STEP_READ:
        read_rows(&plan->drawn, drawing);
        break;
    case STEP_FINISH:
        finish_rows(plan, &drawing->pacer);
        break;
    }
    return true;
}
