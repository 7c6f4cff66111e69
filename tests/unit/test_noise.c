#include "check.h"
#include "sim/cells.h"
#include "sim/voronoi.h"

static float nearest_value_by_brute_force(uint32_t seed, const double place[4]) {
    double least = INFINITY;
    uint32_t winner = 0;
    for (int i = 0; i < 7 * 7 * 7 * 7; i++) {
        double cell[4], squared = 0;
        for (int axis = 0, rest = i; axis < 4; axis++, rest /= 7)
            cell[axis] = floor(place[axis]) + rest % 7 - 3;
        uint32_t hash = noise_hash(seed, noise_cell(cell[0]), noise_cell(cell[1]), noise_cell(cell[2]),
                                   noise_cell(cell[3]));
        for (int axis = 0; axis < 4; axis++) {
            double gap = cell[axis] - place[axis] + ((hash >> 8 * axis & 255) + 0.5) / 256;
            squared += gap * gap;
        }
        winner = squared < least ? hash : winner;
        least = fmin(least, squared);
    }
    return noise_unit(noise_mix(winner + 1));
}

static void the_pruned_search_finds_the_nearest_point_on_every_path(void **unused) {
    enum { COUNT = 9000 };
    static double places[COUNT][4];
    static float expected[COUNT], found[COUNT];
    uint32_t seed = 3;
    for (int i = 0; i < COUNT; i++) {
        for (int axis = 0; axis < 4; axis++) {
            double place = chance(&seed, -3, 3) + (i % 3 == 1 ? chance(&seed, -1e10, 1e10) : 0);
            places[i][axis] =
                i % 3 == 2 && axis > 0 ? round(20 * place) / 2 : place; /* on the blocks' own edges */
        }
        expected[i] = nearest_value_by_brute_force(7, places[i]);
    }
    for (VectorPath path = 0; path <= vector_path_best(); path++) {
        voronoi_values(7, places, COUNT, found, path);
        assert_memory_equal(found, expected, sizeof found);
    }
}

static double x_at(CellMotion motion, uint32_t cell, double steps) {
    CellPoints points = cell_points(1, motion, 1, 0, steps);
    float point[3];
    cell_point(&points, (uint32_t[]){cell, 0, 0}, point);
    return point[0];
}

/* The largest change of velocity across a whole step. */
static double largest_kink(CellMotion motion, double step) {
    double largest = 0, h = 1e-3;
    for (uint32_t cell = 0; cell < 200; cell++) {
        double at = x_at(motion, cell, step);
        largest = fmax(largest,
                       fabs((x_at(motion, cell, step + h) - at) - (at - x_at(motion, cell, step - h))) / h);
    }
    return largest;
}

static void smooth_motion_has_no_kink_and_linear_motion_has(void **unused) {
    const double steps[] = {-3, 0, 1, 5e6, 0x1p32};
    for (int i = 0; i < 5; i++) {
        assert_true(largest_kink(MOTION_SMOOTH, steps[i]) < 0.02);
        assert_true(largest_kink(MOTION_LINEAR, steps[i]) > 1);
        assert_near(x_at(MOTION_SMOOTH, 9, steps[i]), x_at(MOTION_LINEAR, 9, steps[i]), 1e-6);
    }
}

static void points_stray_as_far_as_their_spill_and_no_further(void **unused) {
    uint32_t seed = 4;
    for (int travel = 1; travel <= 4; travel += 3) {
        double furthest = 0, spill = 0;
        for (uint32_t i = 0; i < 100000; i++) {
            CellPoints points = cell_points(1, MOTION_SMOOTH, travel, 1, chance(&seed, -50, 50));
            float point[3];
            cell_point(&points, (uint32_t[]){i, 0 - i, 3}, point);
            furthest = fmax(furthest, fabs(point[i % 3] - 0.5) - 0.5);
            spill = cell_spill(&points);
        }
        assert_true(furthest <= spill && furthest > 0.7 * spill);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_pruned_search_finds_the_nearest_point_on_every_path),
        cmocka_unit_test(smooth_motion_has_no_kink_and_linear_motion_has),
        cmocka_unit_test(points_stray_as_far_as_their_spill_and_no_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
