/* Runs a PostgreSQL program in a session of its own, with none of our descriptors, signals or environment. */
#pragma once

#include "sql/cluster/account.h"

/*
 * The program's name for its folder. Unlike the real path, it is short enough for a socket, needs no quoting,
 * and leads through no folder that is closed to the account.
 */
#define CLUSTER_FOLDER_PATH "/proc/self/fd/3"

struct cluster_process {
    const char *const *arguments; /* the program's path first, NULL last */
    const struct cluster_account *account;
    int folder; /* inherited, so a lock on it lasts until the program and all its children have gone */
    int output;
};

/* Both are safe in a process with threads, and leave no child to be reaped. */
bool cluster_process_run(const struct cluster_process *process, struct error *error);
bool cluster_process_detach(const struct cluster_process *process, struct error *error);
