/* Takes TCP connections, within limits, and serves each on a thread of its own. */
#pragma once

#include "base/sockets.h"
#include "base/stream.h"

struct acceptor;

struct acceptor_plan {
    const char *service; /* for the log */
    const struct sockets *sockets;
    /* A connection past these is closed at once, but at `most` the oldest that has not proven itself gives
     * way. */
    size_t most, most_per_source;
    void (*serve)(void *context, struct stream *stream, const struct address *peer);
    void *context;
    void (*alert)(void *alert_context); /* once it has ended, from its own thread */
    void *alert_context;
};

struct acceptor *acceptor_start(const struct acceptor_plan *plan);

/* Cancels every stream, and does not wait. These three take NULL. */
void acceptor_stop(struct acceptor *acceptor);
bool acceptor_has_ended(const struct acceptor *acceptor);
void acceptor_free(struct acceptor *acceptor);
