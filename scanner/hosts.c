#include "scanner/hosts.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/wire.h"

#include <pthread.h>
#include <stdlib.h>
#include <sys/param.h>
#include <uthash.h>

enum {
    KEEP_FAILURE_SECONDS = 10, /* and twice as long for each in a row, up to the next */
    KEEP_LEAST_SECONDS = 60,
    KEEP_MOST_SECONDS = 3600,
    /* A host that takes longer may be dead, and no longer holds a place that a live one could use. */
    PROMPT_MS = 250,
};

struct host {
    UT_hash_handle hh;
    struct list link;    /* among the settled hosts, unless its look-ups are under way */
    struct list waits;   /* the first does the look-ups */
    uint64_t expires_ms; /* 0 until the first look-ups end */
    uint32_t failure_seconds;
    struct host_addresses known;
    uint8_t name[];
};

struct host_cache {
    pthread_mutex_t lock; /* for the hosts, and each thread's `ended` */
    struct host *by_name;
    struct list settled; /* least recently used first */
};

/* One thread's wait for a host. */
struct wait {
    struct list link; /* in the host's waits, and then in its thread's `ended` */
    struct list own_link;
    struct hosts *hosts;
    struct list waiting;

    /* Of the one that does the look-ups. */
    struct host *host;
    enum host_lane lane;
    struct deadline prompt;
    unsigned open_lookups;
    uint32_t keep_seconds;
    struct host_addresses coming;
};

struct hosts {
    struct hosts_plan plan;
    struct list waits, ended;
    uv_async_t *wakeup;
    struct deadline_queue prompt_deadlines;
    size_t resolving[LANE_COUNT], prompt[LANE_COUNT];
};

static void clear_addresses(struct host_addresses *found)
{
    free(found->addresses);
    free(found->problem);
    *found = (struct host_addresses){0};
}

static void free_host(struct host *host)
{
    clear_addresses(&host->known);
    free(host);
}

struct host_cache *host_cache_new(void)
{
    struct host_cache *cache = memory_new(sizeof(*cache));
    pthread_mutex_init(&cache->lock, NULL);
    list_init(&cache->settled);
    return cache;
}

void host_cache_free(struct host_cache *cache)
{
    struct host *host = cache->by_name;
    HASH_CLEAR(hh, cache->by_name);
    for (struct host *next = NULL; host; host = next) {
        next = host->hh.next;
        free_host(host);
    }
    pthread_mutex_destroy(&cache->lock);
    free(cache);
}

static void free_wait(struct wait *wait)
{
    list_remove(&wait->link);
    list_remove(&wait->own_link);
    clear_addresses(&wait->coming);
    free(wait);
}

static void end_waits(uv_async_t *wakeup)
{
    struct hosts *hosts = wakeup->data;
    struct list ended;
    list_init(&ended);
    pthread_mutex_lock(&hosts->plan.cache->lock);
    list_take_all(&ended, &hosts->ended);
    pthread_mutex_unlock(&hosts->plan.cache->lock);
    while (!list_empty(&ended)) {
        struct wait *wait = LIST_POP(&ended, struct wait, link);
        hosts->plan.resolved(hosts->plan.context, &wait->waiting);
        free_wait(wait);
    }
}

static void give_up_place(struct deadline *deadline)
{
    const struct wait *wait = CONTAINER_OF(deadline, struct wait, prompt);
    struct list nobody;
    list_init(&nobody);
    wait->hosts->prompt[wait->lane]--;
    wait->hosts->plan.resolved(wait->hosts->plan.context, &nobody);
}

struct hosts *hosts_new(struct hosts_plan plan)
{
    struct hosts *hosts = memory_new(sizeof(*hosts));
    hosts->plan = plan;
    hosts->wakeup = loop_async(plan.loop, hosts, end_waits);
    list_init(&hosts->waits);
    list_init(&hosts->ended);
    deadline_queue_init(&hosts->prompt_deadlines, plan.loop, PROMPT_MS, give_up_place);
    return hosts;
}

void hosts_free(struct hosts *hosts)
{
    pthread_mutex_lock(&hosts->plan.cache->lock);
    while (!list_empty(&hosts->waits))
        free_wait(LIST_POP(&hosts->waits, struct wait, own_link));
    pthread_mutex_unlock(&hosts->plan.cache->lock);
    deadline_queue_close(&hosts->prompt_deadlines);
    loop_close_handle(hosts->wakeup);
    free(hosts);
}

static struct host *find_host(const struct host_cache *cache, const uint8_t *name)
{
    struct host *host = NULL;
    size_t size = name_size(name);
    HASH_FIND(hh, cache->by_name, name, size, host);
    return host;
}

bool hosts_find(struct hosts *hosts, const uint8_t *name, uint64_t since_ms, struct host_addresses *found,
                struct arena *arena)
{
    struct host_cache *cache = hosts->plan.cache;
    pthread_mutex_lock(&cache->lock);
    struct host *host = find_host(cache, name);
    const bool current = host && host->expires_ms > since_ms;
    if (current) {
        *found = host->known;
        found->addresses =
            found->count ? arena_copy(arena, found->addresses, found->count * sizeof(struct address)) : NULL;
        found->problem = found->problem ? arena_copy_text(arena, found->problem) : NULL;
    }
    if (current && list_empty(&host->waits))
        list_append(&cache->settled, &host->link);
    pthread_mutex_unlock(&cache->lock);
    return current;
}

static void forget_oldest(struct host_cache *cache)
{
    struct host *host = LIST_FIRST_OF(&cache->settled, struct host, link);
    if (!host || !cache->by_name)
        return;
    list_remove(&host->link);
    HASH_DELETE(hh, cache->by_name, host);
    free_host(host);
}

static void store(struct host *host, struct wait *wait)
{
    const bool again = host->known.problem && !host->known.our_fault && !wait->coming.our_fault;
    clear_addresses(&host->known);
    host->known = wait->coming;
    wait->coming = (struct host_addresses){0};
    host->failure_seconds =
        again ? MIN(2 * host->failure_seconds, (uint32_t)KEEP_LEAST_SECONDS) : KEEP_FAILURE_SECONDS;
    host->expires_ms = clock_steady_ms() +
                       1000 * (uint64_t)(host->known.problem ? host->failure_seconds : wait->keep_seconds);
}

static void settle(struct wait *own)
{
    struct hosts *hosts = own->hosts;
    struct host_cache *cache = hosts->plan.cache;
    struct host *host = own->host;
    hosts->resolving[own->lane]--;
    hosts->prompt[own->lane] -= list_linked(&own->prompt.link);
    list_remove(&own->prompt.link);
    pthread_mutex_lock(&cache->lock);
    store(host, own);
    if (HASH_COUNT(cache->by_name) > LIMIT_HOSTS_REMEMBERED)
        forget_oldest(cache);
    list_append(&cache->settled, &host->link);
    while (!list_empty(&host->waits)) {
        struct wait *wait = LIST_POP(&host->waits, struct wait, link);
        list_append(&wait->hosts->ended, &wait->link);
        uv_async_send(wait->hosts->wakeup);
    }
    pthread_mutex_unlock(&cache->lock);
}

static void note_problem(struct host_addresses *found, uint16_t type, const char *problem)
{
    const char *which = type == DNS_TYPE_A ? "IPv4 (A) look-up" : "IPv6 (AAAA) look-up";
    struct buffer text = {0};
    buffer_printf(&text, "the %s failed: %s", found->problem ? "IPv4 (A) and IPv6 (AAAA) look-ups" : which,
                  problem);
    free(found->problem);
    found->problem = text.data;
}

static void take_answer(void *context, uint16_t type, const struct resolver_answer *answer)
{
    struct wait *wait = context;
    struct host_addresses *coming = &wait->coming;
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
    wait->keep_seconds = MIN(wait->keep_seconds, MAX(answer->ttl, (uint32_t)KEEP_LEAST_SECONDS));
    if (!--wait->open_lookups)
        settle(wait);
}

static void ask(struct wait *wait, enum address_family family, uint16_t type)
{
    struct resolver_health *resolver = wait->hosts->plan.resolver;
    if (!(resolver->settings->address_families & family))
        return;
    wait->open_lookups++;
    resolver_health_ask(resolver, RESOLVER_CACHED, (struct question){wait->host->name, type}, take_answer,
                        wait);
}

static void start_lookups(struct wait *wait, enum host_lane lane)
{
    struct hosts *hosts = wait->hosts;
    wait->lane = lane;
    wait->keep_seconds = KEEP_MOST_SECONDS;
    hosts->resolving[lane]++;
    hosts->prompt[lane]++;
    deadline_start(&hosts->prompt_deadlines, &wait->prompt, clock_steady_ms());
    ask(wait, ADDRESS_IPV4, DNS_TYPE_A);
    ask(wait, ADDRESS_IPV6, DNS_TYPE_AAAA);
}

static struct host *add_host(struct host_cache *cache, const uint8_t *name)
{
    size_t size = name_size(name);
    struct host *host = memory_new(sizeof(*host) + size);
    memcpy(host->name, name, size);
    list_init(&host->waits);
    HASH_ADD_KEYPTR(hh, cache->by_name, host->name, size, host);
    return host;
}

/* Under the lock. */
static struct wait *wait_for(struct hosts *hosts, const uint8_t *name, enum host_lane lane)
{
    struct host *host = find_host(hosts->plan.cache, name);
    const bool under_way = host && !list_empty(&host->waits);
    for (struct list *link = under_way ? host->waits.next : NULL; link && link != &host->waits;
         link = link->next)
        if (CONTAINER_OF(link, struct wait, link)->hosts == hosts)
            return CONTAINER_OF(link, struct wait, link);
    if (!under_way && !hosts_lane_has_room(hosts, lane))
        return NULL;
    struct wait *wait = memory_new(sizeof(*wait));
    wait->hosts = hosts;
    wait->host = host ? host : add_host(hosts->plan.cache, name);
    list_init(&wait->waiting);
    list_append(&hosts->waits, &wait->own_link);
    list_append(&wait->host->waits, &wait->link);
    list_remove(&wait->host->link);
    if (!under_way)
        start_lookups(wait, lane);
    return wait;
}

struct list *hosts_resolve(struct hosts *hosts, const uint8_t *name, enum host_lane lane)
{
    pthread_mutex_lock(&hosts->plan.cache->lock);
    struct wait *wait = wait_for(hosts, name, lane);
    pthread_mutex_unlock(&hosts->plan.cache->lock);
    return wait ? &wait->waiting : NULL;
}

bool hosts_lane_has_room(const struct hosts *hosts, enum host_lane lane)
{
    return hosts->prompt[lane] < LIMIT_HOSTS_RESOLVING && hosts->resolving[lane] < hosts->plan.most_resolving;
}
