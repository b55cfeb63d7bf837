/* The worker that claims due delegations for the scanners, and commits what comes back. */
#pragma once

#include "sql/inbox.h"
#include "sql/recorder.h"

/* A daemon has one of each of the last two, so that no batch of the sweep stands in a notification's way. */
enum dispatch_kind {
    DISPATCH_ALL,
    DISPATCH_SWEEP,
    DISPATCH_URGENT,
};

struct dispatcher;

/* Called on the dispatcher's thread, with the environment's context. */
struct dispatch_client {
    void (*scan)(void *context, struct dispatcher *dispatcher, struct assignment *assignment);
    void (*share)(void *context, unsigned agents); /* how many are running on the database */
};

struct dispatcher {
    struct worker worker;
    struct dispatch_client client;
    enum dispatch_kind kind;
    struct policy policy;   /* which the delegations that it hands out point to */
    const char *only_names; /* an array of rescanned names to keep to, or NULL */
    struct inbox inbox;
    atomic_bool registered;

    pthread_mutex_t lock; /* for the next three */
    struct list out, returned;
    size_t returned_count;

    /* The thread's own. */
    struct number_text agent;
    struct recorder recorder;
    size_t claimed_count, claimed_at_rest;
    char due_by[64];
    bool more_due;
    int64_t database_epoch; /* see struct delegation */
    bool clocks_differ;
    uint64_t claim_from_ms, maintain_at_ms, prune_at_ms;
};

/* It must be zeroed. Unless the environment is a daemon's, it ends once all that was due at its start is
 * done. */
void dispatcher_start(struct dispatcher *dispatcher, const struct worker_env *env,
                      struct dispatch_client client, enum dispatch_kind kind, const char *only_names);

/* Frees every assignment, once its worker has been joined. */
void dispatcher_clear(struct dispatcher *dispatcher);

/* Takes back one that is concluded or postponed. Safe in any thread. */
void dispatcher_return(struct dispatcher *dispatcher, struct assignment *assignment);
