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

#include <ctype.h>
#include <stdlib.h>
#include <sys/param.h>
#include <uthash.h>

enum {
    FRESH_CACHE_AGE_MS = 60000,
    /* A lost signal look-up refuses a bootstrap, so those wait for a busy resolver much longer. */
    CACHED_RECENT_MS = 40,
    FRESH_RECENT_MS = 500,
};

struct asked_question {
    UT_hash_handle hh;
};

struct cache {
    struct list link; /* in the lane's caches, of which the last is in use */
    struct ub_ctx *context;
    uv_poll_t *poll;
    uint64_t born_ms;
    struct list lookups;
    size_t awaited, abandoned;
    bool spent;
    struct arena arena;
    struct asked_question *asked;
};

struct lane {
    struct list queue, caches;
    struct deadline_queue recent_queue;
    size_t running, recent, cache_count;
};

struct lookup {
    struct list link; /* in the lane's queue, then in its cache's look-ups */
    struct deadline deadline;
    struct deadline while_recent; /* while its query may still be in a server's receive buffer */
    struct resolver *resolver;
    struct lane *lane;
    struct cache *cache;
    struct question question;
    resolver_callback *callback; /* NULL once abandoned */
    void *context;
};

struct resolver {
    uv_loop_t *loop;
    uv_idle_t *idle;
    struct unbound_setup setup;
    struct deadline_queue deadlines;
    struct lane lanes[RESOLVER_MODE_COUNT];
};

static void work(uv_idle_t *idle);

static void free_lookups(struct list *lookups)
{
    while (!list_empty(lookups)) {
        struct lookup *lookup = LIST_POP(lookups, struct lookup, link);
        list_remove(&lookup->deadline.link);
        list_remove(&lookup->while_recent.link);
        free(lookup);
    }
}

static void delete_cache(struct lane *lane, struct cache *cache)
{
    loop_close_handle(cache->poll);
    unbound_free(cache->context);
    free_lookups(&cache->lookups);
    HASH_CLEAR(hh, cache->asked);
    arena_clear(&cache->arena);
    list_remove(&cache->link);
    lane->cache_count--;
    free(cache);
}

static void take_answers(uv_poll_t *poll, int status, int events)
{
    (void)status;
    (void)events;
    ub_process(((struct cache *)poll->data)->context);
}

static struct cache *add_cache(struct resolver *resolver, struct lane *lane, struct error *error)
{
    struct ub_ctx *context = unbound_new(&resolver->setup, error);
    if (!context)
        return NULL;
    struct cache *cache = memory_new(sizeof(*cache));
    *cache = (struct cache){.context = context, .born_ms = clock_steady_ms()};
    cache->poll = loop_watch(resolver->loop, cache, ub_fd(context), take_answers);
    list_init(&cache->lookups);
    list_append(&lane->caches, &cache->link);
    lane->cache_count++;
    return cache;
}

static void answer_lookup(struct lookup *lookup, const struct resolver_answer *answer)
{
    resolver_callback *callback = lookup->callback;
    lookup->callback = NULL;
    list_remove(&lookup->deadline.link);
    lookup->lane->recent -= list_linked(&lookup->while_recent.link);
    list_remove(&lookup->while_recent.link);
    if (lookup->cache) {
        lookup->cache->awaited--;
        lookup->lane->running--;
    }
    uv_idle_start(lookup->resolver->idle, work);
    callback(lookup->context, lookup->question.type, answer);
}

static void fail_lookup(struct lookup *lookup, const char *problem)
{
    answer_lookup(lookup, &(struct resolver_answer){.result = {.problem = problem}, .name_exists = true});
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

/* Read from the message, because `result->data` is not checked for records cut short. */
static bool read_records(const struct ub_result *result, struct arena *arena, struct rrset *records)
{
    struct message message;
    if (!message_read((struct rdata){result->answer_packet, (size_t)result->answer_len}, &message))
        return false;
    struct rdata *found = ARENA_ARRAY(arena, struct rdata, message.counts[SECTION_ANSWER]);
    size_t count = 0;
    struct record record;
    for (struct record_cursor at = message_records(&message, SECTION_ANSWER); message_next(&at, &record);)
        if (record.type == result->qtype)
            found[count++] = message_rdata(&message, &record, arena);
    *records = rrset_from(found, count);
    return true;
}

static struct lookup_result read_result(const struct ub_result *result, struct arena *arena)
{
    struct lookup_result out = {.security = SECURITY_FAILED};
    if (result->bogus)
        out = (struct lookup_result){.security = SECURITY_BOGUS,
                                     .problem = bogus_text(arena, result->why_bogus)};
    else if (result->rcode != RCODE_NOERROR && result->rcode != RCODE_NXDOMAIN)
        out.problem =
            arena_printf(arena, "the resolver answered %s", message_rcode_name((unsigned)result->rcode));
    else if (!read_records(result, arena, &out.records))
        out.problem = "the answer is malformed";
    else
        out.security = result->secure ? SECURITY_SECURE : SECURITY_INSECURE;
    return out;
}

/* A denial's zone, and the span in which all signatures of the answer or denial are valid. */
static void read_origin(const struct ub_result *result, struct resolver_answer *answer, struct arena *arena)
{
    struct message message;
    struct record record;
    if (!message_read((struct rdata){result->answer_packet, (size_t)result->answer_len}, &message))
        return;
    const int64_t now = clock_now();
    struct lookup_result *dated = &answer->result;
    for (struct record_cursor at =
             message_records(&message, result->havedata ? SECTION_ANSWER : SECTION_AUTHORITY);
         message_next(&at, &record);) {
        if (record.type == DNS_TYPE_SOA && !result->havedata && !answer->zone)
            answer->zone = name_copy(arena, record.owner);
        if (record.type != DNS_TYPE_RRSIG)
            continue;
        const struct rdata signature = {message.wire.data + record.data_at, record.data_size};
        dated->signed_from = MAX(dated->signed_from, signature_inception(signature, now));
        dated->signed_until =
            MIN(dated->signed_until ? dated->signed_until : INT64_MAX, signature_expiration(signature, now));
    }
}

static void take_answer(struct lookup *lookup, const struct ub_result *result)
{
    struct arena arena = {0};
    struct resolver_answer answer = {.result = read_result(result, &arena),
                                     .name_exists = !result->nxdomain,
                                     .aliased = result->canonname != NULL,
                                     .ttl = (uint32_t)result->ttl};
    read_origin(result, &answer, &arena);
    answer_lookup(lookup, &answer);
    arena_clear(&arena);
}

static void take_result(void *argument, int status, struct ub_result *result)
{
    struct lookup *lookup = argument;
    if (!lookup->callback)
        lookup->cache->abandoned--;
    else if (status)
        fail_lookup(lookup, ub_strerror(status));
    else
        take_answer(lookup, result);
    ub_resolve_free(result);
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

static void start_first(struct lane *lane, struct cache *cache, const char *problem)
{
    struct lookup *lookup = LIST_POP(&lane->queue, struct lookup, link);
    int status = cache ? ub_resolve_async(cache->context, name_text(lookup->question.name).text,
                                          lookup->question.type, DNS_CLASS_IN, lookup, take_result, NULL)
                       : 0;
    if (!cache || status) {
        fail_lookup(lookup, status ? ub_strerror(status) : problem);
        free(lookup);
        return;
    }
    lookup->cache = cache;
    cache->awaited++;
    lookup->lane->running++;
    list_append(&cache->lookups, &lookup->link);
    deadline_start(&lookup->resolver->deadlines, &lookup->deadline, clock_steady_ms());
    lane->recent++;
    deadline_start(&lane->recent_queue, &lookup->while_recent, clock_steady_ms());
}

static struct cache *cache_in_use(struct lane *lane)
{
    return CONTAINER_OF(lane->caches.previous, struct cache, link);
}

static void delete_retired(struct lane *lane)
{
    for (struct list *link = lane->caches.next, *next = NULL; link != lane->caches.previous; link = next) {
        next = link->next;
        struct cache *cache = CONTAINER_OF(link, struct cache, link);
        if (!cache->awaited)
            delete_cache(lane, cache);
    }
}

static void serve_lane(struct resolver *resolver, struct lane *lane)
{
    delete_retired(lane);
    while (!list_empty(&lane->queue) && lane->running < LIMIT_RESOLVER_LOOKUPS &&
           lane->recent < LIMIT_RECENT_QUERIES) {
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

struct resolver *resolver_new(uv_loop_t *loop, const struct settings *settings, struct error *error)
{
    struct resolver *resolver = memory_new(sizeof(*resolver));
    *resolver = (struct resolver){.loop = loop, .idle = loop_idle(loop, resolver)};
    deadline_queue_init(&resolver->deadlines, loop, LIMIT_LOOKUP_TIMEOUTS * settings->timeout_ms, abandon);
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++) {
        list_init(&resolver->lanes[i].queue);
        list_init(&resolver->lanes[i].caches);
        deadline_queue_init(&resolver->lanes[i].recent_queue, loop,
                            i == RESOLVER_FRESH ? FRESH_RECENT_MS : CACHED_RECENT_MS, end_recency);
    }
    if (unbound_setup_load(&resolver->setup, settings, error) &&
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
    }
    deadline_queue_close(&resolver->deadlines);
    loop_close_handle(resolver->idle);
    unbound_setup_clear(&resolver->setup);
    free(resolver);
}

void resolver_ask(struct resolver *resolver, enum resolver_mode mode, struct question question,
                  resolver_callback *callback, void *context)
{
    struct lookup *lookup = memory_new(sizeof(*lookup));
    *lookup = (struct lookup){.resolver = resolver,
                              .lane = &resolver->lanes[mode],
                              .question = question,
                              .callback = callback,
                              .context = context};
    list_append(&lookup->lane->queue, &lookup->link);
    uv_idle_start(resolver->idle, work);
}

void resolver_start_afresh(struct resolver *resolver)
{
    for (size_t i = 0; i < RESOLVER_MODE_COUNT; i++)
        if (resolver->lanes[i].cache_count)
            cache_in_use(&resolver->lanes[i])->spent = true;
}

struct lookup_result lookup_result_copy(struct arena *arena, const struct lookup_result *result)
{
    struct rdata *records = ARENA_ARRAY(arena, struct rdata, result->records.count);
    for (size_t i = 0; i < result->records.count; i++)
        records[i] = rdata_copy(arena, result->records.records[i].data, result->records.records[i].size);
    struct lookup_result copy = *result;
    copy.problem = result->problem ? arena_copy_text(arena, result->problem) : NULL;
    copy.records.records = records;
    return copy;
}
