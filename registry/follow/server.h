/* The zone server, which answers NOTIFY, SOA and DS queries, and requests for transfers. */
#pragma once

#include "base/sockets.h"
#include "dns/name.h"
#include "registry/follow/query.h"
#include "sql/connections.h"
#include "sql/database.h"
#include "sql/worker.h"

#include <pthread.h>

/* What the listeners need to know of the followed zones. It is in memory, so that a request from an unknown
 * client costs no SQL statement. All its functions are safe in any thread. */
struct directory {
    pthread_mutex_t lock;
    json_t *zones; /* their properties by name; NULL until loaded */
    json_int_t version;
    json_t *notified; /* an object with the names of zones as keys */
};

void directory_init(struct directory *directory);
void directory_clear(struct directory *directory);

/* Loads it if it has changed, and stores the notifications. `waiting` is set if some could not be
 * stored yet. */
bool directory_sync(struct directory *directory, PGconn *connection, bool *waiting, struct error *error);

bool directory_is_loaded(struct directory *directory);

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
