/* Look-ups that say whether our own resolver is to blame for a failure, and a check of our clock. */
#pragma once

#include "scanner/resolver.h"

/* Of several probes' findings, the later one here stands. */
enum upstream {
    UPSTREAM_UNPROVEN, /* it gave only answers that a cache could have made up */
    UPSTREAM_LOST,
    UPSTREAM_REACHED,
};

struct resolver_health {
    struct resolver *resolver;
    const struct settings *settings;
    struct list asked, failed, clock_waiters;
    struct list probes; /* of the round under way, and earlier ones that it did not wait for */
    unsigned round, open_probes;
    bool awaits_root;
    uint64_t known_until_ms;

    /* What the last round found. */
    char *root_problem;
    enum upstream upstream;
    const char *complaint; /* as last logged, or NULL */

    /* The span in which the root's last denial was valid, or 0. */
    int64_t signed_from, signed_until;
    uint64_t clock_known_until_ms;
    bool dating, clock_is_wrong;
};

void resolver_health_init(struct resolver_health *health, struct resolver *resolver,
                          const struct settings *settings);

/* Once the resolver is gone. */
void resolver_health_clear(struct resolver_health *health);

/* Like resolver_ask, and sets the result's `our_fault`. */
void resolver_health_ask(struct resolver_health *health, enum resolver_mode mode, struct question question,
                         resolver_callback *callback, void *context);

/* False if the root's dates are known well enough to check `now`. Else it fetches them and calls back. */
bool resolver_health_check_clock(struct resolver_health *health, int64_t now, void (*done)(void *context),
                                 void *context);

/* What the root's dates show to be wrong with `now`, or NULL. */
const char *resolver_health_wrong_clock(const struct resolver_health *health, int64_t now,
                                        struct arena *arena);
