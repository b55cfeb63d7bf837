/* An agent's parts under one set of settings, wired together: scanner, dispatcher and couriers. */
#pragma once

#include "base/loop.h"
#include "base/sockets.h"
#include "sql/store.h"

struct shift;

struct shift_plan {
    bool daemon;
    const struct sockets *doors; /* of a daemon, by enum door */
    const char *only_names;      /* an SQL array of rescanned names to keep to, or NULL */
};

/* Checks all that can be checked without starting anything. The settings must outlive the shift. */
struct shift *shift_new(uv_loop_t *loop, struct store *store, const struct settings *settings,
                        struct shift_plan plan, struct error *error);

/* `greeting` is logged once the agent is registered, unless it is NULL. */
void shift_start(struct shift *shift, const char *greeting);

/* Whether a daemon's shift has logged its greeting, and works. */
bool shift_is_ready(const struct shift *shift);

/* Gives up the scans under way, and asks the threads to end. The loop must run until they have. */
void shift_stop(struct shift *shift);
bool shift_has_ended(const struct shift *shift);

/* For a shift that has ended or was never started. False if it had failed. */
bool shift_free(struct shift *shift, struct error *error);
