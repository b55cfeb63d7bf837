/* Starts and stops the server of a cluster. The caller sees to it that one process does so at a time. */
#pragma once

#include "sql/cluster/account.h"

struct cluster_server {
    int folder;
    struct cluster_account account;
    char conninfo[128];
    pid_t last_seen;
};

/* `folder` stays the caller's. */
bool cluster_server_init(struct cluster_server *server, int folder, struct error *error);

/* Returns once a server accepts connections, whoever started it. */
bool cluster_server_start(struct cluster_server *server, struct error *error);

/* Returns once all its processes have gone. A server that no agent started is left running. */
bool cluster_server_stop(struct cluster_server *server, struct error *error);
