#include "registry/web/stats_cache.h"

#include "base/clock.h"
#include "base/memory.h"

#include <sys/eventfd.h>
#include <sys/param.h>
#include <time.h>

enum {
    CHEAP_MS = 50,
    MODERATE_MS = 1000,
    FRESH_WAIT_MS = 100,
    FIRST_WAIT_MS = 10000,
    UNASKED_EVERY_MS = 60000,
    TICK_MS = 1000,
    /* The pause after a count, as a multiple of what it took. */
    ASKED_PAUSES = 20,
    CHEAP_PAUSES = 3,
    UNASKED_PAUSES = 100,
};

static uint64_t due_ms(const struct stats_cache *cache)
{
    const uint64_t cost = cache->cost_ms;
    if (!cache->result || cache->failing)
        return 0;
    if (cache->wanted_ms >= cache->begun_ms)
        return cache->begun_ms + cost + cost * (cost <= CHEAP_MS ? CHEAP_PAUSES : ASKED_PAUSES);
    return cache->begun_ms + MAX(UNASKED_EVERY_MS, cost * UNASKED_PAUSES);
}

static bool begin(struct worker *worker)
{
    return database_script(worker->connection,
                           "SET work_mem = '32MB'; SET max_parallel_workers_per_gather = 0; SET jit = off;"
                           "SET client_connection_check_interval = '1s'",
                           &worker->error);
}

/* A count can take minutes, which a reload or a stop must not wait for. */
static json_t *count(struct stats_cache *cache)
{
    struct worker *worker = &cache->worker;
    PGconn *connection = worker->connection;
    if (PQsendQuery(connection, cache->sql))
        while (PQisBusy(connection) && !database_is_lost(connection) && !worker->stopping) {
            database_await(connection, worker->wake, TICK_MS);
            eventfd_read(worker->wake, &(eventfd_t){0});
        }
    PGresult *row =
        worker->stopping ? NULL : database_check(connection, PQgetResult(connection), &worker->error);
    json_t *result = row ? json_loads(PQgetvalue(row, 0, 0), 0, NULL) : NULL;
    if (row)
        PQclear(PQgetResult(connection));
    PQclear(row);
    return result;
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct stats_cache *cache = CONTAINER_OF(worker, struct stats_cache, worker);
    pthread_mutex_lock(&cache->lock);
    const uint64_t due = due_ms(cache);
    pthread_mutex_unlock(&cache->lock);
    const uint64_t begun_ms = clock_steady_ms();
    if (begun_ms < due) {
        *wait_ms = (int)MIN(due - begun_ms, TICK_MS);
        return WORKER_GO_ON;
    }
    json_t *result = count(cache);
    if (!result && worker->stopping)
        return WORKER_DONE;
    pthread_mutex_lock(&cache->lock);
    cache->failing = !result;
    if (result) {
        json_decref(cache->result);
        cache->result = result;
        cache->begun_ms = begun_ms;
        cache->cost_ms = clock_steady_ms() - begun_ms;
    }
    pthread_cond_broadcast(&cache->renewed);
    pthread_mutex_unlock(&cache->lock);
    *wait_ms = 1;
    return result ? WORKER_GO_ON : WORKER_FAILED;
}

void stats_cache_start(struct stats_cache *cache, const struct worker_env *env, const char *sql)
{
    static const struct worker_job job = {"statistics", begin, step, NULL};
    cache->sql = sql;
    pthread_mutex_init(&cache->lock, NULL);
    pthread_cond_init(&cache->renewed, NULL);
    worker_start(&cache->worker, env, &job);
}

void stats_cache_stop(struct stats_cache *cache)
{
    if (!cache->sql)
        return;
    pthread_mutex_lock(&cache->lock);
    worker_stop(&cache->worker);
    pthread_cond_broadcast(&cache->renewed);
    pthread_mutex_unlock(&cache->lock);
}

void stats_cache_clear(struct stats_cache *cache)
{
    if (!cache->sql)
        return;
    worker_join(&cache->worker, &(struct error){0});
    json_decref(cache->result);
    pthread_mutex_destroy(&cache->lock);
    pthread_cond_destroy(&cache->renewed);
}

/* A count that was slow once, as the first on a connection is, may well be quick the next time. */
static uint64_t longest_wait_ms(const struct stats_cache *cache, uint64_t asked_ms)
{
    if (!cache->result)
        return FIRST_WAIT_MS;
    return cache->cost_ms <= CHEAP_MS || (cache->cost_ms <= MODERATE_MS && due_ms(cache) <= asked_ms)
               ? FRESH_WAIT_MS
               : 0;
}

json_t *stats_cache_get(struct stats_cache *cache, const char *key, uint64_t *age_ms)
{
    const uint64_t asked_ms = clock_steady_ms();
    pthread_mutex_lock(&cache->lock);
    cache->wanted_ms = MAX(cache->wanted_ms, asked_ms);
    worker_wake(&cache->worker);
    const uint64_t until_ms = asked_ms + longest_wait_ms(cache, asked_ms);
    const struct timespec until = {(time_t)(until_ms / 1000), (long)(until_ms % 1000) * 1000000};
    while (cache->begun_ms <= asked_ms && !cache->failing && !cache->worker.stopping &&
           pthread_cond_clockwait(&cache->renewed, &cache->lock, CLOCK_MONOTONIC, &until) == 0)
        continue;
    const json_t *part = key ? json_object_get(cache->result, key) : cache->result;
    json_t *copy = !cache->result || cache->failing ? NULL : part ? json_deep_copy(part) : json_null();
    *age_ms = clock_steady_ms() - cache->begun_ms;
    pthread_mutex_unlock(&cache->lock);
    return copy;
}
