#include "sql/worker.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/thread.h"

#include <sys/eventfd.h>
#include <unistd.h>

enum {
    FIRST_PAUSE_MS = 100,
    LONGEST_PAUSE_MS = 5000,
};

static enum worker_step take_step(struct worker *worker, int *wait_ms)
{
    if (!worker->connection) {
        worker->connection = store_connect(worker->env.store, worker->env.settings, &worker->error);
        if (!worker->connection || !worker->job->begin(worker))
            return WORKER_FAILED;
    }
    return worker->job->step(worker, wait_ms);
}

static void disconnect(struct worker *worker)
{
    PQfinish(worker->connection);
    worker->connection = NULL;
}

static void rest(struct worker *worker, int wait_ms)
{
    eventfd_t ignored = 0;
    worker->notified |= database_await(worker->connection, worker->wake, wait_ms);
    eventfd_read(worker->wake, &ignored);
}

static void *work(void *argument)
{
    struct worker *worker = argument;
    int pause_ms = 0;
    while (!worker->stopping) {
        int wait_ms = 0;
        enum worker_step step = take_step(worker, &wait_ms);
        if (step == WORKER_FAILED && worker->env.daemon && worker->error.kind != ERROR_NEWER_SCHEMA) {
            disconnect(worker);
            pause_ms = !pause_ms                         ? FIRST_PAUSE_MS
                       : pause_ms < LONGEST_PAUSE_MS / 2 ? 2 * pause_ms
                                                         : LONGEST_PAUSE_MS;
            log_event(LOG_LEVEL_WARNING, NULL, worker->job->name, NULL, "%s; trying again",
                      worker->error.text);
            for (uint64_t end = clock_steady_ms() + (uint64_t)pause_ms;
                 !worker->stopping && clock_steady_ms() < end;)
                rest(worker, FIRST_PAUSE_MS);
            continue;
        }
        worker->failed = step == WORKER_FAILED;
        if (step != WORKER_GO_ON)
            break;
        if (pause_ms)
            log_event(LOG_LEVEL_INFO, NULL, worker->job->name, NULL, "the database is back");
        pause_ms = 0;
        rest(worker, wait_ms);
    }
    if (worker->connection && worker->job->end)
        worker->job->end(worker);
    disconnect(worker);
    worker->ended = true;
    worker->env.alert(worker->env.context);
    return NULL;
}

void worker_start(struct worker *worker, const struct worker_env *env, const struct worker_job *job)
{
    worker->env = *env;
    worker->job = job;
    worker->wake = thread_event();
    worker->thread = thread_start(work, worker);
}

void worker_wake(struct worker *worker)
{
    eventfd_write(worker->wake, 1);
}

void worker_stop(struct worker *worker)
{
    worker->stopping = true;
    if (worker->job)
        worker_wake(worker);
}

bool worker_has_ended(const struct worker *worker)
{
    return !worker->job || worker->ended;
}

bool worker_has_failed(const struct worker *worker)
{
    return worker->ended && worker->failed;
}

bool worker_join(struct worker *worker, struct error *error)
{
    if (!worker->job)
        return true;
    pthread_join(worker->thread, NULL);
    close(worker->wake);
    worker->job = NULL;
    if (worker->failed)
        *error = worker->error;
    return !worker->failed;
}
