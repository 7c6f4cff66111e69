/* The recent messages of a chained channel, which its viewers take one by one. They are numbered from 1, with
 * no gaps. Not thread-safe. */
#pragma once

#include "engine/frame.h"

enum { BACKLOG_ROOM = 256 }; /* a second at the highest rate */

/* Start from {0}. */
typedef struct {
    Frame *messages[BACKLOG_ROOM]; /* a ring */
    double times[BACKLOG_ROOM];
    uint64_t dropped, added; /* it holds the numbers above the first, up to the second */
    uint64_t newest_key;     /* 0 if it holds no key frame */
    size_t bytes;
} Backlog;

/* Takes a reference of its own, and drops what is over a second older. `time` is in seconds. */
void backlog_add(Backlog *backlog, Frame *message, double time);
void backlog_free(Backlog *backlog);

static inline bool backlog_holds(const Backlog *backlog, uint64_t number) {
    return number > backlog->dropped && number <= backlog->added;
}

/* Both are for a number that it holds. The message is borrowed. */
Frame *backlog_message(const Backlog *backlog, uint64_t number);
double backlog_time(const Backlog *backlog, uint64_t number);
