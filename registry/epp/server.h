/* EPP over TLS (RFC 5734), with a thread for each connection. */
#pragma once

#include "base/acceptor.h"
#include "sql/worker.h"

struct epp_server;

/* Checks the settings and reads the certificate. */
struct epp_server *epp_server_new(struct store *store, const struct settings *settings, struct error *error);

/* Stores the server's label rules in the database, and indexes the names under them. */
bool epp_server_prepare(const struct epp_server *server, PGconn *connection, struct error *error);

/* Once it is stopped, each session answers the command that it is working on, and ends. */
struct acceptor *epp_server_start(struct epp_server *server, const struct sockets *sockets,
                                  const struct worker_env *env);

/* Call it after the acceptor has been freed. Takes NULL. */
void epp_server_free(struct epp_server *server);
