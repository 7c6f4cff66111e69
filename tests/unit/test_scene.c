/* Stopping a step, estimating one, and views between ticks. */
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/deadline.h"
#include "base/limits.h"
#include "check.h"
#include "scene/playback.h"
#include "scene/snapshot.h"

/* Single quotes stand for double ones. */
static Scene *try_scene(const char *text, Error *error) {
    char *json = strdup(text);
    for (char *quote = strchr(json, '\''); quote; quote = strchr(quote, '\''))
        *quote = '"';

    cJSON *document = cJSON_Parse(json);
    assert_non_null(document);
    Scene *scene = scene_parse(document, &(SceneOrigin){0}, error);

    cJSON_Delete(document);
    free(json);
    return scene;
}

static Scene *scene_of(const char *text) {
    Error error;
    Scene *scene = try_scene(text, &error);
    if (!scene)
        fail_msg("%s: %s", error.pointer, error.detail);
    return scene;
}

/* A snapshot holds the document, the camera's framing and all motion. */
static void assert_same_scenes(const Scene *a, const Scene *b) {
    Buffer first = {0};
    Buffer second = {0};
    snapshot_write(a, true, &first);
    snapshot_write(b, true, &second);

    assert_int_equal(first.size, second.size);
    assert_memory_equal(first.data, second.data, first.size);
    buffer_free(&first);
    buffer_free(&second);
}

/* Every operation, on objects that are there from the start and on those that the timeline makes. */
static const char busy_scene[] =
    "{'loop': 1, 'objects': {"
    "  'w': {'type': 'water', 'position': [0, -2.5]},"
    "  'jar': {'type': 'container', 'mesh': 'box', 'wobble': {'model': 'physical'}},"
    "  'sign': {'type': 'sprite'},"
    "  'crate': {'type': 'body', 'size': 1, 'position': [2, 1]},"
    "  'brief': {'type': 'body', 'position': [5, 1], 'lifetime': 0.5}},"
    "'timeline': ["
    "  {'at': 0.1, 'op': 'impact', 'object': 'w', 'x': 1},"
    "  {'at': 0.1, 'op': 'transform', 'object': 'jar', 'position': [1, 1], 'duration': 0.4},"
    "  {'at': 0.3, 'op': 'put', 'object': 'ball', 'value': {'type': 'body', 'position': [-2, 0.6]}},"
    "  {'at': 0.4, 'op': 'delete', 'object': 'sign'},"
    "  {'at': 0.6, 'op': 'transform', 'object': 'jar', 'position': [0, 0], 'rotation': 20},"
    "  {'at': 0.7, 'op': 'patch', 'object': 'w', 'value': {'springs': 33}},"
    "  {'at': 0.9, 'op': 'reset', 'object': 'crate'}]}";

static void *cancel_soon(void *deadline) {
    usleep(100000);
    deadline_cancel(deadline, "the test says so");
    return NULL;
}

static void a_stopped_step_changes_nothing(void **unused) {
    static SplashLog heard, heard_by_twin;
    Scene *scene = scene_of(busy_scene);
    Scene *twin = scene_of(busy_scene);
    scene->splashes = &heard;
    twin->splashes = &heard_by_twin;
    scene_advance(scene, 10);
    scene_advance(twin, 10);
    size_t bytes_before = budget_used();

    Deadline deadline;
    deadline_start(&deadline);
    deadline_adopt(&deadline);
    pthread_t canceller;
    pthread_create(&canceller, NULL, cancel_soon, &deadline);
    Error error;
    assert_false(scene_try_advance(scene, UINT64_C(1) << 40, &error));
    pthread_join(canceller, NULL);

    assert_non_null(strstr(error.detail, "the test says so"));
    assert_int_equal(budget_used(), bytes_before);
    assert_same_scenes(scene, twin);
    assert_int_equal(heard.count, 1);
    assert_true(heard.ring[0].tick == 5 && heard.ring[1].tick == 0);

    /* scene_advance plays every command, though the deadline has passed. */
    scene_advance(scene, 120);
    deadline_adopt(NULL);
    assert_true(scene_try_advance(twin, 120, &error));
    assert_same_scenes(scene, twin);
    assert_non_null(scene_find(scene, "ball"));
    assert_int_equal(heard.count, heard_by_twin.count);

    scene_destroy(scene);
    scene_destroy(twin);
}

static void cancel_now(Scene *scene, void *deadline) {
    deadline_cancel(deadline, "the test says so");
}

static void a_command_that_is_cut_off_undoes_its_tick(void **unused) {
    Scene *scene = scene_of(busy_scene);
    Scene *twin = scene_of(busy_scene);
    scene_advance(scene, 14);
    scene_advance(twin, 14);

    Deadline deadline;
    deadline_start(&deadline);
    deadline_adopt(&deadline);
    Error error;
    assert_false(scene_try_watched_tick(scene, &(TickWatcher){cancel_now, &deadline}, &error));
    deadline_adopt(NULL);
    assert_same_scenes(scene, twin);

    int64_t budget = limits[LIMIT_MEMORY_BYTES].value;
    limits[LIMIT_MEMORY_BYTES].value = (int64_t)budget_used();
    assert_false(scene_try_advance(scene, 2, &error));
    limits[LIMIT_MEMORY_BYTES].value = budget;
    assert_int_equal(error.kind, ERROR_UNAVAILABLE);
    assert_string_equal(error.pointer, "/timeline/2/value");
    assert_same_scenes(scene, twin);

    assert_true(scene_try_advance(scene, 1, &error));
    assert_non_null(scene_find(scene, "ball"));
    scene_destroy(scene);
    scene_destroy(twin);
}

static void a_stopped_document_is_not_read(void **unused) {
    size_t bytes_before = budget_used();
    Deadline deadline;
    deadline_start(&deadline);
    deadline_cancel(&deadline, "the test says so");
    deadline_adopt(&deadline);

    Error error;
    assert_null(try_scene("{'objects': {'w': {'type': 'water'}}}", &error));
    assert_null(try_scene("{'timeline': [{'at': 1, 'op': 'put', 'object': 'w', 'value': {'type': 'water'}}]}",
                          &error));
    assert_non_null(strstr(error.detail, "the test says so"));

    deadline_adopt(NULL);
    assert_int_equal(budget_used(), bytes_before);
}

static const char mesh_swaps[] =
    "{'loop': 0.04, 'objects': {'s': {'type': 'pattern'}}, 'timeline': ["
    "  {'at': 0.02, 'op': 'patch', 'object': 's', 'value': {'mesh': {'shape': 'plane', 'segments': 100}}},"
    "  {'at': 0.04, 'op': 'patch', 'object': 's', 'value': {'mesh': {'shape': 'plane', 'segments': 101}}}]}";

static void a_timeline_keeps_its_meshes_or_counts_them(void **unused) {
    size_t bytes_before = budget_used();
    Scene *keeping = scene_of(mesh_swaps);
    size_t bytes_kept = budget_used();
    double work_when_kept = scene_work(keeping, 100);

    /* With no memory for another mesh, it can only play by using those that it has. */
    int64_t budget = limits[LIMIT_MEMORY_BYTES].value;
    Error error;
    limits[LIMIT_MEMORY_BYTES].value = (int64_t)bytes_kept + 100000;
    assert_true(scene_try_advance(keeping, 100, &error));
    size_t mesh_bytes = scene_find(keeping, "s")->assets[0]->charged;
    scene_destroy(keeping);
    assert_int_equal(budget_used(), bytes_before);

    limits[LIMIT_MEMORY_BYTES].value = (int64_t)(3 * mesh_bytes);
    Scene *building = scene_of(mesh_swaps);
    assert_true(scene_work(building, 100) > work_when_kept + 100.0 * (double)mesh_bytes);
    assert_true(scene_try_advance(building, 4, &error));
    limits[LIMIT_MEMORY_BYTES].value = budget;
    scene_destroy(building);
}

static void a_step_that_looks_too_costly_gets_a_trial(void **unused) {
    static const char calming[] =
        "{'objects': {'w': {'type': 'water'}, 'b': {'type': 'body', 'position': [20, 0]}},"
        "'timeline': [{'at': 1, 'op': 'impact', 'object': 'w', 'x': 0}]}";
    const uint64_t ticks = UINT64_C(1) << 40;
    Scene *scene = scene_of(calming);
    Scene *twin = scene_of(calming);
    assert_true(scene_work(scene, (double)ticks) > (double)limit_of(LIMIT_WORK));

    Error error;
    assert_true(scene_try_advance_within_limit(scene, ticks, &error));
    scene_advance(twin, ticks);
    assert_same_scenes(scene, twin);
    scene_destroy(scene);
    scene_destroy(twin);

    scene = scene_of(busy_scene);
    twin = scene_of(busy_scene);
    assert_false(scene_try_advance_within_limit(scene, ticks, &error));
    assert_non_null(strstr(error.detail, "--max-work"));
    assert_same_scenes(scene, twin);
    scene_destroy(scene);
    scene_destroy(twin);
}

static double work_of(const char *text, double ticks) {
    Scene *scene = scene_of(text);
    double work = scene_work(scene, ticks);
    scene_destroy(scene);
    return work;
}

#define FINE_WATER "{'type': 'water', 'springs': 60000}"
#define PUT_AT(seconds) "{'at': " #seconds ", 'op': 'put', 'object': 'w', 'value': " FINE_WATER "}"
#define DELETE_AT(seconds) "{'at': " #seconds ", 'op': 'delete', 'object': 'w'}"

static void an_object_counts_only_while_it_exists_and_may_move(void **unused) {
    /* At 50 ticks a second, each of these has the water for that many ticks of the 10,000. */
    const struct {
        const char *scene;
        double ticks;
    } cases[] = {
        {"{'timeline': [" PUT_AT(100) "]}", 5000},
        {"{'timeline': [" PUT_AT(1) "," DELETE_AT(21) "," PUT_AT(500) "]}", 1000},
        {"{'loop': 50, 'timeline': [" PUT_AT(1) "," DELETE_AT(11) "]}", 2000},
        {"{'loop': 50, 'timeline': [" DELETE_AT(5) "," PUT_AT(45) "]}", 1750},
        {"{'objects': {'w': " FINE_WATER
         "}, 'timeline': [{'at': 0, 'op': 'impact', 'object': 'w', 'x': 0}," DELETE_AT(60) "]}",
         3000},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_near(work_of(cases[i].scene, 10000) / 60000, cases[i].ticks, 0.05 * cases[i].ticks);

    double beside_a_glide = work_of(
        "{'objects': {'w': " FINE_WATER ", 's': {'type': 'sprite'}},"
        "'timeline': [{'at': 0, 'op': 'transform', 'object': 's', 'position': [1, 0], 'duration': 999}]}",
        10000);
    assert_true(beside_a_glide < 10000 * 100);
}

static const ViewItem *item_of(const View *view, const char *name) {
    for (size_t i = 0; i < view->item_count; i++) {
        if (strcmp(view->items[i].name, name) == 0)
            return &view->items[i];
    }
    return NULL;
}

static void views_between_ticks_move_evenly_and_never_smear(void **unused) {
    Scene *scene = scene_of(
        "{'tick_rate': 10, 'objects': {'glider': {'type': 'sprite'}, 'jumper': {'type': 'sprite'},"
        "  'leaver': {'type': 'sprite'},"
        "  'shot': {'type': 'body', 'motion': 'kinematic', 'velocity': [10, 0], 'lifetime': 0.6}},"
        "'timeline': ["
        "  {'at': 0, 'op': 'transform', 'object': 'glider', 'position': [6, 0], 'rotation': 90, 'scale': 3,"
        "   'duration': 2},"
        "  {'at': 0.3, 'op': 'transform', 'object': 'jumper', 'position': [100, 0]},"
        "  {'at': 0.4, 'op': 'delete', 'object': 'leaver'},"
        "  {'at': 0.5, 'op': 'put', 'object': 'comer', 'value': {'type': 'sprite', 'position': [7, 0]}}]}");
    Playback playback = {.scene = scene};

    enum { FPS = 70 };
    for (int frame = 0; frame < FPS; frame++) {
        double time = (double)frame / FPS;
        Error error;
        View *view = playback_view(&playback, time, true, &error);
        assert_non_null(view);
        assert_near(view->time, time, 1e-12);

        const Pose *glider = &item_of(view, "glider")->pose;
        assert_near(glider->position[0], 3 * time, 1e-9);
        assert_near(glider->scale[0], 1 + time, 1e-9);
        assert_near(2 * asin(glider->rotation[2]), time * M_PI / 4, 1e-9);

        assert_near(item_of(view, "jumper")->pose.position[0], frame >= 21 ? 100 : 0, 0);
        assert_int_equal(item_of(view, "leaver") != NULL, frame < 28);
        assert_int_equal(item_of(view, "comer") != NULL, frame >= 35);
        assert_int_equal(item_of(view, "shot") != NULL, frame < 42);
        if (frame < 42)
            assert_near(item_of(view, "shot")->pose.position[0], 10 * time, 1e-9);
        view_destroy(view);
    }

    playback_free(&playback);
    scene_destroy(scene);
}

static void playback_leaves_the_simulation_as_it_is(void **unused) {
    Scene *scene = scene_of(busy_scene);
    Scene *twin = scene_of(busy_scene);
    Playback playback = {.scene = scene};

    Error error;
    for (int frame = 0; frame <= 60; frame++)
        view_destroy(playback_view(&playback, frame / 30.0, false, &error));
    scene_advance(twin, 100);
    assert_same_scenes(scene, twin);

    playback_free(&playback);
    scene_destroy(scene);
    scene_destroy(twin);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stopped_step_changes_nothing),
        cmocka_unit_test(a_command_that_is_cut_off_undoes_its_tick),
        cmocka_unit_test(a_stopped_document_is_not_read),
        cmocka_unit_test(a_timeline_keeps_its_meshes_or_counts_them),
        cmocka_unit_test(a_step_that_looks_too_costly_gets_a_trial),
        cmocka_unit_test(an_object_counts_only_while_it_exists_and_may_move),
        cmocka_unit_test(views_between_ticks_move_evenly_and_never_smear),
        cmocka_unit_test(playback_leaves_the_simulation_as_it_is),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
