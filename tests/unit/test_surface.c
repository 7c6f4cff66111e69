/* A surface's vertices: in ranges, their cost, and stopping them. */
#include <stdlib.h>

#include "base/deadline.h"
#include "check.h"
#include "scene/types/surface.h"
#include "scene/view.h"

enum { VERTICES = 101 * 101 };

static Scene *scene;
static View *view;

static int make_surface(void **unused) {
    cJSON *document = cJSON_Parse("{\"objects\": {\"s\": {\"type\": \"surface\","
                                  " \"mesh\": {\"shape\": \"plane\", \"segments\": 100}}}}");
    Error error;
    scene = scene_parse(document, &(SceneOrigin){0}, &error);
    cJSON_Delete(document);
    assert_non_null(scene);

    view = view_of_scene(scene, &error);
    assert_non_null(view);
    return 0;
}

static int free_surface(void **unused) {
    view_destroy(view);
    scene_destroy(scene);
    return 0;
}

static void any_range_agrees_with_the_buffer(void **unused) {
    enum { FIRST = 7777, COUNT = 1000 };
    static float vertices[COUNT][4];
    Displacement buffer;

    surface_vertex_range(view->items, view, FIRST, COUNT, vertices);
    assert_true(surface_type.displacement(view->items, view, &buffer));

    for (int i = 0; i < COUNT; i++)
        assert_true(vertices[i][1] == buffer.values[FIRST + i]);
    free(buffer.values);
}

static void the_estimates_know_its_size(void **unused) {
    const Object *surface = scene_find(scene, "s");

    assert_int_equal(surface_type.displacement_count(surface), VERTICES);
    assert_in_range(surface_type.displacement_work(surface), 100 * VERTICES, 400 * VERTICES);
}

static void a_cancelled_job_gets_no_buffer_and_no_mesh(void **unused) {
    Deadline deadline;
    deadline_start(&deadline);
    deadline_cancel(&deadline, "its client left");
    Displacement buffer = {0};
    Buffer mesh = {0};

    deadline_adopt(&deadline);
    bool gave_buffer = surface_type.displacement(view->items, view, &buffer);
    bool gave_mesh = surface_type.write_mesh(view->items, view, &mesh);
    deadline_adopt(NULL);

    assert_false(gave_buffer || gave_mesh);
    assert_null(buffer.values);
    assert_int_equal(mesh.size, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_range_agrees_with_the_buffer),
        cmocka_unit_test(the_estimates_know_its_size),
        cmocka_unit_test(a_cancelled_job_gets_no_buffer_and_no_mesh),
    };
    return cmocka_run_group_tests(tests, make_surface, free_surface);
}
