/* The registrar's role: a thread for each registry, through which every scan passes before and after. */
#pragma once

#include "registry/epp/secdns.h"
#include "sql/assignment.h"
#include "sql/worker.h"

struct liaisons;

/* The caller sets `assignment`, and keeps the job until it comes back. */
struct liaison_job {
    struct list link;
    struct assignment *assignment;
    bool is_change;
    struct secdns wanted;
};

/* Called from any thread, with the crew's context. */
struct liaison_client {
    void (*scan)(void *context, struct liaison_job *job);
    void (*done)(void *context, struct liaison_job *job); /* its assignment has a result */
};

/* Checks the settings of each registry. */
struct liaisons *liaisons_new(const struct settings *settings, struct liaison_client client,
                              struct error *error);
void liaisons_start(struct liaisons *all, const struct crew *crew);

/* These three are safe in any thread. */
void liaisons_refresh(struct liaisons *all, struct liaison_job *job);
void liaisons_send(struct liaisons *all, struct liaison_job *job, const struct evidence *evidence,
                   const struct verdict *verdict);
void liaisons_share_rate(struct liaisons *all, unsigned agents);

/* The rest take NULL. After `finish` each does what it has left, and after `stop` no more than it
 * has begun. */
void liaisons_finish(struct liaisons *all);
void liaisons_stop(struct liaisons *all);
bool liaisons_have_ended(const struct liaisons *all);
bool liaisons_have_failed(const struct liaisons *all);

/* False if one had failed. No job is touched after it. */
bool liaisons_join(struct liaisons *all, struct error *error);
void liaisons_free(struct liaisons *all);
