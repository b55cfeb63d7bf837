/* Delivers the outbox: a worker for each receiver, so that one that is down holds up no other. */
#pragma once

#include "sql/worker.h"

enum receiver {
    RECEIVER_UPDATE,
    RECEIVER_HOOK,
    RECEIVER_COUNT,
};

struct courier {
    struct worker worker;
    enum receiver receiver;
    bool wanted;
    struct updater *updater;
    char ready_by[64];
    unsigned unreachable_count; /* in a row */
};

const char *receiver_name(enum receiver receiver);

/* Has changes queued, from now on, for each receiver that the settings name. */
bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error);

/* Checks the settings for a zeroed courier. One with no receiver set, or in a dry run, stays idle. */
bool courier_prepare(struct courier *courier, enum receiver receiver, const struct settings *settings,
                     struct error *error);

/* Unless the crew is a daemon's, it ends when it has tried everything once. */
void courier_start(struct courier *courier, const struct crew *crew);

/* Once its worker has been joined. */
void courier_clear(struct courier *courier);
