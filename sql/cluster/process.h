/* Finds PostgreSQL's server programs, which distributions keep off the PATH, runs them, and keeps their
 * output. */
#pragma once

#include "base/error.h"

#include <limits.h>
#include <sys/types.h>

/* Who runs the private PostgreSQL, which refuses to run as root. */
enum cluster_identity {
    CLUSTER_AS_WE_ARE,
    CLUSTER_SWITCH_USER,
    /* We are root in a user namespace that has no other user, so a nested one gives us another number. */
    CLUSTER_NESTED_NAMESPACE,
};

struct cluster_account {
    enum cluster_identity identity;
    uid_t uid;
    gid_t gid;
    char uid_map[32], gid_map[32];
};

/* `owner` is whom root is to give it to, or NULL for the usual users. */
bool cluster_account_for_new(const char *owner, struct cluster_account *account, struct error *error);
bool cluster_account_for_existing(int folder, struct cluster_account *account, struct error *error);

/* Makes the account the owner of a file. Sets errno when false. */
bool cluster_account_give(const struct cluster_account *account, int file);

enum {
    CLUSTER_NEWEST_VERSION = 0,
};

struct cluster_program {
    char path[PATH_MAX];
};

/* `version` is a major version. One on the PATH is taken on trust: it refuses a cluster of another. */
bool cluster_program_find(const char *name, unsigned long version, struct cluster_program *program,
                          struct error *error);

/*
 * The program's name for its folder. Unlike the real path, it is short enough for a socket, needs no quoting,
 * and leads through no folder that is closed to the account.
 */
#define CLUSTER_FOLDER_PATH "/proc/self/fd/3"

/* It runs in a session of its own, with none of our descriptors, signals or environment. */
struct cluster_process {
    const char *const *arguments; /* the program's path first, NULL last */
    const struct cluster_account *account;
    int folder; /* inherited, so a lock on it lasts until the program and all its children have gone */
    int output;
};

/* Both are safe in a process with threads, and leave no child to be reaped. */
bool cluster_process_run(const struct cluster_process *process, struct error *error);
bool cluster_process_detach(const struct cluster_process *process, struct error *error);

/* Opens the file that takes the server's output, for reading and appending; -1 on failure. */
int cluster_log_open(int folder, const struct cluster_account *account, struct error *error);

/* Cuts a log that has grown too long down to its last lines. The server may be writing to it. */
void cluster_log_trim(int folder);

/* Adds to the error the last lines of `log` that lie past `start`. */
void cluster_log_quote(int log, off_t start, struct error *error);
