#include "scanner/resolver_health.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "dns/wire.h"

#include <stdlib.h>

enum {
    HEALTH_MS = 5000,
    SICKNESS_MS = 1000,
    LABEL_SIZE = 16,
};

struct watched_lookup {
    struct list link;
    struct resolver_health *health;
    resolver_callback *callback;
    void *context;
    uint16_t type;
    enum security security;
    bool name_exists;
    char *problem;
};

static void free_lookup(struct watched_lookup *lookup)
{
    list_remove(&lookup->link);
    free(lookup->problem);
    free(lookup);
}

static void report_failures(struct resolver_health *health)
{
    while (!list_empty(&health->failed)) {
        struct watched_lookup *lookup = LIST_POP(&health->failed, struct watched_lookup, link);
        lookup->callback(lookup->context, lookup->type,
                         &(struct resolver_answer){.result = {.security = lookup->security,
                                                              .problem = lookup->problem,
                                                              .our_fault = !health->healthy},
                                                   .name_exists = lookup->name_exists});
        free_lookup(lookup);
    }
}

static void take_probe(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    struct resolver_health *health = context;
    bool healthy = !answer->result.problem;
    if (healthy && !health->healthy)
        log_info("the resolver works again");
    else if (!healthy && health->healthy)
        log_warning("the resolver does not work (%s), so failed look-ups are not held against the children",
                    answer->result.problem);
    /* libunbound would shun the servers that it has lost for a quarter of an hour. */
    if (!healthy)
        resolver_start_afresh(health->resolver);
    health->healthy = healthy;
    health->probing = false;
    health->known_until_ms = clock_steady_ms() + (healthy ? HEALTH_MS : SICKNESS_MS);
    report_failures(health);
}

/* A random name at the root is in no cache of ours, and a working resolver can always deny it. */
static void probe(struct resolver_health *health)
{
    health->probing = true;
    health->name[0] = LABEL_SIZE;
    for (size_t i = 1; i <= LABEL_SIZE; i++)
        health->name[i] = (uint8_t)('a' + random_u16() % 26);
    resolver_ask(health->resolver, RESOLVER_CACHED, (struct question){health->name, DNS_TYPE_A}, take_probe,
                 health);
}

static void take_answer(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct watched_lookup *lookup = context;
    struct resolver_health *health = lookup->health;
    /* Everything is bogus under a stale trust anchor, a wrong clock or a forwarder that drops signatures. */
    if (answer->result.security >= SECURITY_INSECURE) {
        lookup->callback(lookup->context, type, answer);
        free_lookup(lookup);
        return;
    }
    lookup->security = answer->result.security;
    lookup->name_exists = answer->name_exists;
    lookup->problem = memory_copy_text(answer->result.problem);
    list_append(&health->failed, &lookup->link);
    if (clock_steady_ms() < health->known_until_ms)
        report_failures(health);
    else if (!health->probing)
        probe(health);
}

void resolver_health_init(struct resolver_health *health, struct resolver *resolver)
{
    *health = (struct resolver_health){.resolver = resolver, .healthy = true};
    list_init(&health->asked);
    list_init(&health->failed);
}

void resolver_health_clear(struct resolver_health *health)
{
    list_take_all(&health->asked, &health->failed);
    while (!list_empty(&health->asked))
        free_lookup(LIST_POP(&health->asked, struct watched_lookup, link));
}

void resolver_health_ask(struct resolver_health *health, enum resolver_mode mode, struct question question,
                         resolver_callback *callback, void *context)
{
    struct watched_lookup *lookup = memory_new(sizeof(*lookup));
    *lookup =
        (struct lookup){.health = health, .callback = callback, .context = context, .type = question.type};
    list_append(&health->asked, &lookup->link);
    resolver_ask(health->resolver, mode, question, take_answer, lookup);
}
