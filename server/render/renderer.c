/* A frame is drawn in this order: the background and the still items behind everything else, which are kept
 * as a layer from frame to frame; the rest of the scene, far to near; water; the foreground. */
#include "render/renderer.h"

#include <stdlib.h>
#include <xxhash.h>

#include "base/limits.h"
#include "media/image/srgb.h"
#include "render/order.h"

struct Renderer {
    GlContext gl;
    Programs programs;
    Cache cache;
    Buffer scratch;
    GLuint tables[TABLE_COUNT], stream;
};

Renderer *renderer_create(const char *device, RendererInfo *info, Error *error) {
    Renderer *renderer = calloc(1, sizeof *renderer);
    if (renderer ? !gl_open(&renderer->gl, device, error) : !error_no_memory(error)) {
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

bool renderer_check_work(const View *view, int width, int height, Error *error) {
    enum { TRIANGLE_WORK = 600, WATER_COPY_WORK = 1 };
    Projection projection;
    projection_init(&projection, view, width, height);
    double work = 0;
    for (const ViewItem *item = view->items; item < view->items + view->item_count; item++) {
        const Pass *pass = passes[pass_of(item)];
        PixelBox box = {width, height, 0, 0};
        projection_include(&projection, item, &box);
        work += pass->pixel_work * fmax(0, box.right - box.left) * fmax(0, box.bottom - box.top);
        work += item->assets[0] ? (double)TRIANGLE_WORK * item->assets[0]->mesh.triangle_count : 0;
        work += pass == &water_pass ? (double)WATER_COPY_WORK * width * height : 0;
    }
    return limit_check(LIMIT_WORK, work, ERROR_INVALID, error) ||
           error_invalid(error, "this frame is too much to draw: %s", error->detail);
}

static bool draw_entries(Drawing *drawing, const Entry *entries, size_t count) {
    for (size_t i = 0; i < count; i++) {
        if (!passes[entries[i].pass]->draw(drawing, entries[i].item))
            return false;
        drawing->twin = NULL;
    }
    return true;
}

static uint64_t hash_asset(const Asset *asset, uint64_t hash) {
    return asset ? XXH3_64bits_withSeed(&asset->key, sizeof asset->key, hash) : hash + 1;
}

static uint64_t layer_key(const Drawing *drawing, const Entry *entries, size_t count) {
    const Projection *projection = &drawing->projection;
    uint64_t hash = XXH3_64bits_withSeed(projection->matrix, sizeof projection->matrix, drawing->view->seed);
    hash = XXH3_64bits_withSeed(projection->eye, sizeof projection->eye, hash);
    hash = XXH3_64bits_withSeed(&drawing->view->background, offsetof(Background, image), hash);
    hash = hash_asset(drawing->view->background_image, hash);
    for (size_t i = 0; i < count; i++) {
        const ViewItem *item = entries[i].item;
        hash = XXH3_64bits_withSeed(item->config, item->type->config_size, hash);
        hash = XXH3_64bits_withSeed(&item->pose, sizeof item->pose, hash);
        for (size_t k = 0; k < OBJECT_ASSETS; k++)
            hash = hash_asset(item->assets[k], hash);
    }
    return hash | UINT64_C(1) << 63; /* never one of the fixed uses */
}

static bool draw_still_layer(Drawing *drawing, const Entry *entries, size_t count) {
    bool fresh;
    PixelBox whole = drawing_whole(drawing);
    Cached *layer =
        cache_target(drawing->cache, layer_key(drawing, entries, count), whole.right, whole.bottom, &fresh);
    if (!layer)
        return error_no_memory(drawing->error);
    if (fresh) {
        glBindFramebuffer(GL_FRAMEBUFFER, layer->framebuffer);
        if (!background_draw(drawing) || !draw_entries(drawing, entries, count))
            return false;
    }
    drawing_blit(layer, drawing->main, whole);
    drawing->twin = layer;
    return true;
}

static void begin_depth(Drawing *drawing, Cached *target) {
    cache_add_depth(target, drawing->projection.width, drawing->projection.height);
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    glDepthMask(GL_TRUE);
    glClear(GL_DEPTH_BUFFER_BIT);
    glDepthMask(GL_FALSE);
    glEnable(GL_DEPTH_TEST);
}

/* Multisampling is slow in software, so it covers only the box in which the items lie. */
static bool draw_multisampled(Drawing *drawing, const Entry *entries, size_t count) {
    PixelBox whole = drawing_whole(drawing), box = {whole.right, whole.bottom, 0, 0};
    for (size_t i = 0; i < count; i++)
        projection_include(&drawing->projection, entries[i].item, &box);
    if (box.left >= box.right || box.top >= box.bottom)
        return true;
    Cached *target = cache_target(drawing->cache, TARGET_MULTISAMPLED, whole.right, whole.bottom, NULL);
    if (!target)
        return error_no_memory(drawing->error);
    if (!program_use(drawing->programs, "screen", "", drawing->error))
        return false;
    glBindFramebuffer(GL_FRAMEBUFFER, target->framebuffer);
    uniform_sampler(drawing->programs, "source", 0);
    glBindTexture(GL_TEXTURE_2D, drawing->main->texture);
    drawing_narrow(drawing, drawing->clip = box);
    glDisable(GL_BLEND);
    drawing_quad();
    glEnable(GL_BLEND);
    begin_depth(drawing, target);
    drawing->multisampled = true;
    bool ok = draw_entries(drawing, entries, count);
    drawing_narrow(drawing, drawing->clip = whole);
    drawing_blit(target, drawing->main, box);
    return ok;
}

static bool draw_scene(Drawing *drawing, const Entry *entries, size_t count) {
    if (drawing->has_depth && drawing->samples > 1)
        return draw_multisampled(drawing, entries, count);
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    if (drawing->has_depth)
        begin_depth(drawing, drawing->main);
    return draw_entries(drawing, entries, count);
}

static bool draw_frame(Drawing *drawing, Entry *entries) {
    order_items(drawing, entries);
    size_t count = drawing->view->item_count, still = 0, scene = 0;
    for (; scene < count && entries[scene].traits.stage == STAGE_SCENE; scene++)
        still += still == scene && entries[scene].traits.still;
    glViewport(0, 0, drawing->projection.width, drawing->projection.height);
    drawing_narrow(drawing, drawing->clip = drawing_whole(drawing));
    glEnable(GL_BLEND);
    bool ok =
        draw_still_layer(drawing, entries, still) && draw_scene(drawing, entries + still, scene - still);
    glDisable(GL_DEPTH_TEST);
    glBindFramebuffer(GL_FRAMEBUFFER, drawing->main->framebuffer);
    return ok && draw_entries(drawing, entries + scene, count - scene);
}

static bool read_back(const View *view, Image *image, Error *error) {
    glReadPixels(0, 0, image->width, image->height, GL_RGBA, GL_UNSIGNED_BYTE, image->pixels);
    GLenum fault = glGetError();
    if (fault != GL_NO_ERROR)
        return error_set(error, fault == GL_OUT_OF_MEMORY ? ERROR_UNAVAILABLE : ERROR_INTERNAL,
                         "the driver could not draw a %dx%d frame (GL error 0x%x)", image->width,
                         image->height, fault);
    image->opaque = (view->background.top.a == 1 && view->background.bottom.a == 1) ||
                    (view->background_image && view->background_image->image.opaque);
    if (!image->opaque)
        srgb_unpremultiply(image->pixels, image_bytes(image) / 4);
    return true;
}

bool renderer_draw(Renderer *renderer, const View *view, int samples, Image *image, Error *error) {
    Drawing drawing = {.view = view,
                       .programs = &renderer->programs,
                       .cache = &renderer->cache,
                       .scratch = &renderer->scratch,
                       .tables = renderer->tables,
                       .stream = renderer->stream,
                       .samples = samples,
                       .error = error};
    projection_init(&drawing.projection, view, image->width, image->height);
    drawing.main = cache_target(&renderer->cache, TARGET_MAIN, image->width, image->height, NULL);
    Entry *entries = malloc((view->item_count + 1) * sizeof *entries);
    bool ok = drawing.main && entries ? draw_frame(&drawing, entries) && read_back(view, image, error)
                                      : error_no_memory(error);
    free(entries);
    for (int i = 0; !ok && i < 8; i++) /* a stale error must not fail the next frame */
        glGetError();
    cache_end_frame(&renderer->cache, ok);
    return ok;
}
