#include "engine/export.h"

#include <assert.h>
#include <xxhash.h>

#include "base/limits.h"
#include "media/image/sheet.h"

/* In units of LIMIT_WORK, beside the drawing: for handing a frame round, and for encoding a pixel. */
#define FRAME_WORK 1e6
#define PIXEL_WORK 20

enum {
    MOST_UNDER_WAY = 2,         /* so that one is drawn while the one before is encoded */
    WORKING_BYTES_A_PIXEL = 24, /* for those, and for what a format keeps of the frame before */
};

/* A clip that is being made. */
typedef struct {
    RenderQueue *queue;
    const Deadline *deadline;
    FrameSpec raw; /* of its frames */
    Clip clip;
    Buffer *file;
    uint64_t first_tick;
    double work; /* of the frames that have been ordered */

    FrameFuture futures[MOST_UNDER_WAY]; /* a ring: those from `taken` up to `ordered` are under way */
    long ordered, taken;
} Filming;

static double frame_work(const View *view, const FrameSpec *spec) {
    double pixels = (double)spec->width * spec->height;
    return renderer_work(view, spec->width, spec->height, spec->samples) + FRAME_WORK + PIXEL_WORK * pixels;
}

static bool check_work(double work, long frame_count, Error *error) {
    if (limit_check(LIMIT_WORK, work, ERROR_INVALID, error))
        return true;
    return error_invalid(error,
                         "%ld frames are too much to draw; lower the duration, fps, width or height: %s",
                         frame_count, error->detail);
}

bool export_check(Scene *scene, const ExportSpec *spec, Error *error) {
    if (!spec->is_clip)
        return true;

    const FrameSpec *frame = &spec->frame;
    long count = reel_count_frames(scene, &spec->reel);
    SheetLayout layout;
    if (frame->format == &sheet_format && !sheet_lay_out(count, frame->width, frame->height, &layout, error))
        return false;

    View *view = view_of_scene(scene, error);
    if (!view)
        return false;

    double work = (double)count * frame_work(view, frame);
    view_destroy(view);
    return check_work(work, count, error);
}

/* Takes the view; NULL is a failure. */
static bool order_view(RenderQueue *queue, View *view, const FrameSpec *spec, const Deadline *deadline,
                       FrameFuture *future, Error *error) {
    if (!view)
        return false;

    future_init(future);
    future->waiter.deadline = deadline;
    return render_queue_order_view(queue, view, spec, &future->waiter, error);
}

static bool order_frame(Filming *filming, Reel *reel, bool studies, Error *error) {
    long index = studies ? clip_study_index(&filming->clip, filming->ordered) : filming->ordered;
    View *view = reel_view(reel, index, error);
    if (!view)
        return false;
    if (index == 0)
        filming->first_tick = view->tick;

    /* The scene may have grown since the estimate. */
    if (!studies)
        filming->work += frame_work(view, &filming->raw);
    if (!check_work(filming->work, reel->frame_count, error)) {
        view_destroy(view);
        return false;
    }

    FrameFuture *future = &filming->futures[filming->ordered % MOST_UNDER_WAY];
    if (!order_view(filming->queue, view, &filming->raw, filming->deadline, future, error))
        return false;
    filming->ordered++;
    return true;
}

static Frame *take_frame(Filming *filming, Error *error) {
    FrameFuture *future = &filming->futures[filming->taken % MOST_UNDER_WAY];
    filming->taken++;
    return future_wait(future, error);
}

static bool check_size(const Filming *filming, Error *error) {
    size_t bytes = filming->file->size + filming->clip.held_bytes;
    if (limit_check(LIMIT_PENDING_BYTES, (double)bytes, ERROR_INVALID, error))
        return true;
    return error_invalid(error, "this clip's file is too large: %s", error->detail);
}

static bool use_frame(Filming *filming, bool studies, Error *error) {
    Frame *frame = take_frame(filming, error);
    if (!frame)
        return false;

    Clip *clip = &filming->clip;
    Image image = {frame->bytes.data, clip->width, clip->height, frame->opaque};
    bool used = studies ? clip_study(clip, &image, error) : clip_add(clip, &image, filming->file, error);
    frame_release(frame);
    if (!used)
        return false;
    return check_size(filming, error);
}

/* One pass over the reel: either the frames that the format studies, or all of them. */
static bool draw_frames(Filming *filming, Reel *reel, bool studies, Error *error) {
    long count = studies ? clip_study_count(&filming->clip) : reel->frame_count;
    long ahead = limit_of(LIMIT_QUEUE) > MOST_UNDER_WAY ? MOST_UNDER_WAY : 1;
    filming->ordered = 0;
    filming->taken = 0;

    bool ok = true;
    while (ok && filming->taken < count) {
        if (filming->ordered < count && filming->ordered < filming->taken + ahead)
            ok = order_frame(filming, reel, studies, error);
        else
            ok = use_frame(filming, studies, error);
    }

    /* The render queue holds on to a future until its frame is done. */
    Error ignored;
    while (filming->taken < filming->ordered)
        frame_release(take_frame(filming, &ignored));
    return ok;
}

static bool study_frames(Filming *filming, const Reel *reel, Error *error) {
    if (clip_study_count(&filming->clip) == 0)
        return true;

    Reel branch;
    bool studied = reel_branch(reel, &branch, error);
    if (studied)
        studied = draw_frames(filming, &branch, true, error);
    reel_close(&branch);
    return studied;
}

static bool film_reel(Filming *filming, Reel *reel, Error *error) {
    if (!study_frames(filming, reel, error))
        return false;
    if (!draw_frames(filming, reel, false, error))
        return false;
    if (!clip_finish(&filming->clip, filming->file, error))
        return false;
    return check_size(filming, error);
}

static bool write_clip(RenderQueue *queue, Reel *reel, const ExportSpec *spec, const Deadline *deadline,
                       Frame *file, Error *error) {
    const FrameSpec *frame = &spec->frame;
    size_t working_bytes = (size_t)frame->width * (size_t)frame->height * WORKING_BYTES_A_PIXEL;
    if (!budget_charge(working_bytes, error))
        return false;

    Filming filming = {.queue = queue, .deadline = deadline, .raw = *frame, .file = &file->bytes};
    filming.raw.format = &rgba_format;
    filming.clip = (Clip){
        .format = frame->format,
        .width = frame->width,
        .height = frame->height,
        .quality = frame->quality,
        .fps = spec->reel.fps,
        .frame_count = reel->frame_count,
    };

    bool written = film_reel(&filming, reel, error);
    clip_free(&filming.clip);
    budget_refund(working_bytes);

    file->tick = filming.first_tick;
    frame_finish(file);
    return written;
}

static bool make_clip(RenderQueue *queue, Scene *scene, const ExportSpec *spec, const Deadline *deadline,
                      Export *export, Error *error) {
    export->file = frame_create(0);
    if (!export->file)
        return error_no_memory(error);

    Reel reel = {0};
    bool made = reel_open(&reel, scene, &spec->reel, error);
    if (made)
        made = write_clip(queue, &reel, spec, deadline, export->file, error);

    export->frame_count = reel.frame_count;
    export->loop = reel.loop;
    reel_close(&reel);
    return made;
}

static bool make_picture(RenderQueue *queue, Scene *scene, const ExportSpec *spec, const Deadline *deadline,
                         Export *export, Error *error) {
    FrameFuture future;
    View *view = view_at_time(scene, spec->reel.start, true, error);
    if (!order_view(queue, view, &spec->frame, deadline, &future, error))
        return false;

    export->file = future_wait(&future, error);
    export->frame_count = 1;
    return export->file != NULL;
}

bool export_make(RenderQueue *queue, Scene *scene, const ExportSpec *spec, const Deadline *deadline,
                 Export *export, Error *error) {
    assert(spec->is_clip ? spec->frame.format->clip != NULL : spec->frame.format->encode != NULL);
    *export = (Export){0};

    bool made = spec->is_clip ? make_clip(queue, scene, spec, deadline, export, error)
                              : make_picture(queue, scene, spec, deadline, export, error);
    if (!made) {
        frame_release(export->file);
        export->file = NULL;
        return false;
    }

    export->digest = XXH3_64bits(export->file->bytes.data, export->file->bytes.size);
    return true;
}
