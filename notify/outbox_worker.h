/*
 * Delivers the outbox. Each receiver has a worker of its own, so that one that is down holds up no other. The
 * hook may have several, which the row locks keep apart just as they do the workers of several agents.
 */
#pragma once

#include "notify/delivery.h"
#include "sql/worker.h"

struct outbox;
struct outbox_worker;

/* A kind of receiver. */
struct receiver {
    const char *name;
    bool (*is_set)(const struct settings *settings);
    const char *register_sql; /* starts the queueing of its items, given its name; NULL if they always are */

    /* Locks and returns the next item, given the time by which a retry must be due. It returns false if it is
     * to be asked again shortly. */
    const char *take_sql;

    /* The `state` that its workers share, made before any thread starts. `open` returns NULL with an error.
     */
    void *(*open)(const struct settings *settings, struct error *error);
    void (*close)(void *state);

    /* Delivers the item and stores the result. False only if the database fails. */
    bool (*deliver)(struct outbox_worker *outbox, const json_t *item, enum delivery *result);

    /* A time within which `deliver` has surely returned, unless the agent hangs. */
    uint64_t (*longest_ms)(const struct settings *settings);
};

extern const struct receiver update_receiver, hook_receiver;                   /* publishers.c */
extern const struct receiver report_receiver, mail_receiver, webhook_receiver; /* alerts.c */

enum {
    OUTBOX_TIME_SIZE = 64
};

struct outbox_worker {
    struct worker worker;
    const struct receiver *receiver;
    void *state;
    struct outbox_queue *queue;
    char ready_by[OUTBOX_TIME_SIZE];
    unsigned unreachable_count; /* in a row */
};

/* Makes the database queue items, from now on, for each receiver that the settings name. */
bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error);

/* How many workers these settings start. Each has a connection to the database. */
size_t outbox_count_workers(const struct settings *settings);

/* Checks the settings of the receivers that are set. NULL with an error. */
struct outbox *outbox_new(const struct settings *settings, struct error *error);

/* Outside a daemon, the workers end when they have tried everything once. A dry run starts none. */
void outbox_start(struct outbox *outbox, const struct worker_env *env);

/* These three take NULL. The last joins the threads, and returns false if a worker has failed. */
void outbox_stop(struct outbox *outbox);
bool outbox_has_ended(const struct outbox *outbox);
bool outbox_free(struct outbox *outbox, struct error *error);

/* A `longest_ms` for a few DNS exchanges or look-ups. */
uint64_t outbox_worker_longest_dns_ms(const struct settings *settings);

/*
 * For `deliver`, at the last moment: an agent that was frozen may have lost the item to another, which has
 * since delivered later ones. After true, it stays this worker's for at least `longest_ms`.
 */
bool outbox_worker_still_holds(struct outbox_worker *outbox, struct error *error);

/* For `deliver`: a statement on the worker's connection, and an item's number. */
bool outbox_worker_run(struct outbox_worker *outbox, const char *sql, int count, const char *const *values);
struct number_text item_id(const json_t *item);
