#include "http/guests.h"

#include <assert.h>
#include <math.h>

#include "base/system.h"

/* A page that opens makes many requests at once, so a token may run this far ahead of its rate. */
#define BURST_SECONDS 2.0

/* As many as a browser asks one server for at a time. */
enum { MOST_EXPORTS = 6 };

/* Needs the mutex. */
static Guest *find_guest(Guests *guests, const Grant *grant, double now) {
    Guest *set = guests->sets[grant->id % GUEST_SETS];
    Guest *found = set;
    for (Guest *guest = set; guest < set + GUESTS_A_SET && found->id != grant->id; guest++) {
        if (guest->id == grant->id || guest->used_at < found->used_at)
            found = guest;
    }

    if (found->id != grant->id)
        *found = (Guest){.id = grant->id};
    found->used_at = now;
    return found;
}

/* Whatever finds the token within its burst goes ahead, however much it counts for. What follows then waits.
 */
bool guests_spend(Guests *guests, const Grant *grant, unsigned permission, double requests, Error *error) {
    assert(permission != 0 && permission < 1u << PERMISSION_COUNT);
    int index = __builtin_ctz(permission);
    double now = system_now();

    pthread_mutex_lock(&guests->mutex);
    double *paid_off = &find_guest(guests, grant, now)->paid_off[index];
    bool allowed = *paid_off < now + BURST_SECONDS;
    if (allowed)
        *paid_off = fmax(*paid_off, now) + requests / grant->rate;
    pthread_mutex_unlock(&guests->mutex);

    if (!allowed)
        return error_set(error, ERROR_BUSY, "this token is over its rate of %u requests a second to %s",
                         grant->rate, permission_names[index]);
    return true;
}

bool guests_begin_export(Guests *guests, const Grant *grant, Error *error) {
    pthread_mutex_lock(&guests->mutex);
    Guest *guest = find_guest(guests, grant, system_now());
    bool allowed = guest->exports < MOST_EXPORTS;
    if (allowed)
        guest->exports++;
    pthread_mutex_unlock(&guests->mutex);

    if (!allowed)
        return error_set(error, ERROR_BUSY, "this token has %d pictures or clips being made already",
                         MOST_EXPORTS);
    return true;
}

void guests_end_export(Guests *guests, const Grant *grant) {
    pthread_mutex_lock(&guests->mutex);
    Guest *guest = find_guest(guests, grant, system_now());
    if (guest->exports > 0) /* it may have been forgotten meanwhile */
        guest->exports--;
    pthread_mutex_unlock(&guests->mutex);
}
