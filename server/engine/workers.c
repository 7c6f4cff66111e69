#include "engine/workers.h"

#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/system.h"
#include "engine/metrics.h"
#include "engine/threads.h"

/* All in seconds. */
#define LONG_JOB 0.025    /* of processor time, after which a job leaves the pool */
#define WATCH_EVERY 0.01  /* while there is any job */
#define LONGEST_STALL 1.0 /* for which long jobs may fill the pool, once no more can leave it */

enum { MOST_LONG_JOBS = 32, LOWEST_PRIORITY = 19 };

typedef enum {
    WORKER_ABSENT, /* the slot has no thread */
    WORKER_POOLED,
    WORKER_ALONE, /* it left the pool with a long job, and ends with that */
    WORKER_ENDED, /* and has yet to be joined */
} WorkerState;

typedef struct {
    Workers *workers;
    Thread thread;
    WorkerState state;
    pid_t thread_id;
    clockid_t clock; /* of its processor time */

    Job *job;         /* NULL while it has none */
    double job_began; /* on that clock */
} Worker;

struct Workers {
    Thread supervisor;
    int pool_size;
    int processors;

    pthread_mutex_t mutex; /* guards the rest */
    pthread_cond_t has_work, needs_watching;
    Job *queue;
    int waiting;
    double last_finish; /* when a job last ended */
    bool watched;       /* the supervisor will come by without being woken */
    bool stopping;

    int slot_count;
    Worker slots[];
};

static double seconds_on(clockid_t clock) {
    struct timespec time = {0};
    clock_gettime(clock, &time);
    return (double)time.tv_sec + (double)time.tv_nsec * 1e-9;
}

static void enqueue(Workers *workers, Job *job, bool at_front) {
    Job **link = &workers->queue;
    while (*link && !at_front)
        link = &(*link)->next;
    job->next = *link;
    *link = job;

    workers->waiting++;
    metric_set(METRIC_WORK_QUEUE, workers->waiting);
}

static bool is_worked_on(const Workers *workers, const void *scene) {
    for (int i = 0; i < workers->slot_count; i++) {
        const Job *job = workers->slots[i].job;
        if (job && job->retrying && job->scene == scene)
            return true;
    }
    return false;
}

static bool may_run(const Workers *workers, const Job *job) {
    if (!job->retrying || !job->scene || !is_worked_on(workers, job->scene))
        return true;

    /* A job that has been stopped only needs to say so. */
    Error ignored;
    return !deadline_holds(job->deadline, &ignored);
}

/* The pointer that leads to the first job that may run, or NULL. */
static Job **find_runnable(Workers *workers) {
    for (Job **link = &workers->queue; *link; link = &(*link)->next) {
        if (may_run(workers, *link))
            return link;
    }
    return NULL;
}

/* Called with the mutex, which it lets go of while the job runs. */
static void run_job(Worker *worker, Job **link) {
    Workers *workers = worker->workers;
    Job *job = *link;
    *link = job->next;
    workers->waiting--;
    metric_set(METRIC_WORK_QUEUE, workers->waiting);
    worker->job = job;
    worker->job_began = seconds_on(worker->clock);

    pthread_mutex_unlock(&workers->mutex);
    deadline_adopt(job->deadline);
    bool finished = job->run(job);
    deadline_adopt(NULL);
    pthread_mutex_lock(&workers->mutex);

    worker->job = NULL;
    if (!finished) {
        job->retrying = true;
        enqueue(workers, job, false);
        return;
    }

    workers->last_finish = system_now();
    pthread_mutex_unlock(&workers->mutex);
    job->done(job);
    pthread_mutex_lock(&workers->mutex);
}

static void work(void *context) {
    Worker *worker = context;
    Workers *workers = worker->workers;

    pthread_mutex_lock(&workers->mutex);
    worker->thread_id = gettid();
    pthread_getcpuclockid(pthread_self(), &worker->clock);
    while (worker->state == WORKER_POOLED) {
        Job **link = find_runnable(workers);
        if (link)
            run_job(worker, link);
        else if (workers->stopping && !workers->queue)
            break;
        else
            pthread_cond_wait(&workers->has_work, &workers->mutex);
    }

    /* Others may have been waiting for the scene of its last job. */
    worker->state = WORKER_ENDED;
    pthread_cond_signal(&workers->has_work);
    pthread_mutex_unlock(&workers->mutex);
}

static int count_in_state(const Workers *workers, WorkerState state) {
    int count = 0;
    for (int i = 0; i < workers->slot_count; i++) {
        if (workers->slots[i].state == state)
            count++;
    }
    return count;
}

static void join_ended(Workers *workers) {
    for (int i = 0; i < workers->slot_count; i++) {
        Worker *worker = &workers->slots[i];
        if (worker->state == WORKER_ENDED) {
            thread_join(&worker->thread);
            worker->state = WORKER_ABSENT;
        }
    }
}

static bool fill_pool(Workers *workers, Error *error) {
    int missing = workers->pool_size - count_in_state(workers, WORKER_POOLED);
    for (int i = 0; i < workers->slot_count && missing > 0; i++) {
        Worker *worker = &workers->slots[i];
        if (worker->state != WORKER_ABSENT)
            continue;

        worker->workers = workers;
        if (!thread_start(&worker->thread, "worker", PRIORITY_LOW, work, worker, error))
            return false;
        worker->state = WORKER_POOLED;
        missing--;
    }
    return true;
}

static bool is_long_in_pool(const Worker *worker) {
    if (worker->state != WORKER_POOLED || !worker->job)
        return false;
    return seconds_on(worker->clock) - worker->job_began > LONG_JOB;
}

/* Returns how many long jobs have to stay in the pool, since too many have left it. */
static int move_long_jobs_out(Workers *workers) {
    int alone = count_in_state(workers, WORKER_ALONE);
    int staying = 0;
    for (int i = 0; i < workers->slot_count; i++) {
        Worker *worker = &workers->slots[i];
        if (!is_long_in_pool(worker))
            continue;
        if (alone == MOST_LONG_JOBS) {
            staying++;
            continue;
        }

        /* One long job for each processor shares fairly with drawing. The rest get what is left over. */
        if (alone >= workers->processors)
            setpriority(PRIO_PROCESS, (id_t)worker->thread_id, LOWEST_PRIORITY);
        worker->state = WORKER_ALONE;
        alone++;
    }
    return staying;
}

/* The last resort, when long jobs have every thread there may be, and others wait. */
static void stop_jobs_in_pool(Workers *workers) {
    for (int i = 0; i < workers->slot_count; i++) {
        Worker *worker = &workers->slots[i];
        if (is_long_in_pool(worker))
            deadline_cancel(worker->job->deadline, "too many long jobs are running");
    }
}

static bool has_jobs(const Workers *workers) {
    for (int i = 0; i < workers->slot_count; i++) {
        if (workers->slots[i].job || workers->slots[i].state == WORKER_ALONE)
            return true;
    }
    return workers->queue != NULL;
}

static void look_at_jobs(Workers *workers, double *stalled_since) {
    join_ended(workers);
    int long_in_pool = move_long_jobs_out(workers);
    metric_set(METRIC_LONG_JOBS, count_in_state(workers, WORKER_ALONE) + long_in_pool);

    /* A thread that cannot be started now is tried again next time. */
    Error ignored;
    fill_pool(workers, &ignored);

    /* A job's deadline may have ended while it waited. */
    bool has_runnable = find_runnable(workers) != NULL;
    if (has_runnable)
        pthread_cond_signal(&workers->has_work);

    double now = system_now();
    if (long_in_pool < workers->pool_size)
        *stalled_since = now;
    if (has_runnable && now - fmax(*stalled_since, workers->last_finish) > LONGEST_STALL)
        stop_jobs_in_pool(workers);
}

static void supervise(void *context) {
    Workers *workers = context;
    double stalled_since = system_now();

    pthread_mutex_lock(&workers->mutex);
    while (!workers->stopping || has_jobs(workers)) {
        look_at_jobs(workers, &stalled_since);

        /* It stays up for a moment after the last job, so that a run of short ones need not wake it. */
        double now = system_now();
        workers->watched = has_jobs(workers) || now - workers->last_finish < WATCH_EVERY;
        double wake_at = workers->watched ? now + WATCH_EVERY : INFINITY;
        condition_wait_until(&workers->needs_watching, &workers->mutex, wake_at);
    }
    pthread_mutex_unlock(&workers->mutex);
}

static bool start_threads(Workers *workers, Error *error) {
    pthread_mutex_lock(&workers->mutex);
    bool filled = fill_pool(workers, error);
    pthread_mutex_unlock(&workers->mutex);
    if (!filled)
        return false;

    return thread_start(&workers->supervisor, "supervisor", PRIORITY_NORMAL, supervise, workers, error);
}

Workers *workers_create(int count, Error *error) {
    assert(count > 0);
    int slot_count = count + MOST_LONG_JOBS;
    Workers *workers = calloc(1, sizeof *workers + (size_t)slot_count * sizeof(Worker));
    if (!workers) {
        error_no_memory(error);
        return NULL;
    }

    workers->pool_size = count;
    workers->processors = system_processors(CGROUP_ROOT);
    workers->slot_count = slot_count;
    pthread_mutex_init(&workers->mutex, NULL);
    condition_init(&workers->has_work);
    condition_init(&workers->needs_watching);

    if (!start_threads(workers, error)) {
        workers_destroy(workers);
        return NULL;
    }
    return workers;
}

void workers_destroy(Workers *workers) {
    if (!workers)
        return;

    pthread_mutex_lock(&workers->mutex);
    workers->stopping = true;
    pthread_cond_signal(&workers->needs_watching);
    pthread_cond_broadcast(&workers->has_work);
    pthread_mutex_unlock(&workers->mutex);

    /* The supervisor first, since it starts and joins the others. */
    thread_join(&workers->supervisor);
    for (int i = 0; i < workers->slot_count; i++)
        thread_join(&workers->slots[i].thread);
    free(workers);
}

/* So that the requests piled up at one busy scene do not fill the queue for all others. */
static int count_rivals(const Workers *workers, const Job *job) {
    int count = 0;
    for (const Job *other = workers->queue; other; other = other->next) {
        if (!other->urgent && (!other->retrying || other->scene == job->scene))
            count++;
    }
    return count;
}

bool workers_submit(Workers *workers, Job *job, Error *error) {
    assert(job->deadline);
    job->retrying = false;

    pthread_mutex_lock(&workers->mutex);
    if (!job->urgent && !limit_check(LIMIT_QUEUE, count_rivals(workers, job) + 1, ERROR_BUSY, error)) {
        pthread_mutex_unlock(&workers->mutex);
        return false;
    }

    enqueue(workers, job, job->urgent);
    if (!workers->watched)
        pthread_cond_signal(&workers->needs_watching);
    workers->watched = true;
    pthread_mutex_unlock(&workers->mutex);

    pthread_cond_signal(&workers->has_work);
    return true;
}
