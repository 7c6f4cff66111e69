/* `slosh render`: plan.c reads what is wanted, this file has it drawn, and output.c writes it. */
#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "base/limits.h"
#include "cli/output.h"
#include "cli/stop.h"
#include "engine/render_queue.h"
#include "scene/playback.h"

/* A few frames are under way at once, so that simulating, drawing, encoding and writing overlap. */
enum { MOST_UNDER_WAY = 3 };

/* The frames of one scene. */
typedef struct {
    RenderQueue *render_queue;
    const Plan *plan;
    const char *source;
    Deadline deadline;
    Playback playback;
    double start_time;
    Output output;
    bool shows_progress;

    FrameFuture futures[MOST_UNDER_WAY]; /* a ring: those from `taken` up to `ordered` are under way */
    long ordered, taken;
} Job;

static void show_progress(Job *job) {
    static const char bar[] = "##############################";
    int width = (int)sizeof bar - 1;
    long total = job->plan->frame_count;
    if (total < 2 || !isatty(STDERR_FILENO))
        return;

    int filled = (int)(width * job->taken / total);
    fprintf(stderr, "\r%.30s [%-*.*s] %ld/%ld", job->source, width, filled, bar, job->taken, total);
    job->shows_progress = true;
}

static void end_progress(const Job *job) {
    if (job->shows_progress)
        fputc('\n', stderr);
}

/* A still shows the nearest tick, as the server's do. An animation would judder so, and falls between ticks.
 */
static View *take_next_view(Job *job, Error *error) {
    if (!job->plan->animated)
        return view_at_time(job->playback.scene, job->start_time, false, error);

    double time = job->start_time + (double)job->ordered / job->plan->fps;
    return playback_view(&job->playback, time, false, error);
}

static bool order_frame(Job *job, Error *error) {
    View *view = take_next_view(job, error);
    if (!view)
        return false;

    FrameFuture *future = &job->futures[job->ordered % MOST_UNDER_WAY];
    future_init(future);
    future->waiter.deadline = &job->deadline;
    if (!render_queue_order_view(job->render_queue, view, &job->output.spec, &future->waiter, error))
        return false;

    job->ordered++;
    return true;
}

/* Waits for the oldest frame that is under way. The caller releases it. */
static Frame *take_frame(Job *job, Error *error) {
    FrameFuture *future = &job->futures[job->taken % MOST_UNDER_WAY];
    job->taken++;
    return future_wait(future, error);
}

static bool write_frames(Job *job, Error *error) {
    long total = job->plan->frame_count;
    long ahead = limit_of(LIMIT_QUEUE) < MOST_UNDER_WAY ? 1 : MOST_UNDER_WAY;

    while (job->taken < total) {
        if (!deadline_check(error))
            return false;

        while (job->ordered < total && job->ordered < job->taken + ahead) {
            if (!order_frame(job, error))
                return false;
        }

        Frame *frame = take_frame(job, error);
        if (!frame)
            return false;
        bool written = output_add(&job->output, frame, error);
        frame_release(frame);
        if (!written)
            return false;

        show_progress(job);
    }
    return output_finish(&job->output, error);
}

/* The render queue holds on to a future until its frame is done. */
static void discard_frames_under_way(Job *job) {
    deadline_cancel(&job->deadline, "its frames are not wanted");

    Error ignored;
    while (job->taken < job->ordered)
        frame_release(take_frame(job, &ignored));
}

static bool render_scene(Job *job, Error *error) {
    Scene *scene = cli_load_scene(job->source, error);
    if (!scene)
        return false;

    job->playback = (Playback){.scene = scene};
    job->start_time = fmax(job->plan->time, scene_time(scene)); /* a snapshot cannot go back */
    output_init(&job->output, job->plan, job->source);

    bool written = write_frames(job, error);
    end_progress(job);
    if (written)
        output_announce(&job->output, job->plan);

    discard_frames_under_way(job);
    output_free(&job->output);
    playback_free(&job->playback);
    scene_destroy(scene);
    return written;
}

static int run(const Arguments *arguments) {
    Plan plan;
    if (!plan_read(arguments, &plan))
        return EXIT_USAGE;

    Error error;
    stop_block_signals();
    RenderQueue *render_queue = render_queue_create(cli_value(arguments, "device"), &error);
    stop_catch_signals();
    if (!render_queue)
        return cli_fail(NULL, &error);

    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        Job job = {.render_queue = render_queue, .plan = &plan, .source = arguments->operands[i]};
        stop_begin_job(arguments, &job.deadline);
        bool written = render_scene(&job, &error);
        stop_end_job();
        if (written)
            continue;

        /* One bad scene does not stop the rest, but without EGL they would all fail alike. */
        status = cli_fail(job.source, &error);
        if (!render_queue_ready(render_queue, NULL, &error))
            break;
    }

    render_queue_destroy(render_queue);
    return status;
}

const Subcommand render_command = {
    .name = "render",
    .operands = "SCENE... -o OUT",
    .summary = "Render scenes without a server. SCENE is a file, a snapshot, - or an example's name.",
    .options = plan_options,
    .fewest = 1,
    .most = INT_MAX,
    .takes_limits = true,
    .waits_for_jobs = true,
    .run = run,
};
