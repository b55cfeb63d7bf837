#include "scanner/rates.h"

#include "base/clock.h"
#include "base/list.h"
#include "base/log.h"
#include "dns/name.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>
#include <uthash.h>

enum {
    BURST_US = 50000,
    KEEP_US = 10000000,

    /* An address gets some share of its rate. That falls fast, and rises slowly. */
    FULL_SHARE = 256,
    LEAST_SHARE = FULL_SHARE / 8,
    SHARE_STEP = FULL_SHARE / 32,
    /* Of this many answers, so many at first denied are more than a network loses, or are few enough. */
    SAMPLE = 64,
    MANY_DENIED = 8,
    FEW_DENIED = 3,
};

struct address_rate {
    UT_hash_handle hh;
    struct address address;
    struct rates *rates;
    _Atomic uint64_t per_second; /* 0 for no limit */
    atomic_uint share;
    _Atomic uint64_t answered_ms;

    /* Under the lock. */
    bool is_exception;
    unsigned holders;
    struct list link; /* among the idle, while it has no holder */
    uint64_t next_us; /* when the next query is due, were there no bursts */
    uint64_t dropped_us, lowered_ms, denied_ms;
    unsigned answers, denied;
};

struct rates {
    struct list link;
    unsigned users;
    const struct settings *settings;
    struct arena arena;
    const uint8_t **hosts; /* for each exception, or NULL where it names a prefix */
    atomic_uint agents;

    pthread_mutex_t lock; /* for the rest */
    struct address_rate *by_address;
    struct list idle;
    uint64_t next_us;
};

/* Two sets exist only during a reload. */
static struct list all_rates = {&all_rates, &all_rates};
static pthread_mutex_t all_rates_lock = PTHREAD_MUTEX_INITIALIZER;

static struct rates *add_rates(const struct settings *settings)
{
    struct rates *rates = memory_new(sizeof(*rates));
    rates->settings = settings;
    rates->agents = 1;
    rates->hosts = ARENA_ARRAY(&rates->arena, const uint8_t *, settings->rate_exceptions.count);
    for (size_t i = 0; i < settings->rate_exceptions.count; i++) {
        const char *host = settings->rate_exceptions.items[i].host;
        uint8_t name[NAME_SIZE_MAX];
        if (host && name_parse(host, NAME_ROOT, name, &(struct error){0}))
            rates->hosts[i] = name_copy(&rates->arena, name);
    }
    pthread_mutex_init(&rates->lock, NULL);
    list_init(&rates->idle);
    list_append(&all_rates, &rates->link);
    return rates;
}

struct rates *rates_acquire(const struct settings *settings)
{
    struct rates *rates = NULL;
    pthread_mutex_lock(&all_rates_lock);
    for (struct list *link = all_rates.next; link != &all_rates; link = link->next)
        if (CONTAINER_OF(link, struct rates, link)->settings == settings)
            rates = CONTAINER_OF(link, struct rates, link);
    if (!rates)
        rates = add_rates(settings);
    rates->users++;
    pthread_mutex_unlock(&all_rates_lock);
    return rates;
}

void rates_release(struct rates *rates)
{
    pthread_mutex_lock(&all_rates_lock);
    const bool last = !--rates->users;
    if (last)
        list_remove(&rates->link);
    pthread_mutex_unlock(&all_rates_lock);
    if (!last)
        return;
    HASH_CLEAR(hh, rates->by_address);
    while (!list_empty(&rates->idle))
        free(LIST_POP(&rates->idle, struct address_rate, link));
    pthread_mutex_destroy(&rates->lock);
    arena_clear(&rates->arena);
    free(rates);
}

void rates_set_agents(struct rates *rates, unsigned count)
{
    rates->agents = MAX(count, 1U);
}

static uint64_t interval_us(const struct rates *rates, uint64_t per_second, unsigned share)
{
    const uint64_t divisor = per_second * share;
    return divisor ? (UINT64_C(1000000) * FULL_SHARE * rates->agents + divisor - 1) / divisor : 0;
}

uint64_t rates_total_interval_us(const struct rates *rates)
{
    return interval_us(rates, rates->settings->total_rate, FULL_SHARE);
}

uint64_t rate_interval_us(const struct address_rate *rate)
{
    return interval_us(rate->rates, rate->per_second, rate->share);
}

static void forget_idle(struct rates *rates)
{
    const uint64_t now_us = clock_steady_us();
    for (struct address_rate *rate; rates->by_address &&
                                    (rate = LIST_FIRST_OF(&rates->idle, struct address_rate, link)) &&
                                    MAX(rate->dropped_us + KEEP_US, rate->next_us) < now_us;) {
        list_pop(&rates->idle);
        HASH_DELETE(hh, rates->by_address, rate);
        free(rate);
    }
}

/* Of several prefixes that hold the address, the longest counts. */
static struct address_rate *add_rate(struct rates *rates, const struct address *address)
{
    const struct rate_exceptions *exceptions = &rates->settings->rate_exceptions;
    const struct rate_exception *best = NULL;
    for (const struct rate_exception *each = exceptions->items; each < exceptions->items + exceptions->count;
         each++)
        if (!each->host && prefix_covers(&each->prefix, address) &&
            (!best || each->prefix.length > best->prefix.length))
            best = each;
    forget_idle(rates);
    struct address_rate *rate = memory_new(sizeof(*rate));
    rate->address = *address;
    rate->rates = rates;
    rate->per_second = best ? best->rate : rates->settings->rate_per_address;
    rate->is_exception = best != NULL;
    rate->share = FULL_SHARE;
    HASH_ADD(hh, rates->by_address, address, sizeof(*address), rate);
    return rate;
}

struct address_rate *rate_hold(struct rates *rates, const struct address *address)
{
    struct address_rate *rate = NULL;
    pthread_mutex_lock(&rates->lock);
    HASH_FIND(hh, rates->by_address, address, sizeof(*address), rate);
    if (!rate)
        rate = add_rate(rates, address);
    rate->holders++;
    list_remove(&rate->link);
    pthread_mutex_unlock(&rates->lock);
    return rate;
}

void rate_drop(struct address_rate *rate)
{
    struct rates *rates = rate->rates;
    pthread_mutex_lock(&rates->lock);
    if (!--rate->holders) {
        rate->dropped_us = clock_steady_us();
        list_append(&rates->idle, &rate->link);
    }
    pthread_mutex_unlock(&rates->lock);
}

/* Of several names that the host is at or below, the longest counts. A prefix goes before any. */
void rate_name_host(struct address_rate *rate, const uint8_t *host)
{
    struct rates *rates = rate->rates;
    const struct rate_exceptions *exceptions = &rates->settings->rate_exceptions;
    size_t best = exceptions->count;
    for (size_t i = 0; i < exceptions->count; i++)
        if (rates->hosts[i] && name_within(host, rates->hosts[i]) &&
            (best == exceptions->count || name_within(rates->hosts[i], rates->hosts[best])))
            best = i;
    if (best == exceptions->count)
        return;
    pthread_mutex_lock(&rates->lock);
    if (!rate->is_exception)
        rate->per_second = exceptions->items[best].rate;
    rate->is_exception = true;
    pthread_mutex_unlock(&rates->lock);
}

/* The generic cell rate algorithm: a query may go up to a burst before it is due. */
static uint64_t book(uint64_t *next_us, uint64_t from_us, uint64_t interval_us)
{
    const uint64_t at_us = *next_us > from_us + BURST_US ? *next_us - BURST_US : from_us;
    *next_us = MAX(*next_us, from_us) + interval_us;
    return at_us;
}

uint64_t rates_book(struct rates *rates, struct address_rate *rate, uint64_t now_us)
{
    const uint64_t own_us = rate ? rate_interval_us(rate) : 0;
    const uint64_t total_us = rates_total_interval_us(rates);
    if (!own_us && !total_us)
        return now_us;
    pthread_mutex_lock(&rates->lock);
    uint64_t at_us = total_us ? book(&rates->next_us, now_us, total_us) : now_us;
    if (own_us)
        at_us = book(&rate->next_us, at_us, own_us);
    pthread_mutex_unlock(&rates->lock);
    return at_us;
}

/* True if it has just lowered a full rate. */
static bool adapt(struct address_rate *rate)
{
    const unsigned share = rate->share;
    if (rate->denied < MANY_DENIED && rate->answers < SAMPLE)
        return false;
    if (rate->denied >= MANY_DENIED) {
        rate->share = MAX(share * 2 / 3, (unsigned)LEAST_SHARE);
        rate->lowered_ms = clock_steady_ms();
    } else if (rate->denied <= FEW_DENIED) {
        rate->share = MIN(share + SHARE_STEP, (unsigned)FULL_SHARE);
    }
    rate->answers = rate->denied = 0;
    return share == FULL_SHARE && rate->share < share;
}

void rate_note_answer(struct address_rate *rate, uint64_t sent_ms, bool at_first_denied)
{
    if (!rate->per_second)
        return;
    rate->answered_ms = clock_steady_ms();
    pthread_mutex_lock(&rate->rates->lock);
    /* Earlier queries tell of a rate that has been lowered already. */
    if (sent_ms >= rate->lowered_ms) {
        rate->answers++;
        /* Queries that leave together are often lost together, which counts once. */
        rate->denied += at_first_denied && sent_ms != rate->denied_ms;
        rate->denied_ms = at_first_denied ? sent_ms : rate->denied_ms;
    }
    const bool lowered = adapt(rate);
    pthread_mutex_unlock(&rate->rates->lock);
    if (lowered)
        log_event(LOG_LEVEL_INFO, NULL, "scan", address_text(&rate->address).text,
                  "it drops or refuses queries that it answers later, so it is asked more slowly");
}

bool rate_is_lowered(const struct address_rate *rate)
{
    const uint64_t retry_ms = 1000 * (uint64_t)rate->rates->settings->retry_schedule.seconds[0];
    return rate->share < FULL_SHARE && clock_steady_ms() < rate->answered_ms + retry_ms;
}
