/* A frame is drawn in this order:
 *   1. the background, and the still items behind everything else, which are kept from frame to frame;
 *   2. the rest of the scene, far to near;
 *   3. water, then the foreground. */
#include "render/renderer.h"

#include <stdlib.h>

#include "media/image/srgb.h"
#include "render/order.h"
#include "render/still_layer.h"

struct Renderer {
    GlContext gl;
    Programs programs;
    Cache cache;
    Buffer scratch;
    GLuint tables[TABLE_COUNT];
    GLuint stream;
};

Renderer *renderer_create(const char *device, RendererInfo *info, Error *error) {
    Renderer *renderer = calloc(1, sizeof *renderer);
    if (!renderer) {
        error_no_memory(error);
        return NULL;
    }
    if (!gl_open(&renderer->gl, device, error)) {
        free(renderer);
        return NULL;
    }

    text_copy(info->device, sizeof info->device, renderer->gl.device);
    text_copy(info->renderer, sizeof info->renderer, (const char *)glGetString(GL_RENDERER));
    text_copy(info->version, sizeof info->version, (const char *)glGetString(GL_VERSION));

    glGetIntegerv(GL_MAX_TEXTURE_SIZE, &renderer->cache.largest_texture);
    glGenTextures(TABLE_COUNT, renderer->tables);
    glGenBuffers(1, &renderer->stream);

    glDisable(GL_DITHER);
    glEnable(GL_SCISSOR_TEST);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glDepthFunc(GL_LEQUAL);
    return renderer;
}

void renderer_rest(Renderer *renderer) {
    cache_end_frame(&renderer->cache, true); /* a frame that used nothing */
    buffer_free(&renderer->scratch);
}

void renderer_destroy(Renderer *renderer) {
    if (!renderer)
        return;

    cache_end_frame(&renderer->cache, false);
    programs_free(&renderer->programs);
    buffer_free(&renderer->scratch);
    gl_close(&renderer->gl);
    free(renderer);
}

/* A target of the frame's size. NULL, with the error set, when out of memory. */
static Cached *find_target(Drawing *drawing, uint64_t use, bool *fresh) {
    const Projection *projection = &drawing->projection;
    Cached *target = target_find(drawing->cache, use, projection->width, projection->height, fresh);
    if (!target)
        error_no_memory(drawing->error);
    return target;
}

static void clip_to(Drawing *drawing, PixelBox box) {
    drawing->clip = box;
    drawing_narrow(drawing, box);
}

static bool draw_entries(Drawing *drawing, const Entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!passes[entries[i].pass]->draw(drawing, entries[i].item))
            return false;
        drawing->twin = NULL;
    }
    return true;
}

static bool draw_still_layer(Drawing *drawing, const Entry *entries, size_t count) {
    bool fresh;
    Cached *layer = find_target(drawing, still_layer_key(drawing, entries, count), &fresh);
    if (!layer)
        return false;

    if (fresh) {
        glBindFramebuffer(GL_FRAMEBUFFER, layer->framebuffer);
        if (!background_draw(drawing))
            return false;
        if (!draw_entries(drawing, entries, count))
            return false;
    }

    target_copy(layer, drawing->main, drawing_whole(drawing));
    drawing->twin = layer;
    return true;
}

static void begin_depth(Drawing *drawing, Cached *target) {
    target_add_depth(target, drawing->projection.width, drawing->projection.height);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);

    glDepthMask(GL_TRUE);
    glClear(GL_DEPTH_BUFFER_BIT);
    glDepthMask(GL_FALSE);
    glEnable(GL_DEPTH_TEST);
}

/* GL cannot blit into a multisampled target, so a shader copies the frame so far. */
static bool copy_main_into(Drawing *drawing, const Cached *target) {
    if (!program_use(drawing->programs, "screen", "", drawing->error))
        return false;

    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    uniform_sampler(drawing->programs, "source", 0);
    glBindTexture(GL_TEXTURE_2D, drawing->main->texture);

    glDisable(GL_BLEND);
    drawing_quad(drawing);
    glEnable(GL_BLEND);
    return true;
}

/* Multisampling is slow in software, so it covers only the box in which the items lie. */
static bool draw_multisampled(Drawing *drawing, const Entry *entries, size_t count) {
    PixelBox box = projection_empty_box(&drawing->projection);
    for (size_t i = 0; i < count; i++)
        projection_include(&drawing->projection, entries[i].item, &box);
    if (pixel_box_is_empty(box))
        return true;

    bool fresh;
    Cached *target = find_target(drawing, TARGET_MULTISAMPLED, &fresh);
    if (!target)
        return false;

    clip_to(drawing, box);
    if (!copy_main_into(drawing, target))
        return false;
    begin_depth(drawing, target);
    drawing->multisampled = true;
    if (!draw_entries(drawing, entries, count))
        return false;

    clip_to(drawing, drawing_whole(drawing));
    target_copy(target, drawing->main, box);
    return true;
}

static bool draw_scene(Drawing *drawing, const Entry *entries, size_t count) {
    if (drawing->has_depth && drawing->samples > 1)
        return draw_multisampled(drawing, entries, count);

    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    if (drawing->has_depth)
        begin_depth(drawing, drawing->main);
    return draw_entries(drawing, entries, count);
}

static bool draw_frame(Drawing *drawing, const Entry *entries) {
    size_t count = drawing->view->item_count;
    size_t scene_end = 0;
    while (scene_end < count && entries[scene_end].traits.stage == STAGE_SCENE)
        scene_end++;
    size_t still_end = 0;
    while (still_end < scene_end && entries[still_end].traits.still)
        still_end++;

    glViewport(0, 0, drawing->projection.width, drawing->projection.height);
    clip_to(drawing, drawing_whole(drawing));
    glEnable(GL_BLEND);
    glDisable(GL_DEPTH_TEST);

    if (!draw_still_layer(drawing, entries, still_end))
        return false;
    if (!draw_scene(drawing, entries + still_end, scene_end - still_end))
        return false;

    glDisable(GL_DEPTH_TEST);
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    return draw_entries(drawing, entries + scene_end, count - scene_end);
}

static bool read_back(const View *view, Image *image, Error *error) {
    glReadPixels(0, 0, image->width, image->height, GL_RGBA, GL_UNSIGNED_BYTE, image->pixels);

    GLenum fault = glGetError();
    if (fault != GL_NO_ERROR) {
        ErrorKind kind = fault == GL_OUT_OF_MEMORY ? ERROR_UNAVAILABLE : ERROR_INTERNAL;
        return error_set(error, kind, "the driver could not draw a %dx%d frame (GL error 0x%x)", image->width,
                         image->height, fault);
    }

    image->opaque = background_is_opaque(view);
    if (!image->opaque)
        srgb_unpremultiply(image->pixels, image_bytes(image) / 4);
    return true;
}

static bool draw_view(Drawing *drawing, Image *image) {
    bool fresh;
    drawing->main = find_target(drawing, TARGET_MAIN, &fresh);
    if (!drawing->main)
        return false;

    Entry *entries = malloc((drawing->view->item_count + 1) * sizeof *entries);
    if (!entries)
        return error_no_memory(drawing->error);
    order_items(drawing, entries);
    bool drawn = draw_frame(drawing, entries);
    free(entries);

    if (!drawn)
        return false;
    return read_back(drawing->view, image, drawing->error);
}

/* GL keeps one flag for each kind of error, and a stale one must not fail the next frame. */
static void forget_gl_errors(void) {
    enum { KINDS = 8 };
    for (int i = 0; i < KINDS; i++)
        glGetError();
}

bool renderer_draw(Renderer *renderer, const View *view, int samples, Image *image, Error *error) {
    Drawing drawing = {.view = view,
                       .samples = samples,
                       .error = error,
                       .programs = &renderer->programs,
                       .cache = &renderer->cache,
                       .scratch = &renderer->scratch,
                       .tables = renderer->tables,
                       .stream = renderer->stream};
    projection_init(&drawing.projection, view, image->width, image->height);

    bool drawn = draw_view(&drawing, image);
    if (!drawn)
        forget_gl_errors();
    cache_end_frame(&renderer->cache, drawn);
    return drawn;
}
