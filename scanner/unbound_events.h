/*
 * Runs libunbound's sockets and timers on one of our loops, by its pluggable event interface. libunbound has
 * no rate limit for an address, and this is where its queries can be seen, counted and held back.
 */
#pragma once

#include "base/loop.h"
#include "scanner/rates.h"

#include <unbound-event.h>

struct unbound_events {
    struct ub_event_base base;
    uv_loop_t *loop;
    struct rates *rates;
    const struct settings *settings;
    int epoll;
    uv_poll_t *poll;
    uv_idle_t *after_close; /* its owner's: started, with that callback, whenever a socket has closed */
    uv_idle_cb on_close;
    uint64_t hold_ms; /* of the query that libunbound is about to send */

    /* For its owner to read. */
    size_t sockets;
    uint64_t held_until_us; /* when the last query that is held back will go */
};

/* The caller has zeroed it, and set `loop`, `settings` and the two members for a closed socket. */
bool unbound_events_open(struct unbound_events *events, struct error *error);

/* After the contexts that use it, and also if it failed to open. */
void unbound_events_close(struct unbound_events *events);
