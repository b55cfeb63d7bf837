/* Delegations in, evidence and verdicts out, on a libuv loop. */
#pragma once

#include "base/loop.h"
#include "base/settings.h"
#include "policy/policy.h"

struct scanner;
struct host_cache;

/* Small, so that a whole zone can wait at once. The client zeroes it, and keeps it until it comes back. */
struct scan_request {
    struct list link;
    uint32_t since_seconds;
    bool urgent; /* the client's to set: it goes ahead of others, and is never postponed */
    bool waited;
};

/* None of these is called from within scanner_submit. */
struct scanner_client {
    void *context;

    /* May be called several times before the scan starts. The result, which must have a policy, lasts as long
     * as the arena. */
    struct delegation (*describe)(void *context, struct scan_request *request, struct arena *arena);

    /* The evidence and verdict last only for the call. */
    void (*finished)(void *context, struct scan_request *request, const struct evidence *evidence,
                     const struct verdict *verdict);

    /* If set, gets back each request that would wait long for a server, with a better time to submit it. */
    void (*postponed)(void *context, struct scan_request *request, uint64_t delay_ms);
};

/* The settings and the cache must outlive it. It keeps to about that many sockets. */
struct scanner *scanner_new(uv_loop_t *loop, const struct settings *settings, struct host_cache *cache,
                            size_t sockets, struct scanner_client client, struct error *error);

/* Drops the requests that are left, which must still exist. Not from within a callback. Takes NULL. */
void scanner_free(struct scanner *scanner);

void scanner_submit(struct scanner *scanner, struct scan_request *request);
