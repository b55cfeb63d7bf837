/* A thread that works in steps on a connection of its own, so that the database never blocks the loop. */
#pragma once

#include "sql/store.h"

#include <pthread.h>
#include <stdatomic.h>

enum worker_step {
    WORKER_GO_ON,
    WORKER_DONE,
    WORKER_FAILED, /* with an error; a daemon's worker connects again, unless the schema is newer */
};

struct worker;

struct worker_job {
    const char *name; /* for the log */
    /* On each new connection. */
    bool (*begin)(struct worker *worker);
    /* Sets `wait_ms` to the time until the next step. A notification or worker_wake cuts that short. */
    enum worker_step (*step)(struct worker *worker, int *wait_ms);
    /* At the end, if there is a connection. May be NULL. */
    void (*end)(struct worker *worker);
};

/* What the workers of one agent have in common. */
struct worker_env {
    struct store *store;
    const struct settings *settings;
    bool daemon;
    void (*alert)(void *context); /* from any thread, when there is something to look at */
    void *context;
    const _Atomic(const char *) *stalled; /* the name of a service that makes no progress, or NULL */
};

struct worker {
    struct worker_env env;
    const struct worker_job *job;
    pthread_t thread;
    int wake;
    atomic_bool stopping, ended;

    /* The thread's own, until it has ended. */
    PGconn *connection;
    bool notified;
    bool failed;
    struct error error;
};

void worker_start(struct worker *worker, const struct worker_env *env, const struct worker_job *job);
void worker_wake(struct worker *worker);

/* Does not wait. Like worker_has_ended and worker_join, it takes a zeroed worker as one that has ended. */
void worker_stop(struct worker *worker);
bool worker_has_ended(const struct worker *worker);
bool worker_has_failed(const struct worker *worker);

/* False if the worker failed. */
bool worker_join(struct worker *worker, struct error *error);
