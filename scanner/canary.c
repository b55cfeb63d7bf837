#include "scanner/canary.h"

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

struct errand {
    struct list link;
    struct canary *canary;
    resolver_callback *callback;
    void *context;
    uint16_t type;
    enum security security;
    bool name_exists;
    char *problem;
};

static void free_errand(struct errand *errand)
{
    list_remove(&errand->link);
    free(errand->problem);
    free(errand);
}

static void report_failures(struct canary *canary)
{
    while (!list_empty(&canary->failed)) {
        struct errand *errand = LIST_POP(&canary->failed, struct errand, link);
        errand->callback(errand->context, errand->type,
                         &(struct resolver_answer){.result = {.security = errand->security,
                                                              .problem = errand->problem,
                                                              .our_fault = !canary->healthy},
                                                   .name_exists = errand->name_exists});
        free_errand(errand);
    }
}

static void hear_song(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    struct canary *canary = context;
    bool healthy = !answer->result.problem;
    if (healthy && !canary->healthy)
        log_info("the resolver works again");
    else if (!healthy && canary->healthy)
        log_warning("the resolver does not work (%s), so failed look-ups are not held against the children",
                    answer->result.problem);
    /* libunbound would shun the servers that it has lost for a quarter of an hour. */
    if (!healthy)
        resolver_start_afresh(canary->resolver);
    canary->healthy = healthy;
    canary->singing = false;
    canary->known_until_ms = clock_steady_ms() + (healthy ? HEALTH_MS : SICKNESS_MS);
    report_failures(canary);
}

/* A random name at the root is in no cache of ours, and a working resolver can always deny it. */
static void sing(struct canary *canary)
{
    canary->singing = true;
    canary->name[0] = LABEL_SIZE;
    for (size_t i = 1; i <= LABEL_SIZE; i++)
        canary->name[i] = (uint8_t)('a' + random_u16() % 26);
    resolver_ask(canary->resolver, RESOLVER_CACHED, (struct question){canary->name, DNS_TYPE_A}, hear_song,
                 canary);
}

static void take_answer(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct errand *errand = context;
    struct canary *canary = errand->canary;
    /* Everything is bogus under a stale trust anchor, a wrong clock or a forwarder that drops signatures. */
    if (answer->result.security >= SECURITY_INSECURE) {
        errand->callback(errand->context, type, answer);
        free_errand(errand);
        return;
    }
    errand->security = answer->result.security;
    errand->name_exists = answer->name_exists;
    errand->problem = memory_copy_text(answer->result.problem);
    list_append(&canary->failed, &errand->link);
    if (clock_steady_ms() < canary->known_until_ms)
        report_failures(canary);
    else if (!canary->singing)
        sing(canary);
}

void canary_init(struct canary *canary, struct resolver *resolver)
{
    *canary = (struct canary){.resolver = resolver, .healthy = true};
    list_init(&canary->asked);
    list_init(&canary->failed);
}

void canary_clear(struct canary *canary)
{
    list_take_all(&canary->asked, &canary->failed);
    while (!list_empty(&canary->asked))
        free_errand(LIST_POP(&canary->asked, struct errand, link));
}

void canary_ask(struct canary *canary, enum resolver_mode mode, struct question question,
                resolver_callback *callback, void *context)
{
    struct errand *errand = memory_new(sizeof(*errand));
    *errand =
        (struct errand){.canary = canary, .callback = callback, .context = context, .type = question.type};
    list_append(&canary->asked, &errand->link);
    resolver_ask(canary->resolver, mode, question, take_answer, errand);
}
