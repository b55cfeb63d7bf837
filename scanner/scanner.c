/*
 * Admission. A scan starts only when its hosts are resolved and each of its servers has room. Until then it
 * is parked on whatever it waits for, holding nothing, so that one server's problem stays its own.
 */
#include "scanner/scanner.h"

#include "base/clock.h"
#include "base/limits.h"
#include "scanner/scan.h"
#include "scanner/servers.h"

#include <stdlib.h>
#include <sys/param.h>

enum {
    ATTEMPTS_A_TURN = 512,
    BACKLOG_US = 250000, /* how long the unsent queries may take, at one server and in all */
    LEAST_BACKLOG = 4,
    MOST_BACKLOG = 128,
    QUERIES_A_SCAN = 2, /* at the least, for each server */
    LONGEST_WAIT_US = 10000000,
};

struct scanner {
    const struct settings *settings;
    struct scanner_client client;
    struct scan_tools tools;
    struct hosts *hosts;
    uv_idle_t *idle;
    struct list arrivals, resolved, lanes[LANE_COUNT];
    struct list open_peers; /* with parked requests, and perhaps room */
    unsigned attempts_left;
};

static void admit(uv_idle_t *idle);

static void park(struct list *list, struct scan_request *request)
{
    (request->urgent ? list_prepend : list_append)(list, &request->link);
}

static struct list *seek_addresses(struct scanner *scanner, const struct delegation *delegation,
                                   const uint8_t *host)
{
    enum host_lane lane = name_within(host, delegation->name) ? LANE_IN_CHILD : LANE_SHARED;
    struct list *waiting = hosts_resolve(scanner->hosts, host, lane);
    return waiting ? waiting : &scanner->lanes[lane];
}

/* Lists the servers, or returns where to wait for their addresses. */
static struct list *find_servers(struct scanner *scanner, const struct scan_request *request,
                                 struct evidence *evidence, struct arena *arena)
{
    const struct delegation *delegation = &evidence->delegation;
    struct host_addresses resolved[LIMIT_ADDRESSES];
    struct list *waiting = NULL;
    for (size_t i = 0; i < servers_host_count(delegation); i++) {
        const uint8_t *host = delegation->hosts[i].name;
        if (!hosts_find(scanner->hosts, host, 1000 * (uint64_t)request->since_seconds, &resolved[i], arena))
            waiting = seek_addresses(scanner, delegation, host);
    }
    if (!waiting)
        servers_list(evidence, resolved, scanner->settings, arena);
    return waiting;
}

static size_t free_places(const struct scanner *scanner)
{
    return LIMIT_RUNNING_SCANS - scanner->tools.running_count;
}

static size_t most_backlog(const struct peer *peer)
{
    const uint64_t interval_us = rate_interval_us(peer->rate);
    return interval_us ? MAX(MIN(BACKLOG_US / interval_us, (size_t)MOST_BACKLOG), (size_t)LEAST_BACKLOG)
                       : MOST_BACKLOG;
}

/* Silent servers, however many, can thus never take all of the places. */
static bool has_room(const struct scanner *scanner, const struct peer *peer, size_t leeway)
{
    return peer->queued < leeway * most_backlog(peer) && peer->unanswered < leeway * free_places(scanner) &&
           peer->vouching < leeway * LIMIT_VOUCHING_PER_ADDRESS;
}

/* Leeway for one that has waited keeps a crowd from being passed to and fro between two busy servers. */
static struct peer *find_busy_peer(struct scanner *scanner, const struct scan_request *request,
                                   const struct evidence *evidence)
{
    for (size_t i = 0; i < evidence->server_count; i++) {
        if (evidence->servers[i].unheard)
            continue;
        struct peer *peer = exchange_peer(scanner->tools.exchange, &evidence->servers[i].address);
        rate_name_host(peer->rate, evidence->servers[i].host);
        if (!has_room(scanner, peer, request->waited ? 2 : 1))
            return peer;
    }
    return NULL;
}

/* About how long the server takes for each scan, by its rate limit or by its silence. */
static uint64_t turn_us(const struct scanner *scanner, const struct peer *peer)
{
    uint64_t query_us = rate_interval_us(peer->rate);
    if (peer->unanswered >= free_places(scanner) && peer->unanswered) {
        uint64_t silent_us = 1000 * scanner->settings->timeout_ms * LIMIT_UDP_TRIES / peer->unanswered;
        query_us = silent_us > query_us ? silent_us : query_us;
    }
    return QUERIES_A_SCAN * query_us;
}

static void wait_for_peer(struct scanner *scanner, struct scan_request *request, struct peer *peer)
{
    uint64_t turn = turn_us(scanner, peer);
    if (!scanner->client.postponed || request->urgent || turn * peer->parked_count < LONGEST_WAIT_US) {
        request->waited = true;
        park(&peer->parked, request);
        peer->parked_count++;
        return;
    }
    uint64_t now_us = clock_steady_us();
    uint64_t soonest_us = now_us + LONGEST_WAIT_US / 2;
    peer->postponed_until_us =
        (peer->postponed_until_us > soonest_us ? peer->postponed_until_us : soonest_us) + turn;
    scanner->client.postponed(scanner->client.context, request, (peer->postponed_until_us - now_us) / 1000);
}

static void attempt(struct scanner *scanner, struct scan_request *request)
{
    struct arena arena = {0};
    struct evidence evidence = {.delegation =
                                    scanner->client.describe(scanner->client.context, request, &arena)};
    struct list *waiting =
        policy_skips(&evidence.delegation) ? NULL : find_servers(scanner, request, &evidence, &arena);
    struct peer *busy = waiting ? NULL : find_busy_peer(scanner, request, &evidence);
    if (!waiting && !busy) {
        scan_start(&scanner->tools, arena, &evidence, request, request->urgent);
        return;
    }
    arena_clear(&arena);
    if (waiting)
        park(waiting, request);
    else
        wait_for_peer(scanner, request, busy);
}

static bool may_attempt(const struct scanner *scanner, const struct list *list)
{
    return scanner->attempts_left && free_places(scanner) && !list_empty(list) &&
           exchange_backlog_us(scanner->tools.exchange) < BACKLOG_US;
}

/*
 * Addresses must have been current when the request began to wait for them. So one host's expiry while
 * another is looked up cannot keep the request waiting for ever.
 */
static void attempt_first(struct scanner *scanner, struct list *list)
{
    struct scan_request *request = LIST_POP(list, struct scan_request, link);
    if (list != &scanner->resolved)
        request->since_seconds = (uint32_t)(clock_steady_ms() / 1000);
    scanner->attempts_left--;
    attempt(scanner, request);
}

static void admit_parked(struct scanner *scanner)
{
    while (may_attempt(scanner, &scanner->open_peers)) {
        struct peer *peer = CONTAINER_OF(scanner->open_peers.next, struct peer, open_link);
        if (!peer->parked_count || !has_room(scanner, peer, 1)) {
            list_remove(&peer->open_link);
            continue;
        }
        list_append(&scanner->open_peers, &peer->open_link);
        peer->parked_count--;
        attempt_first(scanner, &peer->parked);
    }
}

/* Slow look-ups would otherwise keep all of the client's claims. These go behind whatever else is due. */
static void postpone_stale(struct scanner *scanner, struct list *lane)
{
    uint64_t now_us = clock_steady_us();
    for (struct list *link = lane->next, *next = NULL; link != lane; link = next) {
        next = link->next;
        struct scan_request *request = CONTAINER_OF(link, struct scan_request, link);
        if (request->urgent)
            continue;
        if (now_us < 1000000 * (uint64_t)request->since_seconds + LONGEST_WAIT_US / 2)
            return;
        list_remove(link);
        scanner->client.postponed(scanner->client.context, request, 0);
    }
}

static void admit(uv_idle_t *idle)
{
    struct scanner *scanner = idle->data;
    uv_idle_stop(idle);
    scanner->attempts_left = ATTEMPTS_A_TURN / 2;
    admit_parked(scanner);
    bool more = !scanner->attempts_left;
    scanner->attempts_left += ATTEMPTS_A_TURN / 2;
    while (may_attempt(scanner, &scanner->resolved))
        attempt_first(scanner, &scanner->resolved);
    for (enum host_lane lane = 0; lane < LANE_COUNT; lane++)
        while (may_attempt(scanner, &scanner->lanes[lane]) && hosts_lane_has_room(scanner->hosts, lane))
            attempt_first(scanner, &scanner->lanes[lane]);
    while (may_attempt(scanner, &scanner->arrivals))
        attempt_first(scanner, &scanner->arrivals);
    for (enum host_lane lane = 0; lane < LANE_COUNT && scanner->client.postponed; lane++)
        if (!hosts_lane_has_room(scanner->hosts, lane))
            postpone_stale(scanner, &scanner->lanes[lane]);
    if (more || !scanner->attempts_left)
        uv_idle_start(idle, admit);
}

static void on_resolved(void *context, struct list *waiting)
{
    struct scanner *scanner = context;
    list_take_all(&scanner->resolved, waiting);
    uv_idle_start(scanner->idle, admit);
}

static void on_eased(void *context, struct peer *peer)
{
    struct scanner *scanner = context;
    const bool opens = peer->parked_count && !list_linked(&peer->open_link);
    if (opens)
        list_append(&scanner->open_peers, &peer->open_link);
    if (opens || scanner->settings->total_rate)
        uv_idle_start(scanner->idle, admit);
}

static void on_finished(struct scan_tools *tools, void *tag, const struct evidence *evidence,
                        const struct verdict *verdict)
{
    struct scanner *scanner = CONTAINER_OF(tools, struct scanner, tools);
    uv_idle_start(scanner->idle, admit);
    scanner->client.finished(scanner->client.context, tag, evidence, verdict);
}

struct scanner *scanner_new(uv_loop_t *loop, const struct settings *settings, struct host_cache *cache,
                            size_t sockets, struct scanner_client client, struct error *error)
{
    const size_t for_resolver = MIN(sockets / 2, (size_t)LIMIT_RESOLVER_SOCKETS);
    /* A forwarder has places for about a thousand open queries, and drops live ones too once they are full.
     */
    const size_t most_unresolved =
        MIN(2 * for_resolver,
            (size_t)(settings->resolver.address.family ? LIMIT_HOSTS_FORWARDED : LIMIT_HOSTS_UNRESOLVED));
    struct resolver *resolver = resolver_new(loop, settings, for_resolver, error);
    if (!resolver)
        return NULL;
    struct scanner *scanner = memory_new(sizeof(*scanner));
    *scanner = (struct scanner){
        .settings = settings,
        .client = client,
        .tools = {.exchange = exchange_new(loop, settings, sockets / 2, on_eased, scanner),
                  .wants_operator_mail = settings->smtp != NULL,
                  .finished = on_finished},
        .hosts = hosts_new(
            (struct hosts_plan){loop, cache, &scanner->tools.health, most_unresolved, on_resolved, scanner}),
        .idle = loop_idle(loop, scanner),
    };
    resolver_health_init(&scanner->tools.health, resolver, settings);
    scanner->tools.signals = signals_new(scanner->tools.exchange, &scanner->tools.health);
    struct list *lists[] = {&scanner->tools.running,      &scanner->arrivals,
                            &scanner->resolved,           &scanner->open_peers,
                            &scanner->lanes[LANE_SHARED], &scanner->lanes[LANE_IN_CHILD]};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        list_init(lists[i]);
    return scanner;
}

void scanner_free(struct scanner *scanner)
{
    if (!scanner)
        return;
    resolver_free(scanner->tools.health.resolver);
    resolver_health_clear(&scanner->tools.health);
    signals_free(scanner->tools.signals);
    scan_abort_all(&scanner->tools);
    exchange_free(scanner->tools.exchange);
    hosts_free(scanner->hosts);
    loop_close_handle(scanner->idle);
    free(scanner);
}

void scanner_submit(struct scanner *scanner, struct scan_request *request)
{
    park(&scanner->arrivals, request);
    uv_idle_start(scanner->idle, admit);
}
