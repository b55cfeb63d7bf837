/* Validated look-ups through libunbound, each with a deadline. */
#pragma once

#include "base/loop.h"
#include "base/settings.h"
#include "dns/message.h"
#include "policy/evidence.h"

struct resolver;

/* Lasts only for the callback. */
struct resolver_answer {
    struct lookup_result result;
    bool name_exists;
    bool aliased;
    uint32_t ttl;
    const uint8_t *zone; /* that a denial came from or that signed the records, or NULL */
};

typedef void resolver_callback(void *context, uint16_t type, const struct resolver_answer *answer);

enum resolver_mode {
    RESOLVER_CACHED,
    RESOLVER_FRESH, /* never from an earlier answer to the question (RFC 9615 §5.2) */
    RESOLVER_MODE_COUNT,
};

/* It keeps to about that many sockets. */
struct resolver *resolver_new(uv_loop_t *loop, const struct settings *settings, size_t sockets,
                              struct error *error);

/* Callbacks that are still due are not made. Takes NULL. */
void resolver_free(struct resolver *resolver);

/* Calls back exactly once, and never before it returns. The name must last until then. */
void resolver_ask(struct resolver *resolver, enum resolver_mode mode, struct question question,
                  resolver_callback *callback, void *context);

/* The same, ahead of those that wait. It is for a look-up that many others depend on. */
void resolver_ask_first(struct resolver *resolver, enum resolver_mode mode, struct question question,
                        resolver_callback *callback, void *context);

/* Later look-ups use nothing that has been learnt so far. */
void resolver_start_afresh(struct resolver *resolver);

struct lookup_result lookup_result_copy(struct arena *arena, const struct lookup_result *result);
