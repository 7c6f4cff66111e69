/* A picture is on screen until the next has arrived, so it gets about as old as two take to travel, and
 * whatever was queued before them. Both are kept short here. Nothing is assumed of a new link but 20 kB/s. */
#include "http/socket/link.h"

#include <assert.h>
#include <math.h>
#include <string.h>

/* The longest that one message should take to arrive, beyond the round trip. */
#define TRAVEL_SECONDS 0.5
/* Nothing more is sent while a message is this late. */
#define QUEUE_SECONDS 0.25
/* A longer round trip is more likely a client that was busy. */
#define LONGEST_ROUND_TRIP 0.4

/* TRAVEL_SECONDS at 20 kB/s. */
#define LEAST_ALLOWANCE 10000.0
/* Links let short bursts through at any speed, so a delivery vouches only for this many times its size. */
#define MOST_GROWTH 4.0
/* Nothing more is sent while this share of the allowance is under way. */
#define QUEUE_SHARE (1 / 3.0)

/* A link that was found slow is probed again after the first, and then half as often each time. */
#define FIRST_PROBE_INTERVAL 1.0
#define LAST_PROBE_INTERVAL 16.0

Link link_start(void) {
    return (Link){
        .round_trip = INFINITY,
        .allowance = LEAST_ALLOWANCE,
        .probe_interval = FIRST_PROBE_INTERVAL,
    };
}

static double known_round_trip(const Link *link) {
    return isinf(link->round_trip) ? 0 : fmin(link->round_trip, LONGEST_ROUND_TRIP);
}

bool link_has_room(const Link *link, double now) {
    if (link->flight_count == 0)
        return true;
    if (link->flight_count == MOST_FLIGHTS || link->flights[link->flight_count - 1].is_probe)
        return false;
    if (now - link->flights[0].sent_at > known_round_trip(link) + QUEUE_SECONDS)
        return false;

    double bytes = 0;
    for (size_t i = 0; i < link->flight_count; i++)
        bytes += link->flights[i].bytes;
    return bytes < link->allowance * QUEUE_SHARE;
}

LinkVerdict link_judge(const Link *link, double bytes, double now) {
    if (bytes <= link->allowance)
        return LINK_FITS;
    return now < link->probe_at ? LINK_TOO_SLOW : LINK_UNTRIED;
}

size_t link_probe_bytes(const Link *link, double bytes) {
    double enough = fmax(ceil(bytes / MOST_GROWTH), LEAST_ALLOWANCE);
    return (size_t)fmin(enough, link->allowance);
}

void link_note_sent(Link *link, uint64_t seq, double bytes, bool is_probe, double now) {
    assert(link->flight_count < MOST_FLIGHTS);
    if (link->flight_count == 0) /* the time that it lay idle says nothing of its speed */
        link->delivered_at = now;

    link->flights[link->flight_count] = (Flight){
        .seq = seq,
        .bytes = bytes,
        .is_probe = is_probe,
        .sent_at = now,
        .delivered_before = link->delivered,
        .timed_from = link->delivered_at,
    };
    link->flight_count++;
}

void link_note_round_trip(Link *link, double seconds) {
    link->round_trip = fmin(link->round_trip, seconds);
}

/* `bytes` arrived in `seconds`, so bytes * TRAVEL_SECONDS / seconds would arrive in time. If that is beyond
 * what the delivery can vouch for, the link was not pressed, and may be faster still. */
static void learn(Link *link, const Flight *flight, double now) {
    double bytes = link->delivered - flight->delivered_before;
    double seconds = now - flight->timed_from - known_round_trip(link);
    if (seconds * MOST_GROWTH <= TRAVEL_SECONDS) {
        link->allowance = fmax(link->allowance, bytes * MOST_GROWTH);
        if (flight->is_probe)
            link->probe_interval = FIRST_PROBE_INTERVAL;
        return;
    }

    link->allowance = fmax(bytes * TRAVEL_SECONDS / seconds, LEAST_ALLOWANCE);

    /* A short delay to a small message may be a hiccup, which a probe will tell when it matters. */
    if (flight->is_probe || seconds > TRAVEL_SECONDS)
        link->probe_at = now + link->probe_interval;
    if (flight->is_probe)
        link->probe_interval = fmin(2 * link->probe_interval, LAST_PROBE_INTERVAL);
}

void link_note_ack(Link *link, uint64_t seq, double now) {
    size_t count = 0;
    while (count < link->flight_count && link->flights[count].seq <= seq) {
        link->delivered += link->flights[count].bytes;
        count++;
    }
    if (count == 0)
        return;

    const Flight *last = &link->flights[count - 1];
    learn(link, last, now);
    if (!isinf(link->round_trip)) /* or a slow first message would pass for the round trip */
        link_note_round_trip(link, now - last->sent_at);

    link->delivered_at = now;
    link->flight_count -= count;
    memmove(link->flights, link->flights + count, link->flight_count * sizeof(Flight));
}
