#include "sql/recorder.h"

#include "base/clock.h"
#include "base/log.h"

#include <stdlib.h>

enum {
    STALE_VERDICT_MS = 600000,
    AFTER_FAILURE_MS = 60000,
};

static void note_recorded(struct recorder *recorder, const struct assignment *assignment)
{
    recorder->verdict_count++;
    recorder->change_count += assignment->changes_ds;
    if (assignment->news && !recorder->quiet)
        log_info("%s", assignment->news);
}

/* One transaction. Those whose rows someone else has locked go to `busy`; the rest are finished with. */
static bool record_batch(struct recorder *recorder, struct assignment **batch, size_t count,
                         struct list *busy)
{
    struct worker *worker = recorder->worker;
    struct buffer json = {0};
    uint64_t now_ms = clock_steady_ms();
    for (size_t i = 0; i < count; i++) {
        if (now_ms - batch[i]->concluded_ms > STALE_VERDICT_MS)
            assignment_postpone(batch[i], 0);
        buffer_printf(&json, "%c{\"n\":%zu,%s}", i ? ',' : '[', i, batch[i]->result);
    }
    buffer_add_char(&json, ']');
    PGresult *rows = database_query(
        worker->connection, "SELECT * FROM record_results($1, $2)",
        PARAMETERS(json.data, sql_number((int64_t)worker->crew.settings->scan_interval_ms).text),
        &worker->error);
    buffer_free(&json);
    if (!rows)
        return false;
    for (int row = 0; row < PQntuples(rows); row++) {
        size_t number = strtoul(PQgetvalue(rows, row, 0), NULL, 10);
        if (number >= count || !batch[number])
            continue;
        if (*PQgetvalue(rows, row, 1) == 't') {
            note_recorded(recorder, batch[number]);
        } else {
            list_append(busy, &batch[number]->link);
            batch[number] = NULL;
        }
    }
    PQclear(rows);
    for (size_t i = 0; i < count; i++) {
        if (batch[i]) {
            assignment_free(batch[i]);
            recorder->settled_count++;
        }
    }
    return true;
}

/* After a batch has failed, so that one verdict that cannot be stored does not hold up the others. */
static bool record_singly(struct recorder *recorder, struct assignment **batch, size_t count,
                          struct list *busy)
{
    struct worker *worker = recorder->worker;
    for (size_t i = 0; i < count && !database_is_lost(worker->connection); i++) {
        if (record_batch(recorder, &batch[i], 1, busy))
            continue;
        error_format(&worker->error, "%s: the verdict was not stored: %s", batch[i]->domain,
                     worker->error.text);
        if (!worker->crew.daemon || database_is_lost(worker->connection))
            return false;
        log_error("%s", worker->error.text);
        assignment_postpone(batch[i], AFTER_FAILURE_MS);
        if (!record_batch(recorder, &batch[i], 1, busy))
            return false;
    }
    return !database_is_lost(worker->connection);
}

bool recorder_flush(struct recorder *recorder)
{
    struct list *recording = &recorder->waiting;
    struct list busy;
    list_init(&busy);
    bool ok = true;
    while (ok && !list_empty(recording)) {
        struct assignment *batch[LIMIT_DATABASE_BATCH];
        size_t count = 0;
        for (struct list *link = recording->next; link != recording && count < COUNT_OF(batch);
             link = link->next)
            batch[count++] = CONTAINER_OF(link, struct assignment, link);
        ok = record_batch(recorder, batch, count, &busy) || record_singly(recorder, batch, count, &busy);
    }
    list_take_all(recording, &busy);
    return ok;
}
