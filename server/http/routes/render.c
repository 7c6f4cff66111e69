/* Pictures, clips and sprite sheets of a scene that is made for the purpose: from a body, an example, a
 * document in the query, or a copy of a live scene's document. */
#include <stdio.h>
#include <string.h>
#include <xxhash.h>

#include "http/request.h"
#include "media/image/sheet.h"
#include "scene/examples.h"
#include "scene/patch.h"

#define SHEET_FILE "sheet.png"

/* For an answer that only a new release can change. */
#define KEEP_FOR_AN_HOUR "max-age=3600"

static bool is_get(const Request *request) {
    return strcmp(request->route->method, "GET") == 0;
}

/* What is asked for */

static bool asks_for_clip(const Query *query) {
    return field_given(query->duration) || field_given(query->fps) || query->loop;
}

static bool refuse_clip(const OutputFormat *format, Error *error) {
    Buffer formats = {0};
    format_list(FORMATS_WITH_CLIPS, &formats);
    error_format(
        error, ERROR_MALFORMED,
        "in the query: duration, fps and loop are for clips, and a %s is one picture; use /v1/" SHEET_FILE
        ", or %s",
        format->name, formats.failed ? "another format" : (const char *)formats.data);
    buffer_free(&formats);
    return false;
}

static bool read_spec(Request *request, ExportSpec *spec) {
    const Query *query = &request->query;
    const OutputFormat *format = request->route->format;
    *spec = (ExportSpec){
        .is_clip = asks_for_clip(query) || !format->encode,
        .reel = {.start = query->time,
                 .duration = field_given(query->duration) ? query->duration : 0,
                 .fps = field_given(query->fps) ? query->fps : format_usual_fps(format),
                 .loop = query->loop,
                 .budgeted = true},
    };

    if (spec->is_clip && !format->clip)
        return refuse_clip(format, &request->error);
    if (!format_check_fps(format, spec->reel.fps, &request->error))
        return query_refuse(request);
    return frames_read_spec(request, &spec->frame);
}

/* Names the live scene, if there is one, so that it is locked for the handler. */
static bool choose_source(Request *request) {
    const Query *query = &request->query;
    int sources = (*query->example != '\0') + (*query->scene != '\0') + (query->document != NULL);
    if (sources != 1)
        return error_set(&request->error, ERROR_MALFORMED,
                         "in the query: give exactly one of example=, scene= and document=");
    if (!*query->scene)
        return true;

    if (!text_check_name(query->scene, "scene", &request->error))
        return query_refuse(request);
    text_copy(request->scene_name, NAME_SIZE, query->scene);
    return true;
}

/* The scene */

static Scene *read_document(Request *request) {
    const char *text = request->query.document;
    Error *error = &request->error;
    cJSON *document = json_parse((const uint8_t *)text, strlen(text), error);
    if (document)
        return settings_parse_scene(document, &(SceneOrigin){0}, &request->query.settings, error);

    if (error->kind == ERROR_MALFORMED)
        error_format(error, ERROR_MALFORMED, "in the query: document: %s", error->detail);
    return NULL;
}

/* With an example, a body is a patch to it. */
static Scene *read_body(Request *request) {
    const Query *query = &request->query;
    Error *error = &request->error;
    if (query->settings.count == 0)
        return scenes_read_body(request, NULL);
    if (*query->example && !request->json)
        return settings_load_example(query->example, &query->settings, error);
    if (!body_require_json(request))
        return NULL;

    if (!*query->example) {
        cJSON *document = request->json;
        request->json = NULL;
        return settings_parse_scene(document, &(SceneOrigin){0}, &query->settings, error);
    }

    cJSON *example = example_source(query->example, error);
    if (!example)
        return NULL;

    cJSON *document = patch_document(example, NULL, request->json);
    if (!document) {
        error_no_memory(error);
        return NULL;
    }
    return settings_parse_scene(document, &(SceneOrigin){.loader = &example_art}, &query->settings, error);
}

static Scene *read_source(Request *request) {
    const Query *query = &request->query;
    if (!is_get(request))
        return read_body(request);
    if (request->live)
        return settings_parse_copy(&request->copy, &query->settings, &request->error);
    if (query->document)
        return read_document(request);
    return settings_load_example(query->example, &query->settings, &request->error);
}

/* NULL also if the clip would be too much. */
static Scene *make_scene(Request *request, const ExportSpec *spec) {
    Scene *scene = read_source(request);
    if (!scene || export_check(scene, spec, &request->error))
        return scene;

    scene_destroy(scene);
    return NULL;
}

/* Sharing and caching */

static void append_text(Buffer *out, const char *text) {
    buffer_block(out, text, strlen(text));
}

/* A live scene counts by its content, so that neither its clock nor a touch has it drawn again. */
static void describe_source(const Request *request, Buffer *out) {
    const Query *query = &request->query;
    append_text(out, query->example);
    append_text(out, query->document ? query->document : "");

    buffer_u64(out, query->settings.count);
    for (size_t i = 0; i < query->settings.count; i++) {
        append_text(out, query->settings.items[i].path);
        append_text(out, query->settings.items[i].value);
    }

    if (!request->live)
        return;
    const AssetSet *assets = &request->copy.assets;
    json_print(request->copy.document, out);
    for (size_t i = 0; i < assets->count; i++)
        buffer_append(out, &assets->items[i].asset->key, sizeof(AssetKey));
}

static bool find_key(Request *request, const ExportSpec *spec, ExportKey *key) {
    const FrameSpec *frame = &spec->frame;
    const ReelSpec *reel = &spec->reel;
    int quality = request->route->format->lossy ? frame->quality : 0;
    double numbers[] = {frame->width, frame->height,  frame->samples, quality,   spec->is_clip,
                        reel->start,  reel->duration, reel->fps,      reel->loop};

    Buffer text = {0};
    append_text(&text, request->route->path);
    buffer_f64s(&text, numbers, COUNT_OF(numbers));
    describe_source(request, &text);

    bool described = !text.failed;
    XXH128_hash_t digest = XXH3_128bits(text.data, text.size);
    *key = (ExportKey){digest.low64, digest.high64};
    buffer_free(&text);
    if (!described)
        return request_refuse_unfinished(request);
    return true;
}

/* A cache that others use must not hand out what took a token. */
static const char *cache_control(const Request *request) {
    bool is_private = request->http->options.token != NULL;
    if (request->live)
        return is_private ? "private, no-cache" : "no-cache";
    return is_private ? "private, " KEEP_FOR_AN_HOUR : "public, " KEEP_FOR_AN_HOUR;
}

/* The tag is of the bytes, so it holds on every node, and across restarts. */
static void allow_caching(Request *request, uint64_t digest) {
    if (!is_get(request))
        return;

    snprintf(request->etag, ETAG_SIZE, "\"%016llx\"", (unsigned long long)digest);
    request->cache_control = cache_control(request);
}

/* The answer */

static bool describe_export(Request *request) {
    const Export *export = &request->export;
    request->media_type = request->route->format->media_type;
    allow_caching(request, export->digest);

    reply_tick_header(request, request->frame->tick);
    reply_header(request, "Slosh-Frames", "%ld", export->frame_count);
    if (*export->loop.restless)
        reply_header(request, "Slosh-Seam", "%.3g; object=%s", export->loop.seam, export->loop.restless);
    return true;
}

static void on_export(ExportWaiter *waiter, const Export *export, const Error *error) {
    Request *request = REQUEST_OF(waiter, export_waiter);
    if (export) {
        request->export = *export;
        request->frame = export->file;
    } else {
        request->late_error = *error;
    }
    request_release(request);
}

static ExportWaiter *hold_for_export(Request *request) {
    request_hold(request);
    watch_add(request);
    request->before_sending = describe_export;
    request->export_waiter = (ExportWaiter){.done = on_export, .deadline = &request->deadline};
    return &request->export_waiter;
}

static bool share_export(Request *request, ExportKey key) {
    bool shared = exports_share(request->http->engine->exports, key, hold_for_export(request));
    if (!shared)
        request_release(request);
    return shared;
}

static bool order_export(Request *request, const ExportKey *key, const ExportSpec *spec) {
    if (!scope_begin_export(request))
        return false;

    Scene *scene = make_scene(request, spec);
    if (!scene)
        return false;

    Exports *exports = request->http->engine->exports;
    bool accepted = exports_order(exports, key, scene, spec, hold_for_export(request), &request->error);
    if (!accepted)
        request_release(request);
    return accepted;
}

static bool answer_with_file(Request *request) {
    ExportSpec spec;
    ExportKey key;
    if (!read_spec(request, &spec) || !find_key(request, &spec, &key))
        return false;

    if (share_export(request, key))
        return true;
    if (!request->on_worker)
        return request_move_to_worker(request);
    return order_export(request, &key, &spec);
}

static const char *animation_name(const Query *query) {
    if (*query->scene)
        return query->scene;
    return *query->example ? query->example : "clip";
}

static bool answer_with_atlas(Request *request) {
    if (!request->on_worker)
        return request_move_to_worker(request);

    ExportSpec spec;
    if (!read_spec(request, &spec))
        return false;
    if (!scope_begin_export(request))
        return false;

    Scene *scene = make_scene(request, &spec);
    if (!scene)
        return false;

    long count = reel_count_frames(scene, &spec.reel);
    scene_destroy(scene);
    SheetLayout layout;
    if (!sheet_lay_out(count, spec.frame.width, spec.frame.height, &layout, &request->error))
        return false;

    cJSON *atlas = sheet_atlas(&layout, spec.reel.fps, SHEET_FILE, animation_name(&request->query));
    if (!reply_document(request, atlas))
        return false;
    allow_caching(request, XXH3_64bits(request->text.data, request->text.size));
    return true;
}

/* A live scene is locked only while its document is copied. */
static bool answer_from_source(Request *request, Handler *answer) {
    if (!request->live)
        return answer(request);
    if (!request->on_worker)
        return request_move_to_worker(request);

    request->after_unlock = answer;
    return scene_copy_take(&request->copy, request->scene, &request->error);
}

static bool get_file(Request *request) {
    return answer_from_source(request, answer_with_file);
}

static bool get_atlas(Request *request) {
    return answer_from_source(request, answer_with_atlas);
}

static bool post_file(Request *request) {
    ExportSpec spec;
    if (!read_spec(request, &spec))
        return false;

    if (spec.is_clip)
        return order_export(request, NULL, &spec);

    reply_header(request, "Slosh-Frames", "1");
    return frames_draw_once(request, read_body(request), &spec.frame);
}

enum {
    GET_FLAGS = ROUTE_SETS_FIELDS | ROUTE_SCENE | ROUTE_CACHE_BUSTERS,
    POST_FLAGS = ROUTE_SETS_FIELDS | ROUTE_JSON | ROUTE_BODY_OPTIONAL | ROUTE_SLOW,
};

static const Field get_keys[] = {KEY_EXAMPLE, KEY_SCENE, KEY_DOCUMENT, STILL_KEYS, KEY_TIME, CLIP_KEYS, {0}};
static const Field post_keys[] = {STILL_KEYS, KEY_TIME, KEY_EXAMPLE, CLIP_KEYS, {0}};

#define FILE_HEADERS "Slosh-Tick Slosh-Frames Slosh-Seam?"

const Route render_routes[] = {
    {"GET", "/v1/render.", get_file, ROUTE_EACH_OUTPUT | GET_FLAGS, get_keys, choose_source,
     .permission = MAY_WATCH, .id = "getRender",
     .summary = "Draw an example, a copy of a scene, or a document, with fields set from the query.",
     .statuses = "200 304", .headers = FILE_HEADERS " ETag"},
    {"POST", "/v1/render.", post_file, ROUTE_EACH_OUTPUT | POST_FLAGS, post_keys, .id = "render",
     .summary = "Draw a document. Nothing is kept.", .body = "scene", .headers = FILE_HEADERS},

    {"GET", "/v1/" SHEET_FILE, get_file, GET_FLAGS, get_keys, choose_source, .format = &sheet_format,
     .permission = MAY_WATCH, .id = "getSheet", .summary = "A clip's frames side by side, as a sprite sheet.",
     .answer = "image/png", .statuses = "200 304", .headers = FILE_HEADERS " ETag"},
    {"POST", "/v1/" SHEET_FILE, post_file, POST_FLAGS, post_keys, .format = &sheet_format,
     .id = "renderSheet", .summary = "A document's sprite sheet.", .body = "scene", .answer = "image/png",
     .headers = FILE_HEADERS},

    {"GET", "/v1/sheet.json", get_atlas, GET_FLAGS, get_keys, choose_source, .format = &sheet_format,
     .permission = MAY_WATCH, .id = "getAtlas",
     .summary = "Where the frames lie in the sheet of the same query, for Phaser and Pixi.",
     .answer = "atlas", .statuses = "200 304", .headers = "ETag"},
    {"POST", "/v1/sheet.json", answer_with_atlas, POST_FLAGS, post_keys, .format = &sheet_format,
     .id = "renderAtlas", .summary = "The atlas of a document's sprite sheet.", .body = "scene",
     .answer = "atlas"},
    {0},
};
