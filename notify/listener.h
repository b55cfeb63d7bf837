/* Receives NOTIFY(CDS) over UDP and TCP, on a thread of its own so that a busy sweep costs it no datagram. */
#pragma once

#include "base/settings.h"
#include "base/sockets.h"
#include "dns/notify.h"

/* Which notifications are acted on, and when: the limits by source and by zone (RFC 9859 §5). */
struct rate_limit;

struct admission {
    bool scan;
    uint64_t delay_ms;
    bool limited; /* the sender is to be told so */
};

struct rate_limit *rate_limit_new(const struct settings *settings);
void rate_limit_free(struct rate_limit *limit);

/* With neither `scan` nor `limited` there is nothing to do. */
struct admission rate_limit_admit(struct rate_limit *limit, const struct address *from,
                                  const struct notification *notification, uint64_t now_us);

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
