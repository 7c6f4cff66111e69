/* However a frame is cut into turns, its pixels are the same. */
#include <stdlib.h>
#include <string.h>

#include "check.h"
#include "render/pacer.h"
#include "render/renderer.h"
#include "scene/examples.h"

enum { SIDE = 300, WIDTH = 320, HEIGHT = 200 };

static PixelBox random_box(uint32_t *state) {
    int left = (int)chance(state, 0, SIDE), top = (int)chance(state, 0, SIDE);
    return (PixelBox){left, top, (int)chance(state, left, SIDE + 1), (int)chance(state, top, SIDE + 1)};
}

static bool holds(PixelBox box, int x, int y) {
    return x >= box.left && x < box.right && y >= box.top && y < box.bottom;
}

/* A pixel's history has one digit for each call that touched it, in order. */
static void touch(int history[SIDE][SIDE], PixelBox box, int call) {
    for (int y = box.top; y < box.bottom; y++) {
        for (int x = box.left; x < box.right; x++)
            history[y][x] = history[y][x] * 10 + call + 1;
    }
}

static void test_every_pixel_meets_every_call_once_and_in_order(void **unused) {
    enum { CALLS = 4 };
    static int history[SIDE][SIDE];
    uint32_t state = 1;

    for (int round = 0; round < 100; round++) {
        Area areas[CALLS];
        for (int call = 0; call < CALLS; call++)
            areas[call] =
                (Area){random_box(&state), round % 2 ? random_box(&state) : (PixelBox){0, 0, SIDE, SIDE}, 1};
        memset(history, 0, sizeof history);

        Pacer pacer = {0};
        do {
            pacer_begin_turn(&pacer, exp(chance(&state, 0, 11)));
            PixelBox band;
            for (int call = 0; call < CALLS; call++) {
                if (pacer_claim_band(&pacer, &areas[call], &band))
                    touch(history, band, call);
            }
            assert_true(pacer.spent <= fmax(pacer.allowance, 64 * 64));
        } while (!pacer_end_step(&pacer));

        for (int pixel = 0; pixel < SIDE * SIDE; pixel++) {
            int expected = 0;
            for (int call = 0; call < CALLS; call++) {
                if (holds(areas[call].bounds, pixel % SIDE, pixel / SIDE))
                    expected = expected * 10 + call + 1;
            }
            assert_int_equal(history[pixel / SIDE][pixel % SIDE], expected);
        }
    }
}

typedef struct {
    View *view;
    int samples;
    Image whole, cut;
    Painting *painting;
} Sitting;

static Image new_image(void) {
    return (Image){calloc((size_t)WIDTH * HEIGHT, 4), WIDTH, HEIGHT};
}

static View *view_of(Scene *scene) {
    Error error;
    assert_non_null(scene);
    View *view = view_at_time(scene, 1.3, false, &error);
    scene_destroy(scene);
    return view;
}

/* Drops, a body seen through clear water, a picture that is not opaque, and things in and across a tank. */
static View *tangled_view(void) {
    cJSON *document = cJSON_Parse(
        "{\"background\":\"#0000\",\"camera\":{\"position\":[0,3,9],\"target\":[0,0,0],\"height\":6},"
        "\"objects\":{"
        "\"lake\":{\"type\":\"water\",\"preset\":\"lake\",\"position\":[0,-2,0],\"width\":9,\"height\":2,"
        "\"rain\":9},"
        "\"crate\":{\"type\":\"body\",\"preset\":\"crate\",\"position\":[3,3,0]},"
        "\"tank\":{\"type\":\"container\",\"mesh\":\"box\",\"scale\":3,\"material\":{\"color\":\"#f006\"}},"
        "\"duck\":{\"type\":\"sprite\"},\"plank\":{\"type\":\"sprite\",\"size\":[5,0.3],\"rotation\":[0,50,0]"
        "},"
        "\"orb\":{\"type\":\"surface\",\"mesh\":\"sphere\",\"foreground\":true,\"position\":[-2,-1,0]}}}");
    Error error;
    View *view = view_of(scene_parse(document, &(SceneOrigin){0}, &error));
    cJSON_Delete(document);
    return view;
}

/* Ends the painting, and returns true, when it is finished. */
static bool take_turn(Painting *painting) {
    Error error;
    PaintingState state = painting_take_turn(painting, &error);
    if (state == PAINTING_FAILED)
        fail_msg("%s", error.detail);

    if (state == PAINTING_FINISHED)
        painting_end(painting);
    return state == PAINTING_FINISHED;
}

static Renderer *new_renderer(double allowance) {
    Error error;
    RendererInfo info;
    Renderer *renderer = renderer_create("software", &info, &error);
    assert_non_null(renderer);
    renderer_fix_allowance(renderer, allowance);
    return renderer;
}

static void draw_whole(Sitting *sittings, size_t count) {
    Renderer *renderer = new_renderer(1e18);
    for (Sitting *sitting = sittings; sitting < sittings + count; sitting++) {
        Painting *painting = painting_begin(renderer, sitting->view, sitting->samples, &sitting->whole);
        while (!take_turn(painting))
            continue;
    }
    renderer_destroy(renderer);
}

/* Returns how many turns that took. */
static size_t draw_side_by_side(Sitting *sittings, size_t count) {
    Renderer *renderer = new_renderer(3e5);
    for (Sitting *sitting = sittings; sitting < sittings + count; sitting++)
        sitting->painting = painting_begin(renderer, sitting->view, sitting->samples, &sitting->cut);

    size_t turns = 0;
    for (size_t left = count, i = 0; left > 0; i = (i + 1) % count) {
        if (!sittings[i].painting)
            continue;

        turns++;
        if (take_turn(sittings[i].painting)) {
            sittings[i].painting = NULL;
            left--;
        }
    }
    renderer_destroy(renderer);
    return turns;
}

static void test_frames_that_take_turns_are_those_drawn_whole(void **unused) {
    static const char *const names[] = {"lagoon", "fountain", "harbour",   "pool",  "potion",
                                        "shelf",  "river",    "magic-orb", "cells", "bar"};
    enum { SCENES = COUNT_OF(names) + 1, COUNT = 2 * SCENES };

    Sitting sittings[COUNT];
    for (size_t i = 0; i < COUNT; i++) {
        Error error;
        size_t scene = i / 2;
        View *view = scene < COUNT_OF(names) ? view_of(example_load(names[scene], NULL, NULL, &error))
                                             : tangled_view();
        sittings[i] = (Sitting){view, i % 2 ? 4 : 1, new_image(), new_image()};
    }

    draw_whole(sittings, COUNT);
    assert_true(draw_side_by_side(sittings, COUNT) > (size_t)20 * COUNT);

    for (size_t i = 0; i < COUNT; i++) {
        if (memcmp(sittings[i].whole.pixels, sittings[i].cut.pixels, image_bytes(&sittings[i].cut)) != 0)
            fail_msg("scene %zu differs at %d samples", i / 2, sittings[i].samples);

        view_destroy(sittings[i].view);
        image_free(&sittings[i].whole);
        image_free(&sittings[i].cut);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_every_pixel_meets_every_call_once_and_in_order),
        cmocka_unit_test(test_frames_that_take_turns_are_those_drawn_whole),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
