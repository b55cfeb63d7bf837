/* Look-ups that say, when they get no answer, whether our own resolver is to blame. */
#pragma once

#include "scanner/resolver.h"

struct resolver_health {
    struct resolver *resolver;
    struct list asked, failed;
    bool probing; /* a test look-up is under way */
    bool healthy;
    uint64_t known_until_ms;
    uint8_t name[NAME_SIZE_MAX];
};

void resolver_health_init(struct resolver_health *health, struct resolver *resolver);

/* Once the resolver is gone. */
void resolver_health_clear(struct resolver_health *health);

/* Like resolver_ask, and sets the result's `our_fault`. */
void resolver_health_ask(struct resolver_health *health, enum resolver_mode mode, struct question question,
                         resolver_callback *callback, void *context);
