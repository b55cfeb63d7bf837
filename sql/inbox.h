/* Notifications on their way from the listener's thread to the database. */
#pragma once

#include "base/list.h"
#include "dns/notify.h"
#include "sql/database.h"

#include <pthread.h>

struct note {
    struct list link;
    struct notification notification;
    bool scan, limited;
    uint64_t delay_ms;
};

struct inbox {
    pthread_mutex_t lock;
    struct list notes;
    size_t count;
};

void inbox_init(struct inbox *inbox);
void inbox_clear(struct inbox *inbox);

/* False if it is full. Safe in any thread. */
bool inbox_add(struct inbox *inbox, const struct note *note);

/* Stores one batch, and keeps those whose delegations are locked. Sets `stored` and `left` if any are. */
bool inbox_flush(struct inbox *inbox, PGconn *connection, bool may_report, bool *stored, bool *left,
                 struct error *error);
