/* Following zones by transfer, and serving them: the threads of a daemon that does so.
 * docs/guides/following.md is the manual. */
#pragma once

#include "base/sockets.h"
#include "dns/rrset.h"
#include "sql/worker.h"

struct follower;

/* Checks the settings, which must follow some zone. */
struct follower *follower_new(struct store *store, const struct settings *settings, struct error *error);
void follower_start(struct follower *follower, const struct sockets *transfer_listener,
                    const struct worker_env *env);

/* For the listener of notify-listen. False if it is no NOTIFY for an SOA record. It does not block. */
bool follower_take_notify(struct follower *follower, const struct address *from, struct rdata wire,
                          struct buffer *reply);

/* These three take NULL. The first does not wait. */
void follower_stop(struct follower *follower);
bool follower_has_ended(const struct follower *follower);
void follower_free(struct follower *follower);

/* For a single run: tries each zone once, catalogs first. */
bool follower_refresh_all(const struct settings *settings, PGconn *connection, struct error *error);
