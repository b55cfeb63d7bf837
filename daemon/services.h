/* An agent's services under one set of settings. This is the only place where they are wired together. */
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

/* `ready_line` is logged once the agent is registered, unless it is NULL. */
void services_start(struct services *services, const char *ready_line);

/* Whether a daemon has logged its `ready_line`, and works. */
bool services_are_ready(const struct services *services);

/* Whether some service makes no progress. The agent then renews no lease, and fails its health check. */
bool services_have_stalled(const struct services *services);

/* Gives up the scans under way, and asks the threads to end. The loop must run until they have. */
void services_stop(struct services *services);
bool services_have_ended(const struct services *services);

/* For services that have ended or were never started. False if one had failed. */
bool services_free(struct services *services, struct error *error);
