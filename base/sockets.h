/* Listening sockets, bound once for the life of the process. */
#pragma once

#include "base/settings.h"

/* Both kinds for each endpoint, not blocking. */
struct sockets {
    int udp[LIMIT_LISTEN_ENDPOINTS], tcp[LIMIT_LISTEN_ENDPOINTS];
    unsigned count;
};

bool sockets_open(struct sockets *sockets, const struct endpoints *endpoints, struct error *error);
void sockets_close(struct sockets *sockets);
