/*
 * libunbound can neither skip its cache for one question nor stop work on one. So a cache is retired when
 * it would answer a fresh question from memory, or holds too many abandoned look-ups, and is deleted once
 * the last look-up that somebody waits for has left it.
 */
#include "scanner/resolver.h"

#include "base/clock.h"
#include "base/limits.h"
#include "dns/wire.h"
#include "scanner/unbound.h"
#include "scanner/unbound_events.h"

#include <ctype.h>
#include <stdlib.h>
#include <sys/param.h>
#include <uthash.h>

enum {
    FRESH_CACHE_AGE_MS = 60000,
    /* A lost signal look-up refuses a bootstrap, so those wait for a busy resolver much longer. */
    CACHED_RECENT_MS = 40,
    FRESH_RECENT_MS = 500,
    LONGEST_PAUSE_MS = 200,
    LONGEST_LEAD_MS = 1000,
};

/* As libunbound gives it to a callback. */
enum validation {
    VALIDATION_INSECURE,
    VALIDATION_BOGUS,
    VALIDATION_SECURE,
};

struct asked_question {
    UT_hash_handle hh;
};

struct cache {
    struct list link; /* in the lane's caches, of which the last is in use */
    struct ub_ctx *context;
    uint64_t born_ms;
    struct list lookups;
    size_t awaited, abandoned;
    bool spent, ending;
    struct arena arena;
    struct asked_question *asked;
};

struct lane {
    struct list queue, caches;
    struct deadline_queue recent_queue;
    size_t recent, cache_count;
    struct unbound_events events;
    size_t most_sockets;
    uv_timer_t *pause;
    uint64_t limited_ms; /* when its queries last had to wait long, for a socket or for their turn */
};

struct lookup {
    struct list link; /* in the lane's queue, then in its cache's look-ups */
    struct deadline deadline;
    struct deadline while_recent; /* while its query may still be in a server's receive buffer */
    struct list followers;        /* see find_leader */
    struct deadline lead;
    bool stands_for_all;
    struct resolver *resolver;
    struct lane *lane;
    struct cache *cache;
    struct question question;
    uint64_t started_ms;
    resolver_callback *callback; /* NULL once abandoned */
    void *context;
};

struct resolver {
    uv_loop_t *loop;
    uv_idle_t *idle;
    struct unbound_setup setup;
    struct deadline_queue deadlines, leads;
    struct lane lanes[RESOLVER_MODE_COUNT];
};

static void work(uv_idle_t *idle);

static void free_lookups(struct list *lookups)
{
    while (!list_empty(lookups)) {
        struct lookup *lookup = LIST_POP(lookups, struct lookup, link);
        list_remove(&lookup->deadline.link);
        list_take_all(lookups, &lookup->followers);
        list_remove(&lookup->lead.link);
        list_remove(&lookup->while_recent.link);
        free(lookup);
    }
}

static void delete_cache(struct lane *lane, struct cache *cache)
{
    cache->ending = true;
    unbound_free(cache->context);
    free_lookups(&cache->lookups);
    HASH_CLEAR(hh, cache->asked);
    arena_clear(&cache->arena);
    list_remove(&cache->link);
    lane->cache_count--;
    free(cache);
}

static struct cache *add_cache(struct resolver *resolver, struct lane *lane, struct error *error)
{
    struct ub_ctx *context =
        unbound_new(&resolver->setup, (struct unbound_plan){&lane->events.base, lane->most_sockets}, error);
    if (!context)
        return NULL;
    struct cache *cache = memory_new(sizeof(*cache));
    *cache = (struct cache){.context = context, .born_ms = clock_steady_ms()};
    list_init(&cache->lookups);
    list_append(&lane->caches, &cache->link);
    lane->cache_count++;
    return cache;
}

/* They go first, since they have had their turn in the queue. */
static void release_followers(struct lookup *leader)
{
    list_remove(&leader->lead.link);
    while (!list_empty(&leader->followers))
        list_prepend(&leader->lane->queue, leader->followers.previous);
    uv_idle_start(leader->resolver->idle, work);
}

/* With sockets short, a domain that may be dead keeps only one, and its other look-ups share that one's fate.
 */
static void end_lead(struct deadline *lead)
{
    struct lookup *leader = CONTAINER_OF(lead, struct lookup, lead);
    leader->stands_for_all = leader->lane->events.sockets > leader->lane->most_sockets / 2;
    if (!leader->stands_for_all)
        release_followers(leader);
}

static void skip_followers(struct lookup *leader)
{
    const struct resolver_answer answer = {
        .result = {.problem =
                       "the resolver is short of sockets, and has no answer for another name in that domain",
                   .our_fault = true},
        .name_exists = true};
    while (!list_empty(&leader->followers)) {
        struct lookup *follower = LIST_POP(&leader->followers, struct lookup, link);
        follower->callback(follower->context, follower->question.type, &answer);
        free(follower);
    }
}

static void answer_lookup(struct lookup *lookup, const struct resolver_answer *answer)
{
    resolver_callback *callback = lookup->callback;
    lookup->callback = NULL;
    list_remove(&lookup->deadline.link);
    lookup->lane->recent -= list_linked(&lookup->while_recent.link);
    list_remove(&lookup->while_recent.link);
    if (lookup->cache)
        lookup->cache->awaited--;
    if (lookup->stands_for_all && answer->result.security == SECURITY_FAILED)
        skip_followers(lookup);
    release_followers(lookup);
    callback(lookup->context, lookup->question.type, answer);
}

static uint64_t backlog_ms(const struct lane *lane)
{
    const uint64_t now_us = clock_steady_us();
    return lane->events.held_until_us > now_us ? (lane->events.held_until_us - now_us) / 1000 : 0;
}

static void note_limits(const struct resolver *resolver, struct lane *lane)
{
    if (lane->events.sockets >= lane->most_sockets || backlog_ms(lane) > resolver->setup.settings->timeout_ms)
        lane->limited_ms = clock_steady_ms();
}

/* A look-up that met one of our own limits may have failed for that alone. */
static void fail_lookup(struct lookup *lookup, const char *problem)
{
    note_limits(lookup->resolver, lookup->lane);
    const bool our_fault = lookup->lane->limited_ms >= lookup->started_ms;
    answer_lookup(lookup, &(struct resolver_answer){.result = {.problem = problem, .our_fault = our_fault},
                                                    .name_exists = true});
}

static void abandon(struct deadline *deadline)
{
    struct lookup *lookup = CONTAINER_OF(deadline, struct lookup, deadline);
    lookup->cache->abandoned++;
    fail_lookup(lookup, "the resolver gave no answer in time");
}

static void end_recency(struct deadline *while_recent)
{
    struct lookup *lookup = CONTAINER_OF(while_recent, struct lookup, while_recent);
    lookup->lane->recent--;
    uv_idle_start(lookup->resolver->idle, work);
}

/* The reason quotes names that the other side chose. */
static const char *bogus_text(struct arena *arena, const char *why)
{
    char *text = arena_printf(arena, "%.300s", why ? why : "validation failure");
    for (char *at = text; *at; at++)
        if (!isascii((unsigned char)*at) || !isprint((unsigned char)*at))
            *at = '?';
    return text;
}

static void note_dates(struct lookup_result *result, struct rdata signature)
{
    const int64_t now = clock_now();
    result->signed_from = MAX(result->signed_from, signature_inception(signature, now));
    result->signed_until =
        MIN(result->signed_until ? result->signed_until : INT64_MAX, signature_expiration(signature, now));
}

/* The zone, the TTL, and the span in which all signatures of the answer or denial are valid. */
static void read_origin(const struct message *message, struct resolver_answer *answer, struct arena *arena)
{
    const bool denial = !answer->result.records.count;
    struct record record;
    for (struct record_cursor at = message_records(message, denial ? SECTION_AUTHORITY : SECTION_ANSWER);
         message_next(&at, &record);) {
        answer->ttl = MIN(answer->ttl, record.ttl);
        if (record.type == DNS_TYPE_SOA && denial && !answer->zone)
            answer->zone = name_copy(arena, record.owner);
        if (record.type != DNS_TYPE_RRSIG)
            continue;
        const struct rdata signature = message_rdata(message, &record, arena);
        note_dates(&answer->result, signature);
        if (!denial && !answer->zone)
            answer->zone = signature.data + SIGNATURE_FIXED_SIZE;
    }
}

static struct resolver_answer read_answer(const struct message *message, uint16_t type, struct arena *arena)
{
    struct resolver_answer answer = {.name_exists = message->rcode != RCODE_NXDOMAIN, .ttl = UINT32_MAX};
    struct rdata *found = ARENA_ARRAY(arena, struct rdata, message->counts[SECTION_ANSWER]);
    size_t count = 0;
    struct record record;
    for (struct record_cursor at = message_records(message, SECTION_ANSWER); message_next(&at, &record);) {
        if (record.type == DNS_TYPE_CNAME) {
            answer.aliased = true;
            answer.ttl = MIN(answer.ttl, record.ttl);
        } else if (record.type == type) {
            found[count++] = message_rdata(message, &record, arena);
        }
    }
    answer.result.records = rrset_from(found, count);
    read_origin(message, &answer, arena);
    if (answer.ttl == UINT32_MAX)
        answer.ttl = 0;
    return answer;
}

/* libunbound fails a name whose servers it may not ask just as it fails one whose servers are lame. */
static bool may_be_never_asked(const struct lookup *lookup)
{
    const struct settings *settings = lookup->resolver->setup.settings;
    return settings->never_ask.count && !settings->resolver.address.family;
}

/* With an `rcode`, there is no packet. */
static void take_answer(struct lookup *lookup, unsigned rcode, struct rdata packet,
                        enum validation validation, const char *why_bogus)
{
    struct arena arena = {0};
    struct message message;
    const bool read = !rcode && message_read(packet, &message);
    struct resolver_answer answer = {.name_exists = true};
    if (read) {
        answer = read_answer(&message, lookup->question.type, &arena);
        rcode = message.rcode == RCODE_NXDOMAIN ? RCODE_NOERROR : message.rcode;
    }
    if (validation == VALIDATION_BOGUS) {
        /* Keys that could not be fetched make an answer bogus too. */
        answer.result.our_fault = lookup->lane->limited_ms >= lookup->started_ms;
        answer.result.security = SECURITY_BOGUS;
        answer.result.problem = bogus_text(&arena, why_bogus);
        answer.result.records = (struct rrset){0};
        answer_lookup(lookup, &answer);
    } else if (rcode && may_be_never_asked(lookup)) {
        const struct lookup_result result = {
            .problem = "the resolver failed, perhaps because never-ask lists the servers for that name",
            .our_fault = true};
        answer_lookup(lookup, &(struct resolver_answer){.result = result, .name_exists = true});
    } else if (rcode) {
        fail_lookup(lookup, arena_printf(&arena, "the resolver answered %s", message_rcode_name(rcode)));
    } else if (!read) {
        fail_lookup(lookup, "the answer is malformed");
    } else {
        answer.result.security = validation == VALIDATION_SECURE ? SECURITY_SECURE : SECURITY_INSECURE;
        answer_lookup(lookup, &answer);
    }
    arena_clear(&arena);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is libunbound's */
static void take_result(void *argument, int rcode, void *packet, int size, int validation, char *why_bogus,
                        int limited)
{
    (void)limited;
    struct lookup *lookup = argument;
    if (lookup->cache->ending)
        return;
    if (lookup->callback)
        take_answer(lookup, (unsigned)rcode, (struct rdata){packet, (size_t)size},
                    (enum validation)validation, why_bogus);
    else
        lookup->cache->abandoned--;
    list_remove(&lookup->link);
    free(lookup);
}

/* True if the cache had not been asked this before. */
static bool note_question(struct cache *cache, struct question question)
{
    uint8_t key[sizeof(question.type) + NAME_SIZE_MAX];
    size_t size = sizeof(question.type) + name_size(question.name);
    memcpy(mempcpy(key, &question.type, sizeof(question.type)), question.name, name_size(question.name));
    struct asked_question *asked = NULL;
    HASH_FIND(hh, cache->asked, key, size, asked);
    if (asked)
        return false;
    asked = arena_new(&cache->arena, sizeof(*asked));
    const void *kept = arena_copy(&cache->arena, key, size);
    HASH_ADD_KEYPTR(hh, cache->asked, kept, size, asked);
    return true;
}

static bool can_take(struct cache *cache, const struct lookup *lookup)
{
    if (cache->spent || cache->abandoned >= LIMIT_ABANDONED_LOOKUPS)
        return false;
    return lookup->lane != &lookup->resolver->lanes[RESOLVER_FRESH] ||
           (clock_steady_ms() - cache->born_ms < FRESH_CACHE_AGE_MS &&
            note_question(cache, lookup->question));
}

/* libunbound may call back at once. */
static void start_first(struct lane *lane, struct cache *cache, const char *problem)
{
    struct lookup *lookup = LIST_POP(&lane->queue, struct lookup, link);
    lookup->started_ms = clock_steady_ms();
    if (cache) {
        lookup->cache = cache;
        cache->awaited++;
        list_append(&cache->lookups, &lookup->link);
        deadline_start(&lookup->resolver->deadlines, &lookup->deadline, lookup->started_ms);
        if (!list_empty(&lookup->followers))
            deadline_start(&lookup->resolver->leads, &lookup->lead, lookup->started_ms);
        lane->recent++;
        deadline_start(&lane->recent_queue, &lookup->while_recent, lookup->started_ms);
        const int status = ub_resolve_event(cache->context, name_text(lookup->question.name).text,
                                            lookup->question.type, DNS_CLASS_IN, lookup, take_result, NULL);
        if (!status)
            return;
        problem = ub_strerror(status);
    }
    lane->limited_ms = lookup->started_ms;
    fail_lookup(lookup, problem);
    list_remove(&lookup->link);
    free(lookup);
}

static struct cache *cache_in_use(struct lane *lane)
{
    return CONTAINER_OF(lane->caches.previous, struct cache, link);
}

static void delete_retired(struct lane *lane)
{
    for (struct list *link = lane->caches.next, *next = NULL; link != &lane->caches; link = next) {
        next = link->next;
        struct cache *cache = CONTAINER_OF(link, struct cache, link);
        if (!cache->awaited && (cache->spent || next != &lane->caches))
            delete_cache(lane, cache);
    }
}

static bool has_sockets(const struct lane *lane)
{
    return lane->events.sockets + lane->recent < lane->most_sockets * 3 / 4;
}

/* Look-ups that nobody waits for any more give their sockets to those in the queue. */
static void free_sockets(struct lane *lane)
{
    if (lane->cache_count && !list_empty(&lane->queue) && !has_sockets(lane) &&
        cache_in_use(lane)->abandoned > lane->most_sockets / 4)
        cache_in_use(lane)->spent = true;
}

static void end_pause(uv_timer_t *timer)
{
    uv_idle_start(((struct resolver *)timer->data)->idle, work);
}

/*
 * Look-ups under way need sockets for their next steps, and their queries must not wait so long for their
 * turns that they run out of time. A pause is short, so that one slow address does not stop all look-ups.
 */
static bool may_start(const struct lane *lane)
{
    return lane->recent < LIMIT_RECENT_QUERIES && !uv_is_active((const uv_handle_t *)lane->pause) &&
           has_sockets(lane);
}

static void serve_lane(struct resolver *resolver, struct lane *lane)
{
    note_limits(resolver, lane);
    free_sockets(lane);
    delete_retired(lane);
    while (!list_empty(&lane->queue) && may_start(lane)) {
        if (backlog_ms(lane) > resolver->setup.settings->timeout_ms / 4)
            uv_timer_start(lane->pause, end_pause, LONGEST_PAUSE_MS, 0);
        struct lookup *lookup = CONTAINER_OF(lane->queue.next, struct lookup, link);
        struct error error;
        if (lane->cache_count && can_take(cache_in_use(lane), lookup))
            start_first(lane, cache_in_use(lane), NULL);
        else if (lane->cache_count == LIMIT_RESOLVER_CACHES)
            return;
        else if (add_cache(resolver, lane, &error))
            delete_retired(lane);
        else
            start_first(lane, NULL, error.text);
    }
}

static void work(uv_idle_t *idle)
{
    struct resolver *resolver = idle->data;
    uv_idle_stop(idle);
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++)
        serve_lane(resolver, &resolver->lanes[i]);
}

struct resolver *resolver_new(uv_loop_t *loop, const struct settings *settings, size_t sockets,
                              struct error *error)
{
    struct resolver *resolver = memory_new(sizeof(*resolver));
    *resolver = (struct resolver){.loop = loop, .idle = loop_idle(loop, resolver)};
    deadline_queue_init(&resolver->deadlines, loop, LIMIT_LOOKUP_TIMEOUTS * settings->timeout_ms, abandon);
    deadline_queue_init(&resolver->leads, loop, MIN(settings->timeout_ms, (uint64_t)LONGEST_LEAD_MS),
                        end_lead);
    bool ok = true;
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++) {
        struct lane *lane = &resolver->lanes[i];
        list_init(&lane->queue);
        list_init(&lane->caches);
        deadline_queue_init(&lane->recent_queue, loop,
                            i == RESOLVER_FRESH ? FRESH_RECENT_MS : CACHED_RECENT_MS, end_recency);
        lane->most_sockets = i == RESOLVER_FRESH ? sockets / 4 : sockets - sockets / 4;
        lane->pause = loop_timer(loop, resolver);
        lane->events = (struct unbound_events){
            .loop = loop, .settings = settings, .after_close = resolver->idle, .on_close = work};
        ok = ok && unbound_events_open(&lane->events, error);
    }
    if (ok && unbound_setup_load(&resolver->setup, settings, error) &&
        add_cache(resolver, &resolver->lanes[RESOLVER_CACHED], error))
        return resolver;
    resolver_free(resolver);
    return NULL;
}

void resolver_free(struct resolver *resolver)
{
    if (!resolver)
        return;
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++) {
        struct lane *lane = &resolver->lanes[i];
        while (!list_empty(&lane->caches))
            delete_cache(lane, LIST_POP(&lane->caches, struct cache, link));
        free_lookups(&lane->queue);
        deadline_queue_close(&lane->recent_queue);
        loop_close_handle(lane->pause);
        unbound_events_close(&lane->events);
    }
    deadline_queue_close(&resolver->deadlines);
    deadline_queue_close(&resolver->leads);
    loop_close_handle(resolver->idle);
    unbound_setup_clear(&resolver->setup);
    free(resolver);
}

/*
 * The hosts of a delegation are asked for together, and are mostly in one domain. libunbound would fetch that
 * domain's referral once for each look-up, so the first goes ahead alone for a moment.
 */
static struct lookup *find_leader(const struct resolver *resolver, struct lane *lane, const uint8_t *name)
{
    if (resolver->setup.settings->resolver.address.family || list_empty(&lane->queue) || !*name)
        return NULL;
    struct lookup *last = CONTAINER_OF(lane->queue.previous, struct lookup, link);
    return *last->question.name && name_equal(name_parent(last->question.name), name_parent(name)) ? last
                                                                                                   : NULL;
}

static struct lookup *new_lookup(struct resolver *resolver, enum resolver_mode mode, struct question question,
                                 resolver_callback *callback, void *context)
{
    struct lookup *lookup = memory_new(sizeof(*lookup));
    *lookup = (struct lookup){.resolver = resolver,
                              .lane = &resolver->lanes[mode],
                              .question = question,
                              .callback = callback,
                              .context = context};
    list_init(&lookup->followers);
    uv_idle_start(resolver->idle, work);
    return lookup;
}

void resolver_ask(struct resolver *resolver, enum resolver_mode mode, struct question question,
                  resolver_callback *callback, void *context)
{
    struct lookup *lookup = new_lookup(resolver, mode, question, callback, context);
    struct lookup *leader =
        mode == RESOLVER_CACHED ? find_leader(resolver, lookup->lane, question.name) : NULL;
    list_append(leader ? &leader->followers : &lookup->lane->queue, &lookup->link);
}

void resolver_ask_first(struct resolver *resolver, enum resolver_mode mode, struct question question,
                        resolver_callback *callback, void *context)
{
    list_prepend(&resolver->lanes[mode].queue,
                 &new_lookup(resolver, mode, question, callback, context)->link);
}

void resolver_start_afresh(struct resolver *resolver)
{
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++)
        if (resolver->lanes[i].cache_count)
            cache_in_use(&resolver->lanes[i])->spent = true;
}

struct lookup_result lookup_result_copy(struct arena *arena, const struct lookup_result *result)
{
    struct lookup_result copy = *result;
    copy.problem = result->problem ? arena_copy_text(arena, result->problem) : NULL;
    copy.records = rrset_copy(arena, result->records);
    return copy;
}
