#include "check.h"
#include "sim/bumps.h"

static const ModeGrid grid = {4, 3, 61, 47};

/* So viscous that the short waves soon die away to nothing. */
static const ModeTuning tuning = {.depth = 1, .gravity = 9.81, .viscosity = 0.02, .dt = 0.02};

static Modes struck(void) {
    Modes modes;
    assert_true(modes_init(&modes, &grid));
    bump_add(modes.speed, &grid, BUMP_HAT, &(Bump){.x = 1.3, .z = 0.7, .size = -1});
    return modes;
}

static void every_vector_path_gives_the_same_bits_and_none_is_subnormal(void **state) {
    size_t count = mode_count(&grid);
    Modes narrow = struck(), wide = struck();

    for (int tick = 0; tick < 200; tick++) {
        assert_true(modes_tick(&narrow, &tuning, VECTOR_PORTABLE));
        assert_true(modes_tick(&wide, &tuning, vector_path_best()));
        assert_memory_equal(narrow.height, wide.height, count * sizeof(float));
        assert_memory_equal(narrow.speed, wide.speed, count * sizeof(float));

        for (size_t i = 0; i < count; i++)
            assert_true(fpclassify(wide.height[i]) != FP_SUBNORMAL &&
                        fpclassify(wide.speed[i]) != FP_SUBNORMAL);
    }
    assert_true(wide.height[count - 1] == 0);

    modes_free(&narrow);
    modes_free(&wide);
}

/* A tick's matrix has the eigenvalues keep +- I sqrt(carry pull). */
static void no_rounded_factor_is_a_gain(void **state) {
    uint32_t seed = 1;
    Modes modes = struck();

    for (int round = 0; round < 50; round++) {
        ModeTuning lossless = {.depth = exp(chance(&seed, -7, 9))};
        lossless.gravity = chance(&seed, 0, 1000);
        lossless.dt = 1 / chance(&seed, 10, 240);
        modes_tick(&modes, &lossless, vector_path_best());

        for (size_t i = 0; i < mode_count(&grid); i++) {
            double gain = (double)modes.keep[i] * modes.keep[i] + (double)modes.carry[i] * modes.pull[i];
            assert_true(gain < 1 && gain > 1 - 1e-6);
        }
    }
    modes_free(&modes);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_vector_path_gives_the_same_bits_and_none_is_subnormal),
        cmocka_unit_test(no_rounded_factor_is_a_gain),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
