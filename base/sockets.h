/* Listening sockets, bound once for the life of the process. */
#pragma once

#include "base/settings.h"

/* One for each endpoint, not blocking. `udp` is -1 at a listener that has only TCP. */
struct sockets {
    int udp[LIMIT_LISTEN_ENDPOINTS], tcp[LIMIT_LISTEN_ENDPOINTS];
    unsigned count;
};

bool sockets_open(struct sockets listeners[LISTENER_COUNT], const struct settings *settings,
                  struct error *error);
void sockets_close(struct sockets listeners[LISTENER_COUNT]);

/* A connection that does not block, or -1. It pauses briefly if the process is out of descriptors
 * or memory. */
int sockets_accept(int listener, struct address *peer);

/* A socket to send from, which does not block. `source` may be of no family. -1, with errno set, on failure.
 */
int sockets_open_from(enum address_family family, int type, const struct address *source);
