/* `slosh render`: plan.c reads what is wanted, this file has it drawn, and output.c writes it. */
#include <stdio.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/limits.h"
#include "cli/output.h"
#include "cli/seam.h"
#include "cli/stop.h"
#include "engine/render_queue.h"

/* A few frames are under way at once, so that simulating, drawing, encoding and writing overlap. */
enum { MOST_UNDER_WAY = 3 };

/* The frames of one scene. */
typedef struct {
    RenderQueue *render_queue; /* NULL for a map */
    const Plan *plan;
    const char *source;
    Deadline deadline;
    Scene *scene;
    long frame_count;
    Reel reel; /* of an animation */
    Map map;
    Output output;
    bool shows_progress;

    FrameFuture futures[MOST_UNDER_WAY]; /* a ring: those from `taken` up to `ordered` are under way */
    long ordered, taken;

    View *seam_views[SEAM_FRAMES]; /* of a loop */
    uint64_t first_digest;
    bool moves; /* some frame is unlike the first */
} Job;

static bool is_map(const Job *job) {
    return job->plan->map.kind != MAP_NONE;
}

static void show_progress(Job *job) {
    static const char bar[] = "##############################";
    int width = (int)sizeof bar - 1;
    long total = job->frame_count;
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
static View *take_view(Job *job, Reel *reel, long index, Error *error) {
    if (!job->plan->animated)
        return view_at_time(job->scene, job->plan->reel.start, false, error);
    return reel_view(reel, index, error);
}

/* Takes the view, and fails if that is NULL. Otherwise the future must be waited for. */
static bool order_view(Job *job, View *view, const FrameSpec *spec, FrameFuture *future, Error *error) {
    if (!view)
        return false;

    future_init(future);
    future->waiter.deadline = &job->deadline;
    if (!is_map(job))
        return render_queue_order_view(job->render_queue, view, spec, &future->waiter, error);

    Frame *frame = map_draw(&job->map, view, spec, error);
    view_destroy(view);
    if (!frame)
        return false;

    future->waiter.done(&future->waiter, frame, NULL);
    return true;
}

/* One frame in rgba_format, that is not written. Takes the view, as order_view does. */
static Frame *draw_aside(Job *job, View *view, Error *error) {
    FrameSpec spec = job->output.spec;
    spec.format = &rgba_format;

    FrameFuture future;
    if (!order_view(job, view, &spec, &future, error))
        return NULL;
    return future_wait(&future, error);
}

/* Looking ahead */

/* A height map's frames share one range, so that a level means the same in all. */
static bool measure_map(Job *job, Reel *ahead, Error *error) {
    long count = job->plan->map.kind == MAP_HEIGHT ? job->frame_count : 1;
    for (long index = 0; index < count; index++) {
        View *view = take_view(job, ahead, index, error);
        if (!view)
            return false;

        bool measured = map_measure(&job->map, view, &job->output.spec, error);
        view_destroy(view);
        if (!measured)
            return false;
    }
    return true;
}

static long study_count(const Job *job) {
    bool is_clip = job->output.kind == OUTPUT_CLIP && job->plan->animated;
    return is_clip ? clip_study_count(&job->output.clip) : 0;
}

static bool study_clip(Job *job, Reel *ahead, Error *error) {
    Clip *clip = &job->output.clip;
    for (long nth = 0; nth < study_count(job); nth++) {
        Frame *frame = draw_aside(job, reel_view(ahead, clip_study_index(clip, nth), error), error);
        if (!frame)
            return false;

        Image image = {frame->bytes.data, clip->width, clip->height, frame->opaque};
        bool studied = clip_study(clip, &image, error);
        frame_release(frame);
        if (!studied)
            return false;
    }
    return true;
}

static bool look_ahead(Job *job, Error *error) {
    if (!is_map(job) && study_count(job) == 0)
        return true;

    Reel ahead = {0};
    bool looked = !job->plan->animated || reel_branch(&job->reel, &ahead, error);
    if (looked && is_map(job))
        looked = measure_map(job, &ahead, error);
    if (looked)
        looked = study_clip(job, &ahead, error);

    reel_close(&ahead);
    return looked;
}

/* The frames */

static bool keep_for_seam(Job *job, const View *view, Error *error) {
    for (int i = 0; i < SEAM_NEXT; i++) {
        if (job->ordered != seam_index(i, job->frame_count))
            continue;

        job->seam_views[i] = view_copy(view, error);
        if (!job->seam_views[i])
            return false;
    }
    return true;
}

static bool order_frame(Job *job, Error *error) {
    View *view = take_view(job, &job->reel, job->ordered, error);
    if (view && job->plan->reel.loop && !keep_for_seam(job, view, error)) {
        view_destroy(view);
        return false;
    }

    FrameFuture *future = &job->futures[job->ordered % MOST_UNDER_WAY];
    if (!order_view(job, view, &job->output.spec, future, error))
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

static void note_motion(Job *job, const Frame *frame) {
    if (job->moves || !job->plan->reel.loop)
        return;

    uint64_t digest = XXH3_64bits(frame->bytes.data, frame->bytes.size);
    if (job->taken == 1)
        job->first_digest = digest;
    job->moves = digest != job->first_digest;
}

static bool write_frames(Job *job, Error *error) {
    long total = job->frame_count;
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
        note_motion(job, frame);
        bool written = output_add(&job->output, frame, error);
        frame_release(frame);
        if (!written)
            return false;

        show_progress(job);
    }
    return true;
}

/* The render queue holds on to a future until its frame is done. */
static void discard_frames_under_way(Job *job) {
    deadline_cancel(&job->deadline, "its frames are not wanted");

    Error ignored;
    while (job->taken < job->ordered)
        frame_release(take_frame(job, &ignored));
}

/* What is said of a loop */

static bool check_seam(Job *job, Error *error) {
    job->seam_views[SEAM_NEXT] = reel_view(&job->reel, job->frame_count, error);

    Frame *frames[SEAM_FRAMES] = {0};
    bool drawn = job->seam_views[SEAM_NEXT] != NULL;
    for (int i = 0; i < SEAM_FRAMES && drawn; i++) {
        frames[i] = draw_aside(job, job->seam_views[i], error);
        job->seam_views[i] = NULL;
        drawn = frames[i] != NULL;
    }
    if (drawn)
        seam_announce(job->source, &job->reel.loop, frames, &job->output.spec);

    for (int i = 0; i < SEAM_FRAMES; i++)
        frame_release(frames[i]);
    return drawn;
}

static bool review_loop(Job *job, Error *error) {
    size_t left_out = job->reel.loop.commands_left_out;
    if (left_out > 0)
        cli_note(
            "%s: a loop of %.6g s leaves out %zu of the timeline's commands; a longer --duration holds more",
            job->source, scene_period(job->scene), left_out);
    if (!job->moves && job->frame_count > 1)
        cli_note("%s: nothing moves once the loop has settled; its timeline has to keep it going",
                 job->source);

    return check_seam(job, error);
}

static bool make_files(Job *job, Error *error) {
    const Plan *plan = job->plan;
    job->frame_count = plan->animated ? reel_count_frames(job->scene, &plan->reel) : 1;
    if (!output_init(&job->output, plan, &job->map, job->source, job->frame_count, error))
        return false;

    if (plan->animated && !reel_open(&job->reel, job->scene, &plan->reel, error))
        return false;
    if (!look_ahead(job, error))
        return false;

    bool written = write_frames(job, error);
    end_progress(job);
    if (!written)
        return false;

    if (plan->reel.loop && !review_loop(job, error))
        return false;
    if (!output_finish(&job->output, error))
        return false;

    output_announce(&job->output, plan);
    if (is_map(job))
        map_announce(&job->map, job->source);
    return true;
}

static bool render_scene(Job *job, Error *error) {
    job->scene = cli_load_changed_scene(job->source, &job->plan->settings, error);
    if (!job->scene)
        return false;

    bool written = make_files(job, error);

    discard_frames_under_way(job);
    for (int i = 0; i < SEAM_FRAMES; i++)
        view_destroy(job->seam_views[i]);
    output_free(&job->output);
    map_free(&job->map);
    reel_close(&job->reel);
    scene_destroy(job->scene);
    return written;
}

static int render_scenes(const Arguments *arguments, const Plan *plan, RenderQueue *render_queue) {
    int status = EXIT_OK;
    for (int i = 0; i < arguments->operand_count; i++) {
        Job job = {.render_queue = render_queue, .plan = plan, .source = arguments->operands[i]};
        job.map.spec = &plan->map;

        Error error;
        stop_begin_job(arguments, &job.deadline);
        bool written = render_scene(&job, &error);
        stop_end_job();
        if (written)
            continue;

        /* One bad scene does not stop the rest, but without EGL they would all fail alike. */
        status = cli_fail(job.source, &error);
        if (render_queue && !render_queue_ready(render_queue, NULL, &error))
            break;
    }
    return status;
}

static int follow_plan(const Arguments *arguments, const Plan *plan) {
    if (plan->map.kind != MAP_NONE) {
        stop_catch_signals();
        return render_scenes(arguments, plan, NULL);
    }

    Error error;
    stop_block_signals();
    RenderQueue *render_queue = render_queue_create(cli_value(arguments, "device"), &error);
    stop_catch_signals();
    if (!render_queue)
        return cli_fail(NULL, &error);

    int status = render_scenes(arguments, plan, render_queue);
    render_queue_destroy(render_queue);
    return status;
}

static int run(const Arguments *arguments) {
    Plan plan;
    int status = EXIT_USAGE;
    if (plan_read(arguments, &plan))
        status = follow_plan(arguments, &plan);

    plan_close(&plan);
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
