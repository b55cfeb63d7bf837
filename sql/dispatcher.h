/* The worker that claims due delegations for the loop, and commits what comes back. */
#pragma once

#include "sql/assignment.h"
#include "sql/inbox.h"
#include "sql/worker.h"

/* A daemon has one of each of the last two, so that no batch of the sweep stands in a notification's way. */
enum dispatch_kind {
    DISPATCH_ALL,
    DISPATCH_SWEEP,
    DISPATCH_URGENT,
};

struct dispatcher {
    struct worker worker;
    enum dispatch_kind kind;
    struct inbox inbox;
    const char *only_names; /* an array of rescanned names to keep to, or NULL */
    atomic_bool registered;

    pthread_mutex_t lock; /* for the next four */
    struct list claimed, returned;
    size_t out_count, returned_count;

    /* The thread's own. */
    struct number_text agent;
    struct list recording;
    size_t held;
    char due_by[64];
    bool more_due;
    uint64_t tend_at_ms, prune_at_ms;
    size_t verdict_count, change_count;
};

/* It must be zeroed. Unless the crew is a daemon's, it ends once all that was due at its start is done. */
void dispatcher_start(struct dispatcher *dispatcher, const struct crew *crew, enum dispatch_kind kind,
                      const char *only_names);

/* Once its worker has been joined. */
void dispatcher_clear(struct dispatcher *dispatcher);

/* Moves new assignments to `into`. */
void dispatcher_take(struct dispatcher *dispatcher, struct list *into);

/* Takes back one that is concluded or postponed. */
void dispatcher_return(struct dispatcher *dispatcher, struct assignment *assignment);
