#include "check.h"
#include "plain_springs.h"

static void every_vector_path_gives_the_bits_of_scalar_code(void **unused) {
    uint32_t seed = 1;
    SpringPlan plan = springs_plan(60, 1, 3000, 0.02);
    for (VectorPath path = 0; path <= vector_path_best(); path++) {
        for (int count = 2; count <= 70; count++) {
            Springs springs;
            float y[70] = {0}, v[70];
            assert_true(springs_init(&springs, count));
            for (int i = 0; i < count; i++)
                springs.v[i] = v[i] = (float)chance(&seed, -10, 10);
            for (int tick = 0; tick < 100; tick++) {
                assert_true(springs_tick(&springs, &plan, path));
                for (int step = 0; step < plan.steps; step++)
                    step_as_written(y, v, count, &plan);
            }
            assert_memory_equal(springs.y, y, (size_t)count * sizeof *y);
            assert_memory_equal(springs.v, v, (size_t)count * sizeof *v);
            springs_free(&springs);
        }
    }
}

static void a_spreading_wave_leaves_no_subnormal_number_on_any_path(void **unused) {
    SpringPlan plan = springs_plan(60, 6, 5, 0.02);
    Springs chains[VECTOR_PATH_COUNT];
    for (VectorPath path = 0; path <= vector_path_best(); path++) {
        assert_true(springs_init(&chains[path], 300));
        chains[path].v[0] = -10;
        for (int tick = 0; tick < 150; tick++) {
            springs_tick(&chains[path], &plan, path);
            for (int i = 0; i < 300; i++)
                assert_true(fpclassify(chains[path].y[i]) != FP_SUBNORMAL &&
                            fpclassify(chains[path].v[i]) != FP_SUBNORMAL);
        }
        assert_memory_equal(chains[path].y, chains[0].y, 300 * sizeof(float));
    }
    for (VectorPath path = 0; path <= vector_path_best(); path++)
        springs_free(&chains[path]);
}

static void ordinary_settings_take_one_step(void **unused) {
    assert_int_equal(springs_plan(60, 6, 600, 0.02).steps, 1);
    assert_int_equal(springs_plan(60, 6, 3000, 0.02).steps, 2);
    assert_near(springs_plan(60, 0, 600, 0.02).damping, 60 * 0.02, 1e-6);
}

static double size_of(const Springs *springs) {
    double sum = 0;
    for (int i = 0; i < springs->count; i++)
        sum += (double)springs->y[i] * springs->y[i];
    return sqrt(sum);
}

/* A quarter are at each end of the range, and the rest are spread over six powers of ten. */
static double setting(uint32_t *seed, double most) {
    double pick = chance(seed, 0, 4);
    return pick < 1 ? 0 : pick < 2 ? most : most * pow(10, chance(seed, -6, 0));
}

static void no_allowed_setting_grows(void **unused) {
    uint32_t seed = 2;
    for (int round = 0; round < 600; round++) {
        double stiffness = setting(&seed, 1e4), damping = setting(&seed, 200), spread = setting(&seed, 1e5);
        SpringPlan plan = springs_plan(stiffness, damping, spread, 1 / (10 + setting(&seed, 230)));
        Springs springs;
        assert_true(springs_init(&springs, 17));
        springs.v[round % 17] = -10; /* one spring alone sets every mode going */
        double early = 0, late = 0;
        for (int tick = 0; tick < 8000 && springs_tick(&springs, &plan, vector_path_best()); tick++) {
            assert_true(size_of(&springs) <= sqrt(10) * 10 / sqrt(fmax(stiffness, 1)));
            *(tick < 4000 ? &early : &late) += size_of(&springs) * size_of(&springs);
        }
        assert_true(late <= 1.1 * early);
        springs_free(&springs);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_vector_path_gives_the_bits_of_scalar_code),
        cmocka_unit_test(a_spreading_wave_leaves_no_subnormal_number_on_any_path),
        cmocka_unit_test(ordinary_settings_take_one_step),
        cmocka_unit_test(no_allowed_setting_grows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
