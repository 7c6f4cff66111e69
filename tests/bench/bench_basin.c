/* bench_basin COLUMNS ROWS: milliseconds for a basin's tick, impact and buffer, and for a tick in a downpour.
 * Prints JSON. */
#include <stdio.h>
#include <string.h>

#include "base/system.h"
#include "scene/view.h"
#include "timing.h"

enum { ROUNDS = 201, RUN_IN_TICKS = 100 };

static cJSON *parse(const char *text) {
    Error error;
    return json_parse((const uint8_t *)text, strlen(text), &error);
}

static Scene *make_scene(const char *columns, const char *rows, int rain) {
    char text[200];
    snprintf(text, sizeof text, "{\"objects\":{\"b\":{\"type\":\"basin\",\"cells\":[%s,%s],\"rain\":%d}}}",
             columns, rows, rain);

    Error error;
    cJSON *json = parse(text);
    Scene *scene = scene_parse(json, &(SceneOrigin){0}, &error);
    cJSON_Delete(json);
    if (!scene)
        exit(1);
    return scene;
}

/* The narrowest there is, which reaches every mode. */
static void strike(Scene *scene) {
    Object *basin = scene->objects[0];
    double impact[IMPACT_BYTES / sizeof(double)];
    Error error;
    cJSON *json = parse("{\"x\":0.3,\"z\":0.2,\"radius\":0,\"impulse\":-0.1}");
    if (!fields_parse(basin->type->impact_fields, json, NULL, impact, &error))
        exit(1);
    cJSON_Delete(json);

    basin->type->impact(basin, scene, impact);
    scene_settle(scene);
}

static void tick(Scene *scene) {
    scene_advance(scene, 1);
    if (!scene->awake)
        exit(1); /* sleeping water is not stepped, so it must not be timed */
}

static void read_buffer(Scene *scene) {
    Error error;
    View *view = view_of_buffers(scene, &error);
    Displacement displacement;
    if (!view || !view->items[0].type->displacement(&view->items[0], view, &displacement))
        exit(1);

    free(displacement.values);
    view_destroy(view);
}

static double median_ms(void (*action)(Scene *), Scene *scene) {
    double seconds[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        double start = system_now();
        action(scene);
        seconds[round] = system_now() - start;
    }
    return 1e3 * median(seconds, ROUNDS);
}

int main(int argc, char **argv) {
    if (argc != 3)
        return 2;

    Scene *dry = make_scene(argv[1], argv[2], 0);
    double impact_ms = median_ms(strike, dry);
    double tick_ms = median_ms(tick, dry);
    double buffer_ms = median_ms(read_buffer, dry);
    scene_destroy(dry);

    Scene *wet = make_scene(argv[1], argv[2], 1000);
    scene_advance(wet, RUN_IN_TICKS);
    double rain_ms = median_ms(tick, wet);
    scene_destroy(wet);

    printf("{\"tick\":%f,\"impact\":%f,\"buffer\":%f,\"rain\":%f}\n", tick_ms, impact_ms, buffer_ms, rain_ms);
    return 0;
}
