/* What stored state adds to a judgement. All zero for a delegation of which nothing is stored. */
#pragma once

#include "base/address.h"
#include "dns/rrset.h"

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

enum objection_kind {
    OBJECTION_DIFFERS,     /* its signals did */
    OBJECTION_WOULD_BREAK, /* it would not validate under the wanted set */
    OBJECTION_AWAITED,     /* it made the request itself, and others that were unheard may yet object */
    OBJECTION_KIND_COUNT,
};

/* A server that was heard to stand against a request, and is therefore not passed over for it. */
struct objection {
    struct fingerprint request;
    const uint8_t *host; /* NULL for any server and request, once there were too many to keep */
    struct address address;
    enum objection_kind kind;
    int64_t time;
};

struct objections {
    const struct objection *items;
    size_t count;
};

struct standing {
    bool stored;
    bool undelegated; /* it is registered, with no name server */
    bool automation_off;
    bool unfollowed; /* its parent is no longer followed by transfer, or the copy has expired */
    bool suspended;
    bool registrar_automates;
    bool registry_automates;
    bool registrar_cannot_remove;
    bool on_hold;
    const char *lock;        /* a status that blocks changes, or NULL */
    int64_t signed_at;       /* the replay mark, or 0 */
    struct rrset signed_for; /* the DS records that the mark belongs to */
    struct objections objections;
    struct streak streak;
};

const char *objection_kind_name(enum objection_kind kind);
