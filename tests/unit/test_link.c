/* A socket's pacing, on links that are played with numbers. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "http/socket/link.h"

typedef struct {
    Link link;
    double bytes_per_second, round_trip;
    double now;
    uint64_t seq;
    double probed_bytes;
} Line;

static Line line_of(double bytes_per_second, double round_trip) {
    Line line = {.link = link_start(), .bytes_per_second = bytes_per_second, .round_trip = round_trip};
    link_note_round_trip(&line.link, round_trip);
    return line;
}

static void deliver(Line *line, double bytes, bool is_probe) {
    line->seq++;
    link_note_sent(&line->link, line->seq, bytes, is_probe, line->now);
    line->now += line->round_trip + bytes / line->bytes_per_second;
    link_note_ack(&line->link, line->seq, line->now);
}

/* Probes as a socket does, until there is a verdict. */
static bool fits(Line *line, double bytes) {
    for (int probes = 0; link_judge(&line->link, bytes, line->now) == LINK_UNTRIED; probes++) {
        assert_true(probes < 10);
        double size = (double)link_probe_bytes(&line->link, bytes);
        line->probed_bytes += size;
        deliver(line, size, true);
    }
    return link_judge(&line->link, bytes, line->now) == LINK_FITS;
}

static void what_takes_under_half_a_second_fits_however_far_the_client_is(void **state) {
    const double rates[] = {3e4, 2e5, 1e6, 1e8}, round_trips[] = {0.0001, 0.05, 0.3};
    for (int rate = 0; rate < 4; rate++) {
        for (int trip = 0; trip < 3; trip++) {
            Line line = line_of(rates[rate], round_trips[trip]);
            assert_true(fits(&line, 0.45 * rates[rate]));
            assert_true(line.probed_bytes < 0.45 * rates[rate]);

            line = line_of(rates[rate], round_trips[trip]);
            assert_false(fits(&line, 0.55 * rates[rate]));
        }
    }
}

static void small_messages_that_slip_through_vouch_for_no_large_one(void **state) {
    Line line = line_of(1e9, 0.001);
    for (int i = 0; i < 100; i++)
        deliver(&line, 500, false);

    line.bytes_per_second = 2e4;
    assert_false(fits(&line, 6e4));
}

static void a_link_that_slows_and_recovers_is_followed(void **state) {
    Line line = line_of(1e7, 0.02);
    assert_true(fits(&line, 2e5));

    line.bytes_per_second = 2e4;
    deliver(&line, 5e3, false);
    assert_false(fits(&line, 2e5));

    line.bytes_per_second = 1e7;
    line.now += 2;
    assert_true(fits(&line, 2e5));
}

static void a_hiccup_is_not_taken_for_a_slow_link(void **state) {
    Line line = line_of(1e7, 0.02);
    line.round_trip = 0.4;
    deliver(&line, 1e3, false);

    line.round_trip = 0.02;
    assert_true(fits(&line, 2e5));
}

static void what_is_unacknowledged_is_bounded_in_count_bytes_and_age(void **state) {
    Link link = link_start();
    uint64_t seq = 0;
    while (link_has_room(&link, 0)) {
        seq++;
        link_note_sent(&link, seq, 1, false, 0);
    }
    assert_int_equal(seq, MOST_FLIGHTS);

    link_note_ack(&link, seq - 1, 0.01);
    assert_true(link_has_room(&link, 0.01));
    assert_false(link_has_room(&link, 1));

    link_note_sent(&link, seq + 1, 5000, false, 0.01);
    assert_false(link_has_room(&link, 0.01));
    link_note_ack(&link, seq + 1, 9);
    assert_true(link_has_room(&link, 9));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_takes_under_half_a_second_fits_however_far_the_client_is),
        cmocka_unit_test(small_messages_that_slip_through_vouch_for_no_large_one),
        cmocka_unit_test(a_link_that_slows_and_recovers_is_followed),
        cmocka_unit_test(a_hiccup_is_not_taken_for_a_slow_link),
        cmocka_unit_test(what_is_unacknowledged_is_bounded_in_count_bytes_and_age),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
