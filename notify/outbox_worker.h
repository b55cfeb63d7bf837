/* Delivers the outbox: a worker for each receiver, so that one that is down holds up no other. */
#pragma once

#include "notify/delivery.h"
#include "sql/worker.h"

struct outbox_worker;

/* A kind of receiver. */
struct receiver {
    const char *name;
    bool (*is_set)(const struct settings *settings);
    const char *register_sql; /* starts the queueing of its items, given its name; NULL if they always are */
    const char *take_sql; /* locks and returns the next item, given the time by which a retry must be due */

    /* The outbox worker's `state`, made before any thread starts. `open` returns NULL with an error. */
    void *(*open)(const struct settings *settings, struct error *error);
    void (*close)(void *state);

    /* Delivers the item and stores the result. False only if the database fails. */
    bool (*deliver)(struct outbox_worker *outbox, const json_t *item, enum delivery *result);

    /* A time within which `deliver` has surely returned, unless the agent hangs. */
    uint64_t (*longest_ms)(const struct settings *settings);
};

enum {
    RECEIVER_COUNT = 5
};

extern const struct receiver update_receiver, hook_receiver;                   /* publishers.c */
extern const struct receiver report_receiver, mail_receiver, webhook_receiver; /* alerts.c */

struct outbox_worker {
    struct worker worker;
    const struct receiver *receiver;
    void *state;
    char ready_by[64];
    unsigned unreachable_count; /* in a row */
};

/* Makes the database queue items, from now on, for each receiver that the settings name. */
bool receivers_register(PGconn *connection, const struct settings *settings, struct error *error);

/* How many outbox workers these settings start. */
size_t receivers_count(const struct settings *settings);

/* Checks the settings for the receiver `number`, from 0. `outbox` is zeroed. It stays idle if the receiver
 * is not set. */
bool outbox_worker_prepare(struct outbox_worker *outbox, size_t number, const struct settings *settings,
                           struct error *error);

/* Outside a daemon, it ends when it has tried everything once. In a dry run it stays idle. */
void outbox_worker_start(struct outbox_worker *outbox, const struct worker_env *env);

/* Call it after its thread has been joined. */
void outbox_worker_clear(struct outbox_worker *outbox);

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
