#include "engine/backlog.h"

#include <assert.h>

#include "base/limits.h"

#define LONGEST_SPAN 1.0 /* seconds */

enum {
    FEWEST_KEPT = 3,       /* those that may be under way when a viewer turns busy, whatever the rate */
    PARTS_OF_PENDING = 16, /* its messages count as pending, so it takes only one of this many parts */
};

Frame *backlog_message(const Backlog *backlog, uint64_t number) {
    assert(backlog_holds(backlog, number));
    return backlog->messages[number % BACKLOG_ROOM];
}

double backlog_time(const Backlog *backlog, uint64_t number) {
    assert(backlog_holds(backlog, number));
    return backlog->times[number % BACKLOG_ROOM];
}

static void drop_oldest(Backlog *backlog) {
    Frame *oldest = backlog_message(backlog, backlog->dropped + 1);
    backlog->bytes -= oldest->bytes.size;
    frame_release(oldest);

    backlog->dropped++;
    if (backlog->newest_key == backlog->dropped)
        backlog->newest_key = 0;
}

static bool holds_too_much(const Backlog *backlog, double now) {
    uint64_t count = backlog->added - backlog->dropped;
    if (count <= FEWEST_KEPT)
        return false;
    if (count == BACKLOG_ROOM)
        return true;
    if (backlog->bytes > (size_t)limit_of(LIMIT_PENDING_BYTES) / PARTS_OF_PENDING)
        return true;
    return now - backlog_time(backlog, backlog->dropped + 1) > LONGEST_SPAN;
}

void backlog_add(Backlog *backlog, Frame *message, double time) {
    backlog->added++;
    backlog->messages[backlog->added % BACKLOG_ROOM] = frame_retain(message);
    backlog->times[backlog->added % BACKLOG_ROOM] = time;
    backlog->bytes += message->bytes.size;
    if (message->video.key)
        backlog->newest_key = backlog->added;

    while (holds_too_much(backlog, time))
        drop_oldest(backlog);
}

void backlog_free(Backlog *backlog) {
    while (backlog->dropped < backlog->added)
        drop_oldest(backlog);
}
