#include "base/deadline.h"

#include "base/limits.h"
#include "base/system.h"

static atomic_bool all_cancelled;
static _Thread_local Deadline *adopted;

void deadline_start(Deadline *deadline) {
    deadline->until = system_now() + (double)limit_of(LIMIT_JOB_SECONDS);
    atomic_init(&deadline->cancelled, NULL);
}

void deadline_cancel(Deadline *deadline, const char *why) {
    const char *none = NULL;
    atomic_compare_exchange_strong(&deadline->cancelled, &none, why);
}

void deadline_cancel_all(void) {
    atomic_store(&all_cancelled, true);
}

bool deadline_holds(const Deadline *deadline, Error *error) {
    if (atomic_load(&all_cancelled))
        return error_set(error, ERROR_UNAVAILABLE, "the job was stopped, since the program is stopping");

    const char *why = atomic_load(&deadline->cancelled);
    if (why)
        return error_set(error, ERROR_UNAVAILABLE, "the job was stopped, since %s", why);

    if (system_now() > deadline->until) {
        const Limit *limit = &limits[LIMIT_JOB_SECONDS];
        return error_invalid(error, "the job was stopped at the limit of %lld %s (--%s)",
                             (long long)limit->value, limit->help, limit->flag);
    }
    return true;
}

Deadline *deadline_adopt(Deadline *deadline) {
    Deadline *before = adopted;
    adopted = deadline;
    return before;
}

bool deadline_check(Error *error) {
    return !adopted || deadline_holds(adopted, error);
}
