/* Who runs the private PostgreSQL, which refuses to run as root. */
#pragma once

#include "base/error.h"

#include <sys/types.h>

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

/* Turns this process into one of the account's. Async-signal-safe; sets errno when false. */
bool cluster_account_assume(const struct cluster_account *account);
