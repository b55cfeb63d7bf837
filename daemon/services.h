/* An agent's parts under one set of settings, wired together: scanner, dispatcher and outbox_workers. */
#pragma once

#include "base/loop.h"
#include "base/sockets.h"
#include "sql/store.h"

struct services;

struct services_plan {
    bool daemon;
    const struct sockets *listeners; /* of a daemon, by enum listener_kind */
    const char *only_names;          /* an SQL array of rescanned names to keep to, or NULL */
};

/* Checks all that can be checked without starting anything. The settings must outlive the services. */
struct services *services_new(uv_loop_t *loop, struct store *store, const struct settings *settings,
                              struct services_plan plan, struct error *error);

/* `greeting` is logged once the agent is registered, unless it is NULL. */
void services_start(struct services *services, const char *greeting);

/* Whether a daemon's services has logged its greeting, and works. */
bool services_are_ready(const struct services *services);

/* Gives up the scans under way, and asks the threads to end. The loop must run until they have. */
void services_stop(struct services *services);
bool services_have_ended(const struct services *services);

/* For a services that has ended or was never started. False if it had failed. */
bool services_free(struct services *services, struct error *error);
