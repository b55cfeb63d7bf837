#include "scanner/finder.h"

#include "base/log.h"
#include "dns/wire.h"
#include "scanner/exchange.h"
#include "scanner/lookup.h"
#include "scanner/servers.h"

#include <stdlib.h>

enum {
    PARENT_HOSTS = 6,
    ADDRESSES_A_HOST = 4,
};

struct finder {
    const struct settings *settings;
    struct lookups lookups;
    struct exchange *exchange;
};

struct search {
    struct finder *finder;
    struct arena *arena;
    struct delegation *delegation;
    size_t awaited;
    bool referred; /* the NS set is the parent's own */
    const char *problem;
};

struct parent_query {
    struct query query;
    struct search *search;
};

static void ignore_easing(void *context, struct peer *peer)
{
    (void)context;
    (void)peer;
}

struct finder *finder_new(const struct settings *settings, struct error *error)
{
    struct finder *finder = memory_new(sizeof(*finder));
    finder->settings = settings;
    bool opened = lookups_open(&finder->lookups, settings, error);
    finder->exchange = exchange_new(finder->lookups.loop, settings, LOOKUP_SOCKETS, ignore_easing, NULL);
    if (opened)
        return finder;
    finder_free(finder);
    return NULL;
}

void finder_free(struct finder *finder)
{
    exchange_free(finder->exchange);
    lookups_close(&finder->lookups);
    free(finder);
}

static struct resolver_answer look_up(struct search *search, const uint8_t *name, uint16_t type)
{
    return lookups_ask(&search->finder->lookups, name, type, search->arena);
}

static bool find_ds(struct search *search, struct error *error)
{
    struct resolver_answer answer = look_up(search, search->delegation->name, DNS_TYPE_DS);
    if (answer.result.problem)
        return error_set(error, "its DS set cannot be validated: %s", answer.result.problem);
    if (answer.aliased)
        return error_set(error, "it is an alias, not a delegation");
    if (!answer.name_exists)
        return error_set(error, "there is no such name");
    /* A denial by NSEC3 opt-out is insecure too, so for an empty set the parent's own standing decides. */
    if (answer.result.records.count && answer.result.security != SECURITY_SECURE)
        return error_set(error, "its DS set cannot be validated, as no chain of trust leads to the parent");
    search->delegation->ds = answer.result.records;
    return true;
}

static bool find_parent_hosts(struct search *search, struct rrset *hosts, struct error *error)
{
    const uint8_t *zone = search->delegation->name;
    struct resolver_answer answer;
    do {
        zone = name_parent(zone);
        answer = look_up(search, zone, DNS_TYPE_NS);
        if (answer.result.problem)
            return error_set(error, "the servers of %s cannot be found: %s", name_text(zone).text,
                             answer.result.problem);
    } while (*zone && (answer.aliased || !answer.result.records.count));
    *hosts = answer.result.records;
    return answer.result.security == SECURITY_SECURE ||
           error_set(error,
                     "no chain of trust leads to its parent, %s, so its DS set cannot be validated; "
                     "set trust-anchor to that zone's key, or scan with --zone",
                     name_text(zone).text);
}

static void read_glue(const struct message *reply, struct name_server *host, struct arena *arena)
{
    struct rrset four =
        message_rrset(reply, SECTION_ADDITIONAL, (struct question){host->name, DNS_TYPE_A}, false, arena);
    struct rrset six =
        message_rrset(reply, SECTION_ADDITIONAL, (struct question){host->name, DNS_TYPE_AAAA}, false, arena);
    struct rrset both = rrset_union(arena, four, six);
    struct address *glue = ARENA_ARRAY(arena, struct address, both.count);
    for (size_t i = 0; i < both.count; i++)
        host->glue_count +=
            address_from_octets(both.records[i].data, both.records[i].size, &glue[host->glue_count]);
    host->glue = glue;
}

/* A server that has the child's zone too answers from that, and hides the delegation. */
static const char *read_referral(struct search *search, const struct message *reply)
{
    struct delegation *delegation = search->delegation;
    struct rrset names =
        message_rrset(reply, reply->authoritative ? SECTION_ANSWER : SECTION_AUTHORITY,
                      (struct question){delegation->name, DNS_TYPE_NS}, false, search->arena);
    if (reply->rcode != RCODE_NOERROR)
        return arena_printf(search->arena, "answered %s", message_rcode_name(reply->rcode));
    if (!names.count)
        return reply->authoritative ? "says that the name is not delegated" : "gave no referral";
    struct name_server *hosts = ARENA_ARRAY(search->arena, struct name_server, names.count);
    delegation->hosts = hosts;
    delegation->host_count = names.count;
    for (size_t i = 0; i < names.count; i++)
        hosts[i].name = names.records[i].data;
    for (size_t i = 0; i < servers_host_count(delegation); i++)
        read_glue(reply, &hosts[i], search->arena);
    search->referred = !reply->authoritative;
    return NULL;
}

static void take_referral(struct query *query, const struct message *reply, const char *failure)
{
    struct search *search = CONTAINER_OF(query, struct parent_query, query)->search;
    search->awaited--;
    if (!failure && !search->referred)
        failure = read_referral(search, reply);
    if (failure && (reply || !search->problem))
        search->problem =
            arena_printf(search->arena, "%s %s", address_text(&query->peer->endpoint.address).text, failure);
}

static void ask_parent_host(struct search *search, const uint8_t *host)
{
    struct address addresses[ADDRESSES_A_HOST];
    struct parent_query queries[ADDRESSES_A_HOST];
    size_t count = lookups_addresses(&search->finder->lookups, search->finder->settings, host, addresses,
                                     ADDRESSES_A_HOST, &search->problem, search->arena);
    for (size_t i = 0; i < count; i++) {
        queries[i] = (struct parent_query){{.question = {search->delegation->name, DNS_TYPE_NS},
                                            .peer = exchange_peer(search->finder->exchange, &addresses[i]),
                                            .done = take_referral},
                                           search};
        queries[i].query.peer->holders++;
        exchange_ask(&queries[i].query, false);
    }
    for (search->awaited = count; search->awaited && !search->referred;)
        uv_run(search->finder->lookups.loop, UV_RUN_ONCE);
    for (size_t i = 0; i < count; i++) {
        exchange_cancel(&queries[i].query);
        queries[i].query.peer->holders--;
    }
}

bool finder_find(struct finder *finder, const uint8_t *name, struct delegation *delegation,
                 struct arena *arena, struct error *error)
{
    *delegation = (struct delegation){.name = name};
    struct search search = {.finder = finder, .arena = arena, .delegation = delegation};
    struct rrset parent_hosts;
    if (!*name)
        return error_set(error, "the root has no parent");
    if (!find_ds(&search, error) || !find_parent_hosts(&search, &parent_hosts, error))
        return false;
    for (size_t i = 0; i < parent_hosts.count && i < PARENT_HOSTS && !search.referred; i++)
        ask_parent_host(&search, parent_hosts.records[i].data);
    if (!delegation->host_count)
        return error_set(error, "the parent's servers show no delegation: %s",
                         search.problem ? search.problem : "none of them has an address");
    if (!search.referred)
        log_event(LOG_LEVEL_WARNING, name_text(name).text, NULL, NULL,
                  "the parent's servers serve the child too, so the NS set is the child's own");
    return true;
}
