/* What stored state adds to a judgement. All zero for a delegation of which nothing is stored. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Stands for a situation: the hosts, the DS set, what the servers ask for, and which of them are unheard. */
struct fingerprint {
    uint8_t bytes[16];
};

/* Scans in a row that found the same situation, and that time alone may resolve. Times are Unix seconds. */
struct streak {
    struct fingerprint fingerprint;
    int64_t since;    /* 0 if there is no streak */
    int64_t retry_at; /* 0 if the next sweep will do */
    unsigned retries; /* those of the schedule that have been made */
};

struct standing {
    bool undelegated; /* it is registered, with no name server */
    bool automation_off;
    bool unfollowed; /* its parent is no longer followed by transfer, or the copy has expired */
    bool suspended;
    bool registrar_automates;
    bool registry_automates;
    bool registrar_cannot_remove;
    const char *lock;  /* a status that blocks changes, or NULL */
    int64_t signed_at; /* of the last accepted request */
    struct streak streak;
};
