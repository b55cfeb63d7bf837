/* The result of a statement that reads every row, kept so that requests neither wait for it nor make it run
 * much more often. */
#pragma once

#include "sql/worker.h"

/* A zeroed cache is one that was never started. */
struct stats_cache {
    struct worker worker;
    const char *sql;

    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t renewed;
    json_t *result;
    uint64_t begun_ms, cost_ms, wanted_ms;
    bool failing;
};

/* `sql` gives one JSON value, and must outlive the cache. */
void stats_cache_start(struct stats_cache *cache, const struct worker_env *env, const char *sql);

/* Gives up a count that is under way, and does not wait. */
void stats_cache_stop(struct stats_cache *cache);
void stats_cache_clear(struct stats_cache *cache);

/*
 * A copy of its member `key` or JSON null, or with NULL of all of it. It is as new as the request where that
 * is cheap. NULL if there is none yet, or the database fails.
 */
json_t *stats_cache_get(struct stats_cache *cache, const char *key, uint64_t *age_ms);
