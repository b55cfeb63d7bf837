/* The result of a statement that reads every row, kept so that no request has to wait for it or can hasten it
 * much. */
#pragma once

#include "sql/worker.h"

/* Zeroed, it is one that was never started. */
struct census {
    struct worker worker;
    const char *sql;

    pthread_mutex_t lock; /* for the rest */
    pthread_cond_t renewed;
    json_t *result;
    uint64_t begun_ms, cost_ms, wanted_ms;
    bool failing;
};

/* `sql` gives one JSON value, and must outlive the census. */
void census_start(struct census *census, const struct crew *crew, const char *sql);

/* Gives up a count that is under way, and does not wait. */
void census_stop(struct census *census);
void census_clear(struct census *census);

/*
 * A copy of its member `key` or JSON null, or with NULL of all of it. It is as new as the request where that
 * is cheap. NULL if there is none yet, or the database fails.
 */
json_t *census_get(struct census *census, const char *key, uint64_t *age_ms);
