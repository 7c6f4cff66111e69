#include "check.h"
#include "sim/immersion.h"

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
        assert_true(round % 2 == 0 || hull_polygon(&hull, corners, 7, centre));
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
    assert_true(hull_polygon(&hull, corners, 6, centre));
    assert_int_equal(hull.count, 4);
    assert_near(hull.area, 4, 1e-12);
    assert_near(centre[0], 3, 1e-12);
    assert_near(centre[1], 1.5, 1e-12);
    assert_near(hull.gyration, 17.0 / 12, 1e-12);
    assert_near(hull_thickness(&hull), 1, 1e-12);
}

static void a_star_is_not_convex(void **unused) {
    Hull hull;
    double centre[2], corners[5][2];
    for (int i = 0; i < 5; i++) {
        corners[i][0] = cos(i * 4 * M_PI / 5);
        corners[i][1] = sin(i * 4 * M_PI / 5);
    }
    assert_false(hull_polygon(&hull, corners, 5, centre));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(immersion_agrees_with_thin_slices),
        cmocka_unit_test(a_box_has_its_textbook_measures),
        cmocka_unit_test(a_star_is_not_convex),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
