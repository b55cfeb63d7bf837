/* The registrar's role: a thread for each registry, through which every scan passes before and after. */
#pragma once

#include "registry/epp/secdns.h"
#include "sql/assignment.h"
#include "sql/worker.h"

struct registry_workers;

/* The caller sets `assignment`, and keeps the job until it comes back. */
struct registry_job {
    struct list link;
    struct assignment *assignment;
    bool is_change;
    struct secdns wanted;
};

/* Called from any thread, with the environment's context. */
struct registry_client {
    void (*scan)(void *context, struct registry_job *job);
    void (*done)(void *context, struct registry_job *job); /* its assignment has a result */
};

/* Checks the settings of each registry. */
struct registry_workers *registry_workers_new(const struct settings *settings, struct registry_client client,
                                              struct error *error);
void registry_workers_start(struct registry_workers *all, const struct worker_env *env);

/* These three are safe in any thread. */
void registry_workers_refresh(struct registry_workers *all, struct registry_job *job);
void registry_workers_send(struct registry_workers *all, struct registry_job *job,
                           const struct evidence *evidence);
void registry_workers_share_rate(struct registry_workers *all, unsigned agents);

/* The rest take NULL. After `finish` each does what it has left, and after `stop` no more than it
 * has begun. */
void registry_workers_finish(struct registry_workers *all);
void registry_workers_stop(struct registry_workers *all);
bool registry_workers_have_ended(const struct registry_workers *all);
bool registry_workers_have_failed(const struct registry_workers *all);

/* Waits for the threads. False if one had failed. */
bool registry_workers_free(struct registry_workers *all, struct error *error);
