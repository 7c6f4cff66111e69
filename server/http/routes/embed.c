/* What other sites embed: the script that defines <slosh-view>, and a page that holds one. */
#include <assert.h>
#include <string.h>

#include "base/embedded.h"
#include "http/request.h"

/* Unlike the viewer's, it has no frame-ancestors. Older browsers do not take 'self' to include sockets. */
#define PAGE_POLICY "default-src 'self'; connect-src 'self' ws: wss:; base-uri 'none'"

static bool get_script(Request *request) {
    const EmbeddedFile *file = embedded_find("clients/web/", "embed.js");
    assert(file);

    /* A page that is isolated from other origins loads only what says so. */
    reply_header(request, "Cross-Origin-Resource-Policy", "cross-origin");
    return reply_bytes(request, "text/javascript; charset=utf-8", file->data, file->size);
}

/* The scene is not looked up: the page needs no token, and in a cluster any node serves it. Its addresses are
 * relative, so that it works under a proxy's prefix. A name has no character that HTML treats specially, and
 * the query is left to embed-page.js. */
static bool get_page(Request *request) {
    bool ends_with_slash = request->path[strlen(request->path) - 1] == '/';
    const char *root = ends_with_slash ? "../.." : "..";
    const char *name = request->scene_name;

    reply_header(request, "Content-Security-Policy", PAGE_POLICY);
    request->media_type = "text/html; charset=utf-8";

    Buffer *page = &request->text;
    buffer_text(page, "<!doctype html>\n<html lang=\"en\">\n");
    buffer_text(page, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n");
    buffer_text(page, "<meta name=\"referrer\" content=\"no-referrer\">\n");
    buffer_printf(page, "<title>%s</title>\n", name);
    buffer_printf(page, "<link rel=\"icon\" href=\"%s/viewer/logo.svg\">\n", root);
    buffer_printf(page, "<link rel=\"stylesheet\" href=\"%s/viewer/embed-page.css\">\n", root);
    buffer_printf(page, "<slosh-view src=\"%s/v1/scenes/%s\"></slosh-view>\n", root, name);
    buffer_printf(page, "<script src=\"%s/viewer/embed-page.js\"></script>\n", root);
    buffer_printf(page, "<script src=\"%s/embed.js\"></script>\n", root);
    return true;
}

static const char *const autoplay_choices[] = {"auto", "always", "never", NULL};

const Route embed_routes[] = {
    {"GET", "/embed.js", get_script, ROUTE_PUBLIC | ROUTE_ANY_ORIGIN | ROUTE_CACHE_BUSTERS,
     .id = "getEmbedScript", .summary = "The script that defines <slosh-view>.", .answer = "text/javascript"},
    {"GET", "/embed/{scene}", get_page, ROUTE_PUBLIC | ROUTE_CACHE_BUSTERS,
     QUERY(KEY_FPS, KEY_QUALITY, KEY_AUTOPLAY(autoplay_choices)), .id = "getEmbedPage",
     .summary = "A bare, transparent page that shows the scene, for an iframe or OBS.",
     .answer = "text/html"},
    {0},
};
