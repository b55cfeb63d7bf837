/* The sockets of transfer-listen: a thread for UDP, and one for each TCP connection. */
#pragma once

#include "base/sockets.h"
#include "registry/follow/answer.h"

struct zone_server;

struct zone_server *zone_server_start(const struct answerer *answerer, const struct sockets *sockets,
                                      const struct worker_env *env);

/* These three take NULL. The first does not wait. */
void zone_server_stop(struct zone_server *server);
bool zone_server_has_ended(const struct zone_server *server);
void zone_server_free(struct zone_server *server);
