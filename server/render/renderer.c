/* The context, and the turns that frames take on it. plan.c lists a frame's steps, steps.c runs one, and
 * pacer.h tells how a step is cut short and taken up again. */
#include "render/renderer.h"

#include <assert.h>
#include <stdlib.h>

#include "base/log.h"
#include "base/system.h"
#include "render/driver.h"
#include "render/plan.h"

#define TURN_SECONDS 0.04

/* The work that a turn is allowed, in units of LIMIT_WORK. It follows the time that turns take. The most is
 * bearable even when cheap work has raised it and dear work follows; the least still gets somewhere on a
 * machine so busy that every turn is late. */
#define FIRST_ALLOWANCE 2e7
#define MOST_ALLOWANCE 1.5e8
#define LEAST_ALLOWANCE 1e6

/* A frame that has seen this many lost contexts may be their cause, and is given up. */
enum { MOST_LOSSES = 3 };

struct Renderer {
    const char *device;
    GlContext gl; /* without a context if a lost one could not be made again */
    DriverLimits limits;

    Programs programs;
    Cache cache;
    Buffer scratch;
    GLuint tables[TABLE_COUNT];
    GLuint stream;

    double allowance; /* of a frame's first turn */
    bool allowance_is_fixed;
    Painting *paintings[MOST_PAINTINGS];
    Workspace workspaces[MOST_PAINTINGS]; /* one for each of those slots */
};

struct Painting {
    Renderer *renderer;
    int slot;
    const View *view;
    int samples;
    Image *image;

    bool planned;
    Drawing drawing;
    Plan plan;
    size_t next_step;

    double allowance;
    int losses;
    bool failed;
};

static bool open_context(Renderer *renderer, Error *error) {
    if (!gl_open(&renderer->gl, renderer->device, error))
        return false;

    renderer->limits = driver_limits(&renderer->gl, &renderer->cache);
    renderer->cache.largest_texture = renderer->limits.largest_texture;

    glGenTextures(TABLE_COUNT, renderer->tables);
    glGenBuffers(1, &renderer->stream);
    for (int slot = 0; slot < MOST_PAINTINGS; slot++)
        glGenBuffers(1, &renderer->workspaces[slot].vertex_buffer);

    glDisable(GL_DITHER);
    glEnable(GL_SCISSOR_TEST);
    glDepthFunc(GL_LEQUAL);
    return true;
}

Renderer *renderer_create(const char *device, RendererInfo *info, Error *error) {
    Renderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer) {
        error_no_memory(error);
        return NULL;
    }

    renderer->device = device;
    renderer->allowance = FIRST_ALLOWANCE;
    if (!open_context(renderer, error)) {
        free(renderer);
        return NULL;
    }

    text_copy(info->device, sizeof info->device, renderer->gl.device);
    text_copy(info->renderer, sizeof info->renderer, (const char *)glGetString(GL_RENDERER));
    text_copy(info->version, sizeof info->version, (const char *)glGetString(GL_VERSION));
    return renderer;
}

static void empty_workspace(const Renderer *renderer, Workspace *workspace) {
    if (!workspace->numbers.data)
        return;

    buffer_free(&workspace->numbers);
    if (renderer->gl.context) {
        glBindBuffer(GL_ARRAY_BUFFER, workspace->vertex_buffer);
        glBufferData(GL_ARRAY_BUFFER, 0, NULL, GL_STREAM_DRAW);
    }
}

static void free_buffers(Renderer *renderer) {
    buffer_free(&renderer->scratch);
    for (int slot = 0; slot < MOST_PAINTINGS; slot++)
        empty_workspace(renderer, &renderer->workspaces[slot]);
}

void renderer_rest(Renderer *renderer) {
    free_buffers(renderer);
    cache_end_frame(&renderer->cache, 0, true); /* a frame that used nothing */
}

void renderer_destroy(Renderer *renderer) {
    if (!renderer)
        return;

    free_buffers(renderer);
    cache_clear(&renderer->cache);
    programs_free(&renderer->programs);
    gl_close(&renderer->gl);
    free(renderer);
}

void renderer_fix_allowance(Renderer *renderer, double allowance) {
    renderer->allowance = allowance;
    renderer->allowance_is_fixed = true;
}

static uint32_t holder_of(const Painting *painting) {
    return UINT32_C(1) << painting->slot;
}

Painting *painting_begin(Renderer *renderer, const View *view, int samples, Image *image) {
    int slot = 0;
    while (renderer->paintings[slot]) {
        slot++;
        assert(slot < MOST_PAINTINGS);
    }

    Painting *painting = malloc(sizeof *painting);
    if (!painting)
        return NULL;

    *painting =
        (Painting){.renderer = renderer, .slot = slot, .view = view, .samples = samples, .image = image};
    renderer->paintings[slot] = painting;
    return painting;
}

void painting_end(Painting *painting) {
    if (!painting)
        return;

    Renderer *renderer = painting->renderer;
    cache_end_frame(&renderer->cache, holder_of(painting), !painting->failed);
    if (painting->slot > 0) /* the first is used again and again, and the others seldom */
        empty_workspace(renderer, &renderer->workspaces[painting->slot]);

    renderer->paintings[painting->slot] = NULL;
    plan_free(&painting->plan);
    free(painting);
}

static bool make_plan(Painting *painting, Error *error) {
    Renderer *renderer = painting->renderer;
    painting->drawing = (Drawing){.view = painting->view,
                                  .samples = painting->samples,
                                  .error = error,
                                  .programs = &renderer->programs,
                                  .cache = &renderer->cache,
                                  .scratch = &renderer->scratch,
                                  .tables = renderer->tables,
                                  .stream = renderer->stream,
                                  .workspace = &renderer->workspaces[painting->slot]};
    painting->next_step = 0;
    painting->allowance = renderer->allowance;

    plan_free(&painting->plan);
    painting->planned = plan_make(&painting->plan, &painting->drawing, &renderer->limits, painting->image);
    return painting->planned;
}

static bool is_finished(const Painting *painting) {
    return painting->next_step == painting->plan.step_count;
}

/* Stops when the allowance is spent, or when work on the CPU, such as compiling, has used up the time. */
static bool run_steps(Painting *painting, double until) {
    Drawing *drawing = &painting->drawing;
    pacer_begin_turn(&drawing->pacer, painting->allowance);

    do {
        if (!step_run(&painting->plan, &painting->plan.steps[painting->next_step], drawing))
            return false;
        if (!pacer_end_step(&drawing->pacer))
            break;
        painting->next_step++;
    } while (!is_finished(painting) && system_now() < until);
    return true;
}

/* Moves towards the work that would have taken TURN_SECONDS: down fast, and up with care. A short turn says
 * little, so it never lowers the allowance. */
static double next_allowance(double allowance, double spent, double seconds) {
    double fitting = spent * TURN_SECONDS / fmax(seconds, 1e-6);
    if (seconds > TURN_SECONDS)
        return fmax(clamp(fitting, allowance / 8, allowance), LEAST_ALLOWANCE);
    return fmin(clamp(fitting, allowance, allowance * 2), MOST_ALLOWANCE);
}

static bool draw_turn(Painting *painting, Error *error) {
    Renderer *renderer = painting->renderer;
    renderer->cache.holder = holder_of(painting);
    painting->drawing.error = error;

    bool first_turn = !painting->planned;
    if (first_turn && !make_plan(painting, error))
        return false;

    double start = system_now();
    bool drawn = run_steps(painting, start + TURN_SECONDS);
    glFinish(); /* the driver works behind us, and the next frame must not wait for this one's share */

    if (renderer->allowance_is_fixed)
        return drawn;

    double seconds = system_now() - start;
    painting->allowance = next_allowance(painting->allowance, painting->drawing.pacer.spent, seconds);
    if (first_turn)
        renderer->allowance = painting->allowance;
    return drawn;
}

/* All that GL held is gone. The next turn makes a new context. */
static void drop_lost_context(Renderer *renderer) {
    log_warning("the driver lost its context; making a new one");
    cache_clear(&renderer->cache);
    programs_free(&renderer->programs);
    gl_close_lost(&renderer->gl);

    for (int slot = 0; slot < MOST_PAINTINGS; slot++) {
        if (renderer->paintings[slot])
            renderer->paintings[slot]->planned = false;
    }
}

static PaintingState survive_loss(Painting *painting, Error *error) {
    drop_lost_context(painting->renderer);

    painting->losses++;
    if (painting->losses < MOST_LOSSES)
        return PAINTING_UNFINISHED;

    error_format(error, ERROR_UNAVAILABLE, "the driver lost its context %d times while it drew this frame",
                 MOST_LOSSES);
    return PAINTING_FAILED;
}

static void report_fault(GLenum fault, const Image *image, Error *error) {
    ErrorKind kind = fault == GL_OUT_OF_MEMORY ? ERROR_UNAVAILABLE : ERROR_INTERNAL;
    error_format(error, kind, "the driver could not draw a %dx%d frame (GL error 0x%x)", image->width,
                 image->height, fault);
}

PaintingState painting_take_turn(Painting *painting, Error *error) {
    Renderer *renderer = painting->renderer;
    if (!renderer->gl.context && !open_context(renderer, error))
        return PAINTING_FAILED;

    /* A lost context makes anything fail, so that failure is not believed until the driver has been asked. */
    Error failure;
    bool drawn = draw_turn(painting, &failure);
    GLenum fault = gl_take_error(&renderer->gl);
    if (fault == GL_CONTEXT_LOST)
        return survive_loss(painting, error);
    if (drawn && fault == GL_NO_ERROR)
        return is_finished(painting) ? PAINTING_FINISHED : PAINTING_UNFINISHED;

    if (drawn)
        report_fault(fault, painting->image, error);
    else
        *error = failure;
    painting->failed = true;
    return PAINTING_FAILED;
}
