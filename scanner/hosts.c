#include "scanner/hosts.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/wire.h"

#include <stdlib.h>
#include <uthash.h>

enum {
    KEEP_FAILURE_SECONDS = 10,
    KEEP_LEAST_SECONDS = 60,
    KEEP_MOST_SECONDS = 3600,
};

struct findings {
    struct address *addresses;
    size_t count;
    char *problem;
    bool name_exists, our_fault;
};

struct host {
    UT_hash_handle hh;
    struct list link; /* among the settled hosts, unless its look-ups are under way */
    struct list waiting;
    struct hosts *hosts;
    enum host_lane lane;
    unsigned open_lookups;
    uint32_t keep_seconds;
    uint64_t expires_ms; /* 0 until the first look-ups end */
    struct findings known, coming;
    struct host_addresses view;
    uint8_t name[];
};

struct hosts {
    struct resolver_health *resolver;
    unsigned families;
    void (*resolved)(void *context, struct list *waiting);
    void *context;
    struct host *by_name;
    struct list settled; /* least recently used first */
    size_t resolving[LANE_COUNT];
};

static void clear_findings(struct findings *findings)
{
    free(findings->addresses);
    free(findings->problem);
    *findings = (struct findings){0};
}

static void free_host(struct host *host)
{
    clear_findings(&host->known);
    clear_findings(&host->coming);
    free(host);
}

struct hosts *hosts_new(struct resolver_health *resolver, unsigned families,
                        void (*resolved)(void *context, struct list *waiting), void *context)
{
    struct hosts *hosts = memory_new(sizeof(*hosts));
    *hosts =
        (struct hosts){.resolver = resolver, .families = families, .resolved = resolved, .context = context};
    list_init(&hosts->settled);
    return hosts;
}

void hosts_free(struct hosts *hosts)
{
    struct host *host = hosts->by_name;
    HASH_CLEAR(hh, hosts->by_name);
    for (struct host *next = NULL; host; host = next) {
        next = host->hh.next;
        free_host(host);
    }
    free(hosts);
}

static struct host *find_host(const struct hosts *hosts, const uint8_t *name)
{
    struct host *host = NULL;
    size_t size = name_size(name);
    HASH_FIND(hh, hosts->by_name, name, size, host);
    return host;
}

const struct host_addresses *hosts_find(struct hosts *hosts, const uint8_t *name, uint64_t since_ms)
{
    struct host *host = find_host(hosts, name);
    if (!host || host->expires_ms <= since_ms)
        return NULL;
    if (!host->open_lookups)
        list_append(&hosts->settled, &host->link);
    return &host->view;
}

static void forget_oldest(struct hosts *hosts)
{
    struct host *host = LIST_FIRST_OF(&hosts->settled, struct host, link);
    if (!host || !hosts->by_name)
        return;
    list_remove(&host->link);
    HASH_DELETE(hh, hosts->by_name, host);
    free_host(host);
}

static void settle(struct host *host)
{
    struct hosts *hosts = host->hosts;
    clear_findings(&host->known);
    struct findings known = host->known = host->coming;
    host->coming = (struct findings){0};
    host->view = (struct host_addresses){known.addresses, known.count, known.problem, known.name_exists,
                                         known.our_fault};
    host->expires_ms = clock_steady_ms() + 1000 * (uint64_t)host->keep_seconds;
    hosts->resolving[host->lane]--;
    if (HASH_COUNT(hosts->by_name) > LIMIT_HOSTS_REMEMBERED)
        forget_oldest(hosts);
    list_append(&hosts->settled, &host->link);
    hosts->resolved(hosts->context, &host->waiting);
}

static void note_problem(struct findings *findings, uint16_t type, const char *problem)
{
    const char *which = type == DNS_TYPE_A ? "IPv4 (A) look-up" : "IPv6 (AAAA) look-up";
    struct buffer text = {0};
    buffer_printf(&text, "the %s failed: %s", findings->problem ? "IPv4 (A) and IPv6 (AAAA) look-ups" : which,
                  problem);
    free(findings->problem);
    findings->problem = text.data;
}

static void take_answer(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct host *host = context;
    struct findings *coming = &host->coming;
    struct rrset records = answer->result.records;
    /* One past the limit is enough to show that it is exceeded. */
    for (size_t i = 0; i < records.count && i <= LIMIT_ADDRESSES; i++) {
        coming->addresses = memory_resize(coming->addresses, coming->count + 1, sizeof(struct address));
        coming->count += address_from_octets(records.records[i].data, records.records[i].size,
                                             &coming->addresses[coming->count]);
    }
    if (answer->result.problem)
        note_problem(coming, type, answer->result.problem);
    coming->our_fault |= answer->result.our_fault;
    coming->name_exists |= answer->name_exists;

    uint32_t keep = answer->ttl < KEEP_LEAST_SECONDS ? KEEP_LEAST_SECONDS : answer->ttl;
    if (answer->result.problem)
        keep = KEEP_FAILURE_SECONDS;
    if (keep < host->keep_seconds)
        host->keep_seconds = keep;
    if (!--host->open_lookups)
        settle(host);
}

static struct host *add_host(struct hosts *hosts, const uint8_t *name)
{
    size_t size = name_size(name);
    struct host *host = memory_new(sizeof(*host) + size);
    host->hosts = hosts;
    memcpy(host->name, name, size);
    list_init(&host->waiting);
    HASH_ADD_KEYPTR(hh, hosts->by_name, host->name, size, host);
    return host;
}

static void ask(struct host *host, enum address_family family, uint16_t type)
{
    if (!(host->hosts->families & family))
        return;
    host->open_lookups++;
    resolver_health_ask(host->hosts->resolver, RESOLVER_CACHED, (struct question){host->name, type},
                        take_answer, host);
}

struct list *hosts_resolve(struct hosts *hosts, const uint8_t *name, enum host_lane lane)
{
    struct host *host = find_host(hosts, name);
    if (host && host->open_lookups)
        return &host->waiting;
    if (!hosts_lane_has_room(hosts, lane))
        return NULL;
    if (!host)
        host = add_host(hosts, name);
    list_remove(&host->link);
    host->lane = lane;
    host->keep_seconds = KEEP_MOST_SECONDS;
    hosts->resolving[lane]++;
    ask(host, ADDRESS_IPV4, DNS_TYPE_A);
    ask(host, ADDRESS_IPV6, DNS_TYPE_AAAA);
    return &host->waiting;
}

bool hosts_lane_has_room(const struct hosts *hosts, enum host_lane lane)
{
    return hosts->resolving[lane] < LIMIT_HOSTS_RESOLVING;
}
