/* Receives NOTIFY(CDS) over UDP and TCP, on a thread of its own so that a busy sweep costs it no datagram. */
#pragma once

#include "base/sockets.h"
#include "notify/rate_limit.h"

struct listener;

/* Both are called on the listener's thread. */
struct listener_client {
    /* For each notification that the rate limit lets through. */
    void (*notified)(void *context, const struct notification *notification, struct admission admission);

    /* For any other request. False leaves it to be refused. */
    bool (*other)(void *context, const struct address *from, struct rdata wire, struct buffer *reply);
    void *context;
};

struct listener *listener_start(const struct sockets *sockets, const struct settings *settings,
                                struct listener_client client);

/* Waits for the thread, and leaves the sockets open. Takes NULL. */
void listener_stop(struct listener *listener);
