/* The resolver for callers that have no event loop, and wait. */
#pragma once

#include "scanner/resolver.h"

#include <stdatomic.h>

enum {
    LOOKUP_SOCKETS = 64
};

struct lookups {
    uv_loop_t *loop;
    struct resolver *resolver;
    /* May be NULL. Once it is set, what is unanswered fails, and only lookups_close may follow. */
    const atomic_bool *cancel;
};

/* Close it even after a failure. */
bool lookups_open(struct lookups *lookups, const struct settings *settings, struct error *error);
void lookups_close(struct lookups *lookups);

/* Asks all at once. The answers point into the arena. */
void lookups_ask_all(struct lookups *lookups, enum resolver_mode mode, const struct question *questions,
                     struct resolver_answer *answers, size_t count, struct arena *arena);
struct resolver_answer lookups_ask(struct lookups *lookups, const uint8_t *name, uint16_t type,
                                   struct arena *arena);

/* Up to `most` of a host's addresses that the settings allow. `problem` is set if one is passed over. */
size_t lookups_addresses(struct lookups *lookups, const struct settings *settings, const uint8_t *host,
                         struct address *addresses, size_t most, const char **problem, struct arena *arena);
