/* Look-ups that say, when they get no answer, whether our own resolver is to blame. */
#pragma once

#include "scanner/resolver.h"

struct canary {
    struct resolver *resolver;
    struct list asked, failed;
    bool singing; /* a test look-up is under way */
    bool healthy;
    uint64_t known_until_ms;
    uint8_t name[NAME_SIZE_MAX];
};

void canary_init(struct canary *canary, struct resolver *resolver);

/* Once the resolver is gone. */
void canary_clear(struct canary *canary);

/* Like resolver_ask, and sets the result's `our_fault`. */
void canary_ask(struct canary *canary, enum resolver_mode mode, struct question question,
                resolver_callback *callback, void *context);
