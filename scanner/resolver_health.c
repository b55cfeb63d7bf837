#include "scanner/resolver_health.h"

#include "base/clock.h"
#include "base/log.h"
#include "base/random.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <string.h>

enum {
    SOUND_FOR_MS = 5000,
    BROKEN_FOR_MS = 1000,
    RIGHT_CLOCK_MS = 600000,
    LABEL_SIZE = 16,
};

struct watched_lookup {
    struct list link;
    struct resolver_health *health;
    resolver_callback *callback;
    void *context;
    struct question question;
    struct resolver_answer answer; /* one that failed, with no records or zone */
    char *problem;
};

/* A look-up of a random name, which is in no cache. */
struct probe {
    struct list link;
    struct resolver_health *health;
    unsigned round;
    uint8_t name[NAME_SIZE_MAX];
};

struct clock_waiter {
    struct list link;
    void (*done)(void *context);
    void *context;
};

static void free_lookup(struct watched_lookup *lookup)
{
    list_remove(&lookup->link);
    free(lookup->problem);
    free(lookup);
}

/* False if the zone's name leaves no room. */
static bool send_probe(struct resolver_health *health, const uint8_t *zone, resolver_callback *callback)
{
    uint8_t label[LABEL_SIZE + 2] = {LABEL_SIZE};
    for (size_t i = 1; i <= LABEL_SIZE; i++)
        label[i] = (uint8_t)('a' + random_u16() % 26);
    struct probe *probe = memory_new(sizeof(*probe));
    *probe = (struct probe){.health = health, .round = health->round};
    if (!name_join(label, zone, probe->name)) {
        free(probe);
        return false;
    }
    list_append(&health->probes, &probe->link);
    resolver_ask_first(health->resolver, RESOLVER_CACHED, (struct question){probe->name, DNS_TYPE_A},
                       callback, probe);
    return true;
}

static struct probe end_probe(void *context)
{
    struct probe *probe = context;
    list_remove(&probe->link);
    const struct probe copy = *probe;
    free(probe);
    return copy;
}

const char *resolver_health_wrong_clock(const struct resolver_health *health, int64_t now,
                                        struct arena *arena)
{
    if (!health->clock_is_wrong || (now >= health->signed_from && now <= health->signed_until))
        return NULL;
    return arena_printf(arena, "the agent's clock says %s and the root zone is signed from %s to %s",
                        clock_text(now).text, clock_text(health->signed_from).text,
                        clock_text(health->signed_until).text);
}

/* The root is signed anew each day, so its dates show a slow clock soon, and a fast one after about two
 * weeks. */
static void note_dates(struct resolver_health *health, const struct resolver_answer *answer)
{
    const int64_t now = clock_now();
    const bool was_wrong = health->clock_is_wrong;
    health->clock_known_until_ms = clock_steady_ms() + SOUND_FOR_MS;
    if (!answer->result.signed_until)
        return;
    health->signed_from = answer->result.signed_from;
    health->signed_until = answer->result.signed_until;
    health->clock_is_wrong = now < health->signed_from || now > health->signed_until;
    if (!health->clock_is_wrong)
        health->clock_known_until_ms += RIGHT_CLOCK_MS;
    struct arena arena = {0};
    if (health->clock_is_wrong && !was_wrong)
        log_error("%s, so no DS set changes; set the clock, or mend a resolver that is stale",
                  resolver_health_wrong_clock(health, now, &arena));
    else if (was_wrong && !health->clock_is_wrong)
        log_info("the clock agrees with the root zone again");
    arena_clear(&arena);
}

static void take_dates(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    struct resolver_health *health = end_probe(context).health;
    struct list waiters;
    list_init(&waiters);
    list_take_all(&waiters, &health->clock_waiters);
    health->dating = false;
    note_dates(health, answer);
    while (!list_empty(&waiters)) {
        struct clock_waiter *waiter = LIST_POP(&waiters, struct clock_waiter, link);
        waiter->done(waiter->context);
        free(waiter);
    }
}

bool resolver_health_check_clock(struct resolver_health *health, int64_t now, void (*done)(void *context),
                                 void *context)
{
    const bool has_jumped = health->signed_until && !health->clock_is_wrong &&
                            (now < health->signed_from || now > health->signed_until);
    if (clock_steady_ms() < health->clock_known_until_ms && !has_jumped)
        return false;
    struct clock_waiter *waiter = memory_new(sizeof(*waiter));
    *waiter = (struct clock_waiter){.done = done, .context = context};
    list_append(&health->clock_waiters, &waiter->link);
    if (!health->dating)
        health->dating = send_probe(health, NAME_ROOT, take_dates);
    return true;
}

/* A bogus answer is an answer, so it needs no proof that the forwarder reaches other servers. */
static bool is_our_fault(const struct resolver_health *health, enum security security)
{
    return health->root_problem || health->upstream == UPSTREAM_LOST ||
           (health->upstream == UPSTREAM_UNPROVEN && security == SECURITY_FAILED);
}

static void report_failures(struct resolver_health *health)
{
    while (!list_empty(&health->failed)) {
        struct watched_lookup *lookup = LIST_POP(&health->failed, struct watched_lookup, link);
        lookup->answer.result.our_fault |= is_our_fault(health, lookup->answer.result.security);
        lookup->callback(lookup->context, lookup->question.type, &lookup->answer);
        free_lookup(lookup);
    }
}

static void log_health(struct resolver_health *health)
{
    static const char *const complaints[] = {
        [UPSTREAM_UNPROVEN] = "cannot be shown to work (resolver-probe names no unsigned zone)",
        [UPSTREAM_LOST] = "does not work (it answers only from its cache)",
        [UPSTREAM_REACHED] = NULL};
    const char *complaint = health->root_problem ? "does not work" : complaints[health->upstream];
    if (complaint == health->complaint)
        return;
    if (!complaint)
        log_info("the resolver works again");
    else if (health->root_problem)
        log_warning("the resolver %s (%s), so failed look-ups are not held against the children", complaint,
                    health->root_problem);
    else
        log_warning("the resolver %s, so failed look-ups are not held against the children", complaint);
    health->complaint = complaint;
}

static void end_round_if_known(struct resolver_health *health)
{
    if (health->awaits_root ||
        (health->open_probes && !health->root_problem && health->upstream != UPSTREAM_REACHED))
        return;
    const bool broken = is_our_fault(health, SECURITY_BOGUS);
    log_health(health);
    /* libunbound would shun the servers that it has lost for a quarter of an hour. */
    if (broken)
        resolver_start_afresh(health->resolver);
    health->round++;
    health->open_probes = 0;
    health->known_until_ms = clock_steady_ms() + (broken ? BROKEN_FOR_MS : SOUND_FOR_MS);
    report_failures(health);
}

static void take_root_probe(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    struct resolver_health *health = end_probe(context).health;
    free(health->root_problem);
    health->root_problem = answer->result.problem ? memory_copy_text(answer->result.problem) : NULL;
    health->awaits_root = false;
    note_dates(health, answer);
    end_round_if_known(health);
}

static void take_upstream_probe(void *context, uint16_t type, const struct resolver_answer *answer)
{
    (void)type;
    const struct probe probe = end_probe(context);
    struct resolver_health *health = probe.health;
    if (probe.round != health->round)
        return;
    const enum upstream found = answer->result.security == SECURITY_INSECURE ? UPSTREAM_REACHED
                                : answer->result.problem                     ? UPSTREAM_LOST
                                                                             : UPSTREAM_UNPROVEN;
    if (found > health->upstream)
        health->upstream = found;
    health->open_probes--;
    end_round_if_known(health);
}

/*
 * A working resolver can always deny a random name at the root. But a forwarder that has lost its upstream
 * can too, from the NSEC records in its cache (RFC 8198). Only an unsigned or opt-out zone leaves it nothing
 * to go by.
 */
static void start_round(struct resolver_health *health)
{
    const bool forwards = health->settings->resolver.address.family != ADDRESS_NONE;
    health->awaits_root = send_probe(health, NAME_ROOT, take_root_probe);
    health->upstream = forwards ? UPSTREAM_UNPROVEN : UPSTREAM_REACHED;
    if (!forwards)
        return;
    char *zones = memory_copy_text(health->settings->resolver_probe);
    uint8_t zone[NAME_SIZE_MAX];
    struct error ignored;
    for (char *rest = zones, *text = NULL; (text = strtok_r(NULL, ",", &rest));)
        if (name_parse(text, NAME_ROOT, zone, &ignored))
            health->open_probes += send_probe(health, zone, take_upstream_probe);
    free(zones);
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
    lookup->answer = (struct resolver_answer){.result = answer->result, .name_exists = answer->name_exists};
    lookup->answer.result.problem = lookup->problem = memory_copy_text(answer->result.problem);
    list_append(&health->failed, &lookup->link);
    if (clock_steady_ms() < health->known_until_ms)
        report_failures(health);
    else if (!health->awaits_root && !health->open_probes)
        start_round(health);
}

void resolver_health_init(struct resolver_health *health, struct resolver *resolver,
                          const struct settings *settings)
{
    *health = (struct resolver_health){.resolver = resolver, .settings = settings};
    list_init(&health->asked);
    list_init(&health->failed);
    list_init(&health->clock_waiters);
    list_init(&health->probes);
}

void resolver_health_clear(struct resolver_health *health)
{
    list_take_all(&health->asked, &health->failed);
    while (!list_empty(&health->asked))
        free_lookup(LIST_POP(&health->asked, struct watched_lookup, link));
    while (!list_empty(&health->probes))
        free(LIST_POP(&health->probes, struct probe, link));
    while (!list_empty(&health->clock_waiters))
        free(LIST_POP(&health->clock_waiters, struct clock_waiter, link));
    free(health->root_problem);
}

void resolver_health_ask(struct resolver_health *health, enum resolver_mode mode, struct question question,
                         resolver_callback *callback, void *context)
{
    struct watched_lookup *lookup = memory_new(sizeof(*lookup));
    *lookup = (struct watched_lookup){
        .health = health, .callback = callback, .context = context, .question = question};
    list_append(&health->asked, &lookup->link);
    resolver_ask(health->resolver, mode, question, take_answer, lookup);
}
