/* What a socket's acknowledgements tell of the way to its client, proxies and the client's own pace included:
 * when more may be sent, and how large a message may be. Plain numbers; times are in seconds. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MOST_FLIGHTS = 48 };

/* What has been sent and not yet acknowledged, up to and including the message `seq`. */
typedef struct {
    uint64_t seq;
    double bytes;
    bool is_probe;
    double sent_at;
    double delivered_before; /* the link's `delivered` at that time */
    double timed_from;       /* when that many had been delivered */
} Flight;

typedef struct {
    Flight flights[MOST_FLIGHTS]; /* the oldest first */
    size_t flight_count;
    double delivered, delivered_at; /* bytes acknowledged, and when the last were */

    double round_trip; /* the shortest seen; infinite before any */
    double allowance;  /* the most bytes that one message should have */
    double probe_at;   /* until then, the allowance is taken to be all that the link can do */
    double probe_interval;
} Link;

typedef enum {
    LINK_FITS,
    LINK_UNTRIED, /* it may fit: send a probe, and ask again once that is acknowledged */
    LINK_TOO_SLOW,
} LinkVerdict;

Link link_start(void);

bool link_has_room(const Link *link, double now);
/* Whether a message of this size would arrive soon enough. */
LinkVerdict link_judge(const Link *link, double bytes, double now);
/* The size of the next probe on the way to a message of `bytes`. */
size_t link_probe_bytes(const Link *link, double bytes);

/* The link must have room. */
void link_note_sent(Link *link, uint64_t seq, double bytes, bool is_probe, double now);
void link_note_ack(Link *link, uint64_t seq, double now);
void link_note_round_trip(Link *link, double seconds);
