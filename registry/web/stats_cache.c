#include "registry/web/stats_cache.h"

#include "base/clock.h"
#include "base/memory.h"

#include <sys/eventfd.h>
#include <sys/param.h>
#include <time.h>

enum {
    CHEAP_MS = 50,
    BRISK_MS = 1000,
    FRESH_WAIT_MS = 100,
    FIRST_WAIT_MS = 10000,
    UNASKED_EVERY_MS = 60000,
    TICK_MS = 1000,
    /* The pause after a count, as a multiple of what it took. */
    ASKED_PAUSES = 20,
    CHEAP_PAUSES = 3,
    UNASKED_PAUSES = 100,
};

static uint64_t due_ms(const struct census *census)
{
    const uint64_t cost = census->cost_ms;
    if (!census->result || census->failing)
        return 0;
    if (census->wanted_ms >= census->begun_ms)
        return census->begun_ms + cost + cost * (cost <= CHEAP_MS ? CHEAP_PAUSES : ASKED_PAUSES);
    return census->begun_ms + MAX(UNASKED_EVERY_MS, cost * UNASKED_PAUSES);
}

static bool begin(struct worker *worker)
{
    return database_script(worker->connection,
                           "SET work_mem = '32MB'; SET max_parallel_workers_per_gather = 0; SET jit = off;"
                           "SET client_connection_check_interval = '1s'",
                           &worker->error);
}

/* A count can take minutes, which a reload or a stop must not wait for. */
static json_t *count(struct census *census)
{
    struct worker *worker = &census->worker;
    PGconn *connection = worker->connection;
    if (PQsendQuery(connection, census->sql))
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
    struct census *census = CONTAINER_OF(worker, struct census, worker);
    pthread_mutex_lock(&census->lock);
    const uint64_t due = due_ms(census);
    pthread_mutex_unlock(&census->lock);
    const uint64_t begun_ms = clock_steady_ms();
    if (begun_ms < due) {
        *wait_ms = (int)MIN(due - begun_ms, TICK_MS);
        return WORKER_GO_ON;
    }
    json_t *result = count(census);
    if (!result && worker->stopping)
        return WORKER_DONE;
    pthread_mutex_lock(&census->lock);
    census->failing = !result;
    if (result) {
        json_decref(census->result);
        census->result = result;
        census->begun_ms = begun_ms;
        census->cost_ms = clock_steady_ms() - begun_ms;
    }
    pthread_cond_broadcast(&census->renewed);
    pthread_mutex_unlock(&census->lock);
    *wait_ms = 1;
    return result ? WORKER_GO_ON : WORKER_RECONNECT;
}

void census_start(struct census *census, const struct crew *crew, const char *sql)
{
    static const struct worker_job job = {begin, step, NULL};
    census->sql = sql;
    pthread_mutex_init(&census->lock, NULL);
    pthread_cond_init(&census->renewed, NULL);
    worker_start(&census->worker, crew, &job);
}

void census_stop(struct census *census)
{
    if (!census->sql)
        return;
    pthread_mutex_lock(&census->lock);
    worker_stop(&census->worker);
    pthread_cond_broadcast(&census->renewed);
    pthread_mutex_unlock(&census->lock);
}

void census_clear(struct census *census)
{
    if (!census->sql)
        return;
    worker_join(&census->worker, &(struct error){0});
    json_decref(census->result);
    pthread_mutex_destroy(&census->lock);
    pthread_cond_destroy(&census->renewed);
}

/* A count that was slow for once, as the first on a connection is, may well be quick the next time. */
static uint64_t patience_ms(const struct census *census, uint64_t asked_ms)
{
    if (!census->result)
        return FIRST_WAIT_MS;
    return census->cost_ms <= CHEAP_MS || (census->cost_ms <= BRISK_MS && due_ms(census) <= asked_ms)
               ? FRESH_WAIT_MS
               : 0;
}

json_t *census_get(struct census *census, const char *key, uint64_t *age_ms)
{
    const uint64_t asked_ms = clock_steady_ms();
    pthread_mutex_lock(&census->lock);
    census->wanted_ms = MAX(census->wanted_ms, asked_ms);
    worker_wake(&census->worker);
    const uint64_t until_ms = asked_ms + patience_ms(census, asked_ms);
    const struct timespec until = {(time_t)(until_ms / 1000), (long)(until_ms % 1000) * 1000000};
    while (census->begun_ms <= asked_ms && !census->failing && !census->worker.stopping &&
           pthread_cond_clockwait(&census->renewed, &census->lock, CLOCK_MONOTONIC, &until) == 0)
        continue;
    const json_t *part = key ? json_object_get(census->result, key) : census->result;
    json_t *copy = !census->result || census->failing ? NULL : part ? json_deep_copy(part) : json_null();
    *age_ms = clock_steady_ms() - census->begun_ms;
    pthread_mutex_unlock(&census->lock);
    return copy;
}
