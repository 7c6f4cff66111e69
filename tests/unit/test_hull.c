#include "check.h"
#include "sim/holds.h"
#include "sim/immersion.h"
#include "sim/plane.h"

/* Where a vertical line at `x` from the centre enters and leaves the hull. */
static void span_at(const Hull *hull, double angle, double x, double span[2]) {
    span[1] = hull->count ? -INFINITY : sqrt(fmax(0, hull->reach * hull->reach - x * x));
    span[0] = -span[1];
    for (int i = 0; i < hull->count; i++) {
        const double *a = hull->corners[i], *b = hull->corners[(i + 1) % hull->count];
        double ax = a[0] * cos(angle) - a[1] * sin(angle), ay = a[0] * sin(angle) + a[1] * cos(angle);
        double bx = b[0] * cos(angle) - b[1] * sin(angle), by = b[0] * sin(angle) + b[1] * cos(angle);
        if ((ax <= x) != (bx <= x)) {
            span[0] = fmin(span[0], ay + (by - ay) * (x - ax) / (bx - ax));
            span[1] = fmax(span[1], ay + (by - ay) * (x - ax) / (bx - ax));
        }
    }
}

static void immersion_agrees_with_thin_slices(void **unused) {
    enum { SLICES = 8000 };
    uint32_t seed = 5;
    int partly_wet = 0;
    for (int round = 0; round < 150; round++) {
        float heights[17];
        for (int i = 0; i < 17; i++)
            heights[i] = (float)chance(&seed, -0.4, 0.4);
        Pool pool = {heights, 17, -2, 0.25, 0, -1.5};
        Hull hull;
        double corners[7][2], centre[2], wide = chance(&seed, 0.1, 1.5), tall = chance(&seed, 0.1, 1.5);
        for (int i = 0; i < 7; i++) {
            double turn = (i + chance(&seed, 0, 0.9)) * 2 * M_PI / (round % 4 == 1 ? 7 : -7);
            corners[i][0] = wide * cos(turn);
            corners[i][1] = tall * sin(turn);
        }
        hull_circle(&hull, wide);
        assert_true(round % 2 == 0 || hull_polygon(&hull, corners, 7, centre) == HULL_MADE);
        double x = chance(&seed, -2.5, 2.5), y = chance(&seed, -2, 1), angle = chance(&seed, -4, 4);
        double area = 0, moment = 0, waterline = 0, width = 4.0 / SLICES;
        for (int i = 0; i < SLICES; i++) {
            double at = -2 + (i + 0.5) * width, span[2], surface = pool_surface(&pool, at) - y;
            span_at(&hull, angle, at - x, span);
            double wet = fmax(0, fmin(span[1], surface) - fmax(span[0], pool.bottom - y));
            area += wet * width;
            moment += wet * width * (at - x);
            waterline += span[0] < surface && surface < span[1] ? width : 0;
        }
        Immersion found = hull_immersion(&hull, x, y, angle, &pool);
        assert_near(found.area, area, 5e-5);
        assert_near(found.moment, moment, 5e-5);
        assert_near(found.waterline.width, waterline, 5e-3);
        partly_wet += area > 0.05 * hull.area && area < 0.95 * hull.area;
    }
    assert_true(partly_wet > 80);
}

static void a_box_has_its_textbook_measures(void **unused) {
    Hull hull;
    double centre[2], corners[][2] = {{1, 1}, {1, 2}, {5, 2}, {5, 1}, {3, 1}, {1, 1}};
    assert_int_equal(hull_polygon(&hull, corners, 6, centre), HULL_MADE);
    assert_int_equal(hull.count, 4);
    assert_near(hull.area, 4, 1e-12);
    assert_near(centre[0], 3, 1e-12);
    assert_near(centre[1], 1.5, 1e-12);
    assert_near(hull.gyration, 17.0 / 12, 1e-12);
    assert_near(hull_thickness(&hull), 1, 1e-12);
}

static void a_pentagram_crosses_itself(void **unused) {
    Hull hull;
    double centre[2], corners[5][2];
    for (int i = 0; i < 5; i++) {
        corners[i][0] = cos(i * 4 * M_PI / 5);
        corners[i][1] = sin(i * 4 * M_PI / 5);
    }
    assert_int_equal(hull_polygon(&hull, corners, 5, centre), HULL_CROSSES_ITSELF);
}

/* Corners at random distances round a point. Those on a grid often lie in lines. */
static HullResult make_jagged(Hull *hull, uint32_t *seed, bool on_grid) {
    int count = (int)chance(seed, 5, HULL_CORNERS + 1);
    double corners[HULL_CORNERS][2], centre[2];
    for (int i = 0; i < count; i++) {
        double turn = (i + chance(seed, 0, 0.9)) * 2 * M_PI / count;
        double distance = chance(seed, 0.3, 1.4);
        corners[i][0] = distance * cos(turn);
        corners[i][1] = distance * sin(turn);
        for (int axis = 0; on_grid && axis < 2; axis++)
            corners[i][axis] = round(corners[i][axis] * 5) / 5;
    }
    return hull_polygon(hull, corners, count, centre);
}

static int pieces_around(const Hull *hull, const double point[2]) {
    int around = 0;
    for (int piece = 0; piece < hull->piece_count; piece++) {
        double corners[HULL_CORNERS][2];
        int count = hull_piece(hull, piece, corners);

        double least_side = INFINITY;
        for (int i = 0; i < count; i++)
            least_side = fmin(least_side, plane_side(corners[i], corners[(i + 1) % count], point));
        if (least_side > 0)
            around++;
    }
    return around;
}

static void convex_pieces_tile_a_concave_hull(void **unused) {
    uint32_t seed = 9;
    int concave = 0;
    for (int round = 0; round < 1000; round++) {
        Hull hull;
        bool on_grid = round % 2;
        HullResult result = make_jagged(&hull, &seed, on_grid);
        if (on_grid && result == HULL_CROSSES_ITSELF)
            continue;

        assert_int_equal(result, HULL_MADE);
        if (hull_is_concave(&hull))
            concave++;
        for (int i = 0; i < 100; i++) {
            double point[2] = {chance(&seed, -1.5, 1.5), chance(&seed, -1.5, 1.5)};
            assert_int_equal(pieces_around(&hull, point), holds_enclose(&hull, point));
        }
    }
    assert_true(concave > 600);
}

static void sealing_every_hold_leaves_a_convex_hull(void **unused) {
    uint32_t seed = 2;
    for (int round = 0; round < 200; round++) {
        Hull hull, sealed, remade;
        assert_int_equal(make_jagged(&hull, &seed, false), HULL_MADE);
        Hold holds[MOST_HOLDS];
        holds_seal(&hull, holds, holds_find(&hull, holds), &sealed);

        double centre[2];
        assert_int_equal(hull_polygon(&remade, sealed.corners, sealed.count, centre), HULL_MADE);
        assert_false(hull_is_concave(&remade));
        assert_near(sealed.area, remade.area, 1e-12);
        assert_true(sealed.area >= hull.area - 1e-12);
    }
}

static bool is_in_pool(const Pool *pool, double x, double y) {
    return x > pool->x0 && x < pool_right_end(pool) && y > pool->bottom && y < pool_surface(pool, x);
}

/* By counting points of a grid, for an unturned hull at the origin. */
static double area_in_any(const Hull *hull, const Pool *pools, int count) {
    enum { SIDE = 300 };
    double step = 2 * hull->reach / SIDE;

    double area = 0;
    for (int i = 0; i < SIDE * SIDE; i++) {
        int column = i % SIDE, row = i / SIDE;
        double point[2] = {(column + 0.5) * step - hull->reach, (row + 0.5) * step - hull->reach};
        bool wet = false;
        for (int k = 0; k < count && !wet; k++)
            wet = is_in_pool(&pools[k], point[0], point[1]);
        if (wet && holds_enclose(hull, point))
            area += step * step;
    }
    return area;
}

static void overlapping_pools_share_a_concave_hull_out_once(void **unused) {
    enum { POOLS = 4, SPRINGS = 33 };
    uint32_t seed = 4;
    for (int round = 0; round < 20; round++) {
        Hull hull;
        assert_int_equal(make_jagged(&hull, &seed, false), HULL_MADE);

        float heights[POOLS][SPRINGS];
        Pool pools[POOLS];
        const Pool *earlier[POOLS];
        double area = 0;
        for (int k = 0; k < POOLS; k++) {
            for (int i = 0; i < SPRINGS; i++)
                heights[k][i] = (float)(0.2 * sin(0.4 * i + k + round));
            pools[k] = (Pool){.heights = heights[k], .count = SPRINGS, .dx = 0.05 + 0.01 * k};
            pools[k].x0 = chance(&seed, -2, 0);
            pools[k].level = chance(&seed, -0.5, 1);
            pools[k].bottom = pools[k].level - chance(&seed, 0.3, 1.5);

            area += hull_immersion_outside(&hull, 0, 0, 0, &pools[k], earlier, k).area;
            earlier[k] = &pools[k];
        }
        assert_near(area, area_in_any(&hull, pools, POOLS), 0.015);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(immersion_agrees_with_thin_slices),
        cmocka_unit_test(a_box_has_its_textbook_measures),
        cmocka_unit_test(a_pentagram_crosses_itself),
        cmocka_unit_test(convex_pieces_tile_a_concave_hull),
        cmocka_unit_test(sealing_every_hold_leaves_a_convex_hull),
        cmocka_unit_test(overlapping_pools_share_a_concave_hull_out_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
