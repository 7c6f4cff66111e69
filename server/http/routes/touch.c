/* Places in the frame: what is drawn at one, and touching it. A touch is journalled as the impacts that it
 * makes. */
#include <stdlib.h>

#include "http/request.h"
#include "render/pick.h"

static const Field touch_fields[] = {SPOT_FIELDS(Spot), {0}};

/* Its object's name, and the place in the world. */
static void describe_hit(const Hit *hit, const Sightline *sight, cJSON *json) {
    if (!hit->object) {
        cJSON_AddNullToObject(json, "object");
        return;
    }

    double point[3];
    vector_put(point, sight_point(sight, hit->distance));
    cJSON_AddStringToObject(json, "object", hit->object->name);
    json_add(json, "point", cJSON_CreateDoubleArray(point, 3));
}

static cJSON *begin_answer(const Request *request) {
    cJSON *answer = cJSON_CreateObject();
    cJSON_AddNumberToObject(answer, "tick", (double)request->scene->tick);
    return answer;
}

static bool reply_hits(Request *request, const Pick *pick) {
    cJSON *answer = begin_answer(request);
    cJSON *hits = cJSON_AddArrayToObject(answer, "hits");
    for (size_t i = 0; i < pick->count; i++) {
        cJSON *hit = cJSON_CreateObject();
        describe_hit(&pick->hits[i], &pick->sight, hit);
        json_push(hits, hit);
    }

    reply_tick_header(request, request->scene->tick);
    return reply_json(request, answer);
}

static bool get_pick(Request *request) {
    const Query *query = &request->query;
    Pick pick;
    bool answered =
        pick_find(&pick, request->scene, &(Spot){query->u, query->v, query->aspect}, &request->error);
    if (answered)
        answered = reply_hits(request, &pick);

    free(pick.hits);
    return answered;
}

/* The request's `json` becomes the commands. */
static bool apply_touch(Request *request, const Pick *pick) {
    cJSON_Delete(request->json);
    request->json = cJSON_CreateArray();
    if (!request->json)
        return error_no_memory(&request->error);

    Hit hit = touch_resolve(pick, request->scene, request->json);
    cJSON *answer = begin_answer(request);
    describe_hit(&hit, &pick->sight, answer);

    CommandResults results;
    if (hit.object && !request_apply(request, request->json, &results)) {
        request->error.pointer[0] = '\0'; /* it leads into commands that the client never saw */
        cJSON_Delete(answer);
        return false;
    }
    return reply_json(request, answer);
}

static bool post_touch(Request *request) {
    if (!body_require_json(request))
        return false;

    Spot spot;
    if (!fields_parse(touch_fields, request->json, NULL, &spot, &request->error))
        return false;

    Pick pick;
    bool answered = pick_find(&pick, request->scene, &spot, &request->error);
    if (answered)
        answered = apply_touch(request, &pick);

    free(pick.hits);
    return answered;
}

const Route touch_routes[] = {
    {"POST", SCENE_PATH "/touch", post_touch, ROUTE_SCENE | ROUTE_JSON | ROUTE_SLOW, .permission = MAY_TOUCH,
     .id = "touch", .summary = "Disturb what is drawn at a place in the frame.", .body = "touch",
     .body_fields = touch_fields, .answer = "touched"},
    {"GET", SCENE_PATH "/pick", get_pick, ROUTE_SCENE | ROUTE_SLOW, QUERY(SPOT_FIELDS(Query)),
     .permission = MAY_WATCH, .id = "pick",
     .summary = "The objects that are drawn at a place in the frame, front to back.", .answer = "picked",
     .headers = "Slosh-Tick"},
    {0},
};
