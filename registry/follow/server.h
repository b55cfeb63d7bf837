/* The zone server, which answers NOTIFY, SOA and DS queries, and requests for transfers. */
#pragma once

#include "base/sockets.h"
#include "registry/follow/directory.h"
#include "registry/follow/query.h"
#include "sql/connections.h"
#include "sql/worker.h"

struct answerer {
    const struct key_ring *keys;
    struct directory *directory;
    struct worker *zone_sync; /* to wake for a notification */
    struct connections *for_queries, *for_transfers;
};

/* False if the connection is to be closed. It blocks, but never waits for the database for a NOTIFY or a
 * faulty request. */
bool answer_query(const struct answerer *answerer, struct query *query);

/* Serves the sockets of transfer-listen, with a thread for UDP and one for each TCP connection. */
struct zone_server;

struct zone_server *zone_server_start(const struct answerer *answerer, const struct sockets *sockets,
                                      const struct worker_env *env);

/* These three take NULL. The first does not wait. */
void zone_server_stop(struct zone_server *server);
bool zone_server_has_ended(const struct zone_server *server);
void zone_server_free(struct zone_server *server);
