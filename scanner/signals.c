#include "scanner/signals.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/key.h"
#include "dns/wire.h"
#include "scanner/servers.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    /* RFC 9615 §5.2 wants little cached. */
    KEEP_MS = 60000,
    RENEW_BEFORE_MS = 15000,

    /* Each signal that is validated adds 1 to its zone's score. Asking directly in vain costs a query more.
     */
    LEAST_SCORE = 8,
    MOST_SCORE = 32,
    MISS_PENALTY = 4,

    MOST_HOSTS = 8,
    MOST_SERVERS = 16,
    MOST_SIGNATURE_CHECKS = 4,
};

/* What the resolver has told of a zone. */
struct zone_data {
    struct arena arena;
    struct rrset keys;
    struct peer *servers[MOST_SERVERS];
    size_t server_count;
    uint64_t expires_ms;
};

struct signal_zone {
    UT_hash_handle hh;
    struct signals *signals;
    unsigned scores[SIGNAL_QTYPE_COUNT];
    struct zone_data known, coming;
    unsigned users; /* its own look-ups, and those of signals that it is asked for */
    unsigned open_lookups;
    uint64_t renew_ms, used_ms;
    size_t turn;
    uint8_t name[];
};

struct signal_lookup {
    struct list link;
    struct signals *signals;
    struct signal_zone *zone;
    struct query query;
    resolver_callback *callback;
    void *context;
};

struct signals {
    struct exchange *exchange;
    struct resolver_health *resolver;
    struct signal_zone *by_name;
    struct list lookups;
    uint64_t sweep_ms;
};

static unsigned *score_of(struct signal_zone *zone, uint16_t type)
{
    return &zone->scores[type == DNS_TYPE_CDS ? QTYPE_CDS : QTYPE_CDNSKEY];
}

static void clear_data(struct zone_data *data)
{
    for (size_t i = 0; i < data->server_count; i++)
        data->servers[i]->holders--;
    arena_clear(&data->arena);
    *data = (struct zone_data){0};
}

static void forget_zones(struct signals *signals, bool all)
{
    const uint64_t now_ms = clock_steady_ms();
    for (struct signal_zone *zone = signals->by_name, *next = NULL; zone && signals->by_name; zone = next) {
        next = zone->hh.next;
        if (!all && (zone->users || zone->used_ms + KEEP_MS > now_ms))
            continue;
        /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it loses track of uthash's head */
        HASH_DELETE(hh, signals->by_name, zone);
        clear_data(&zone->known);
        clear_data(&zone->coming);
        free(zone);
    }
    signals->sweep_ms = now_ms + KEEP_MS;
}

static struct signal_zone *find_zone(const struct signals *signals, const uint8_t *name)
{
    struct signal_zone *zone = NULL;
    const size_t size = name_size(name);
    HASH_FIND(hh, signals->by_name, name, size, zone);
    return zone;
}

/* NULL if there are too many. */
static struct signal_zone *add_zone(struct signals *signals, const uint8_t *name)
{
    if (clock_steady_ms() >= signals->sweep_ms)
        forget_zones(signals, false);
    /* NOLINTNEXTLINE(clang-analyzer-unix.Malloc): it loses track of uthash's head */
    if (HASH_COUNT(signals->by_name) >= LIMIT_SIGNAL_ZONES)
        return NULL;
    const size_t size = name_size(name);
    struct signal_zone *zone = memory_new(sizeof(*zone) + size);
    zone->signals = signals;
    memcpy(zone->name, name, size);
    HASH_ADD_KEYPTR(hh, signals->by_name, zone->name, size, zone);
    return zone;
}

static void add_server(struct signal_zone *zone, struct rdata record)
{
    struct zone_data *data = &zone->coming;
    const struct settings *settings = zone->signals->resolver->settings;
    struct address address;
    if (data->server_count == MOST_SERVERS || !address_from_octets(record.data, record.size, &address) ||
        servers_objection(settings, &address))
        return;
    struct peer *peer = exchange_peer(zone->signals->exchange, &address);
    peer->holders++;
    data->servers[data->server_count++] = peer;
}

static resolver_callback take_zone_data;

static void ask_about_zone(struct signal_zone *zone, const uint8_t *name, uint16_t type)
{
    zone->users++;
    zone->open_lookups++;
    resolver_ask_first(zone->signals->resolver->resolver,
                       type == DNS_TYPE_DNSKEY ? RESOLVER_FRESH : RESOLVER_CACHED,
                       (struct question){name, type}, take_zone_data, zone);
}

/* The servers need no proof, since what they say is checked with the keys. */
static void take_zone_data(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct signal_zone *zone = context;
    struct zone_data *data = &zone->coming;
    const struct rrset records = answer->result.records;
    if (type == DNS_TYPE_DNSKEY && answer->result.security == SECURITY_SECURE && !answer->aliased &&
        records.count <= LIMIT_KEYS) {
        data->keys = rrset_copy(&data->arena, records);
        data->expires_ms = clock_steady_ms() + MIN(1000 * (uint64_t)answer->ttl, (uint64_t)KEEP_MS);
    }
    for (size_t i = 0; type == DNS_TYPE_NS && i < MIN(records.count, (size_t)MOST_HOSTS); i++) {
        const uint8_t *host = name_copy(&data->arena, records.records[i].data);
        ask_about_zone(zone, host, DNS_TYPE_A);
        ask_about_zone(zone, host, DNS_TYPE_AAAA);
    }
    for (size_t i = 0; (type == DNS_TYPE_A || type == DNS_TYPE_AAAA) && i < records.count; i++)
        add_server(zone, records.records[i]);
    zone->users--;
    if (--zone->open_lookups)
        return;
    clear_data(&zone->known);
    zone->known = zone->coming;
    zone->coming = (struct zone_data){0};
}

static void note_validated(struct signal_zone *zone, uint16_t type)
{
    unsigned *score = score_of(zone, type);
    *score = MIN(*score + 1, (unsigned)MOST_SCORE);
    zone->used_ms = clock_steady_ms();
    if (*score < LEAST_SCORE || zone->open_lookups || zone->used_ms < zone->renew_ms)
        return;
    zone->renew_ms = zone->used_ms + KEEP_MS - RENEW_BEFORE_MS;
    ask_about_zone(zone, zone->name, DNS_TYPE_DNSKEY);
    ask_about_zone(zone, zone->name, DNS_TYPE_NS);
}

static void finish(struct signal_lookup *lookup, const struct resolver_answer *answer)
{
    list_remove(&lookup->link);
    lookup->callback(lookup->context, lookup->query.question.type, answer);
    free(lookup);
}

static void take_resolved(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct signal_lookup *lookup = context;
    if (answer->result.security == SECURITY_SECURE && answer->result.records.count && !answer->aliased &&
        answer->zone) {
        struct signal_zone *zone = find_zone(lookup->signals, answer->zone);
        if (zone || (zone = add_zone(lookup->signals, answer->zone)))
            note_validated(zone, type);
    }
    finish(lookup, answer);
}

static void ask_resolver(struct signal_lookup *lookup)
{
    resolver_health_ask(lookup->signals->resolver, RESOLVER_FRESH, lookup->query.question, take_resolved,
                        lookup);
}

/* RFC 4035 §5.3, for records that come from no wildcard. */
static bool validate(const struct signal_zone *zone, const struct signed_rrset *set,
                     struct lookup_result *result)
{
    const struct rrset keys = zone->known.keys;
    const int64_t now = clock_now();
    unsigned checks = 0;
    for (size_t i = 0; i < set->signatures.count && i < LIMIT_SIGNATURE_CHECKS; i++) {
        const struct rdata signature = set->signatures.records[i];
        *result = (struct lookup_result){.security = SECURITY_SECURE,
                                         .records = set->records,
                                         .signed_from = signature_inception(signature, now),
                                         .signed_until = signature_expiration(signature, now)};
        for (size_t k = 0; k < keys.count && result->signed_from <= now && now <= result->signed_until; k++)
            if (key_is_usable(keys.records[k]) &&
                signature_claims(signature, set, zone->name, keys.records[k]) &&
                checks++ < MOST_SIGNATURE_CHECKS && signature_verify(signature, set, keys.records[k]))
                return true;
    }
    return false;
}

static bool read_reply(const struct signal_lookup *lookup, const struct message *reply,
                       struct lookup_result *result, struct arena *arena)
{
    const struct question what = lookup->query.question;
    if (!reply || reply->rcode != RCODE_NOERROR || !reply->authoritative ||
        clock_steady_ms() >= lookup->zone->known.expires_ms)
        return false;
    const struct signed_rrset set = {what.name, what.type,
                                     message_rrset(reply, SECTION_ANSWER, what, false, arena),
                                     message_rrset(reply, SECTION_ANSWER, what, true, arena)};
    return set.records.count && validate(lookup->zone, &set, result);
}

/* Until the zone's data is renewed. */
static void drop_server(struct zone_data *data, const struct peer *peer)
{
    for (size_t i = data->server_count; i--;) {
        if (data->servers[i] == peer) {
            data->servers[i]->holders--;
            data->servers[i] = data->servers[--data->server_count];
        }
    }
}

static void take_reply(struct query *query, const struct message *reply, const char *failure)
{
    struct signal_lookup *lookup = CONTAINER_OF(query, struct signal_lookup, query);
    struct signal_zone *zone = lookup->zone;
    struct arena arena = {0};
    struct resolver_answer answer = {0};
    query->peer->holders--;
    zone->users--;
    if (read_reply(lookup, reply, &answer.result, &arena)) {
        note_validated(zone, query->question.type);
        finish(lookup, &answer);
    } else {
        unsigned *score = score_of(zone, query->question.type);
        if (failure || (reply->rcode != RCODE_NOERROR && reply->rcode != RCODE_NXDOMAIN))
            drop_server(&zone->known, query->peer);
        else
            *score -= MIN(*score, (unsigned)MISS_PENALTY);
        ask_resolver(lookup);
    }
    arena_clear(&arena);
}

/* The nearest known zone above the name, if it is worth asking. */
static struct signal_zone *zone_to_ask(const struct signals *signals, struct question question)
{
    struct signal_zone *zone = NULL;
    for (const uint8_t *name = question.name; signals->by_name && *name && !zone; name = name_parent(name))
        zone = find_zone(signals, name);
    return zone && *score_of(zone, question.type) >= LEAST_SCORE && zone->known.server_count &&
                   clock_steady_ms() < zone->known.expires_ms
               ? zone
               : NULL;
}

static struct peer *idlest_server(struct signal_zone *zone)
{
    const struct zone_data *data = &zone->known;
    struct peer *idlest = data->servers[zone->turn++ % data->server_count];
    for (size_t i = 0; i < data->server_count; i++)
        if (data->servers[i]->unanswered < idlest->unanswered)
            idlest = data->servers[i];
    return idlest;
}

void signals_ask(struct signals *signals, struct question question, resolver_callback *callback,
                 void *context)
{
    struct signal_lookup *lookup = memory_new(sizeof(*lookup));
    *lookup = (struct signal_lookup){.signals = signals,
                                     .zone = zone_to_ask(signals, question),
                                     .query = {.question = question, .done = take_reply},
                                     .callback = callback,
                                     .context = context};
    list_append(&signals->lookups, &lookup->link);
    if (!lookup->zone) {
        ask_resolver(lookup);
        return;
    }
    lookup->zone->users++;
    lookup->query.peer = idlest_server(lookup->zone);
    lookup->query.peer->holders++;
    exchange_ask(&lookup->query, true);
}

struct signals *signals_new(struct exchange *exchange, struct resolver_health *resolver)
{
    struct signals *signals = memory_new(sizeof(*signals));
    *signals = (struct signals){.exchange = exchange, .resolver = resolver};
    list_init(&signals->lookups);
    return signals;
}

void signals_free(struct signals *signals)
{
    while (!list_empty(&signals->lookups)) {
        struct signal_lookup *lookup = LIST_POP(&signals->lookups, struct signal_lookup, link);
        exchange_cancel(&lookup->query);
        free(lookup);
    }
    forget_zones(signals, true);
    free(signals);
}
