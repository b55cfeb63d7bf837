/* The PostgreSQL cluster that the agent keeps for itself when `database` is not set. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

struct private_cluster;

/*
 * Creates the cluster under `state_dir` (NULL for the default) if there is none, and starts it unless
 * another process has. It accepts connections once this returns. Removes the PG* variables from the
 * environment, so that they cannot divert libpq: call it before starting threads. Root gives a new cluster to
 * `owner`, unless that is NULL.
 */
struct private_cluster *private_cluster_open(const char *state_dir, const char *owner, struct error *error);

/* Starts the server again if it has gone. Safe in any one thread at a time. */
bool private_cluster_restart(struct private_cluster *cluster, struct error *error);

/* For a cluster that root has opened. */
bool private_cluster_belongs_to(const struct private_cluster *cluster, uid_t user);

/* A libpq connection string for its superuser, good in this process until the cluster is closed. */
const char *private_cluster_conninfo(const struct private_cluster *cluster);

/* The last process to close it stops the server, and waits for that. Takes NULL. */
void private_cluster_close(struct private_cluster *cluster);
