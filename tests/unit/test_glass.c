/* The waves on a clear liquid add no volume. */
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "render/passes/glass/vessel.h"

enum { STEPS = 400 };

static View *shaken_view(const char *mesh) {
    char text[400];
    snprintf(text, sizeof text,
             "{\"objects\": {\"it\": {\"type\": \"container\", \"mesh\": \"%s\", \"scale\": [1.3, 1, 1],"
             "\"material\": {\"style\": \"clear\"}}}}",
             mesh);

    Error error;
    cJSON *document = cJSON_Parse(text);
    Scene *scene = scene_parse(document, &(SceneOrigin){0}, &error);
    assert_non_null(scene);

    View *view = view_of_scene(scene, &error);
    ((ContainerView *)view->items[0].data)->agitation = 1;

    scene_destroy(scene);
    cJSON_Delete(document);
    return view;
}

/* Sums the surface's height over a fine grid, and gives its mean and its greatest. The true level is y = 0.
 */
static void measure(const Vessel *vessel, bool is_round, double *mean, double *greatest) {
    double sum = 0, count = 0;
    *greatest = 0;

    for (int i = 0; i < STEPS * STEPS; i++) {
        int column = i % STEPS, row = i / STEPS;
        double x = 2 * (column + 0.5) / STEPS - 1, z = 2 * (row + 0.5) / STEPS - 1;
        if (is_round && x * x + z * z > 1)
            continue;

        Vector point = {1.3 * x, 0, z};
        double height = -plane_at(vessel->level, point);
        for (int k = 0; k < WAVE_COUNT; k++)
            height += vessel->waves[k].height * sin(plane_at(vessel->waves[k].phase, point));

        sum += height;
        count++;
        *greatest = fmax(*greatest, fabs(height));
    }
    *mean = sum / count;
}

static void free_forms(Cache *cache) {
    while (cache->entries) {
        Cached *entry = cache->entries;
        cache->entries = entry->next;
        free(entry->notes);
        free(entry);
    }
}

static void test_waves_add_no_volume(void **unused) {
    for (int is_round = 0; is_round < 2; is_round++) {
        View *view = shaken_view(is_round ? "cylinder" : "box");
        Projection projection;
        projection_init(&projection, view, 64, 64);
        Cache cache = {0};
        Buffer memory = {0};

        for (int frame = 0; frame < 5; frame++) {
            view->time = 0.13 * frame;
            const Vessel *vessel = vessel_make(&memory, &cache, &projection, view, &view->items[0]);

            double mean, greatest;
            measure(vessel, is_round, &mean, &greatest);
            assert_true(greatest > 0.01);
            assert_near(mean, 0, 1e-4);
        }

        buffer_free(&memory);
        free_forms(&cache);
        view_destroy(view);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(test_waves_add_no_volume)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
