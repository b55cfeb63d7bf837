#include "sql/recorder.h"

#include "base/log.h"

#include <stdlib.h>
#include <string.h>

enum {
    AFTER_FAILURE_MS = 60000
};

static void note_recorded(struct recorder *recorder, const struct assignment *assignment)
{
    recorder->verdict_count++;
    recorder->change_count += assignment->proposal.type != CHANGE_NONE;
    if (assignment->log_line.summary && !recorder->quiet)
        log_event(LOG_LEVEL_INFO, assignment->domain, assignment->log_line.summary, NULL, "%s",
                  assignment->log_line.detail);
}

/* One transaction. Those whose rows someone else has locked go to `busy`; the rest are finished with. */
static bool record_batch(struct recorder *recorder, struct assignment **batch, size_t count,
                         struct list *busy)
{
    struct worker *worker = recorder->worker;
    struct buffer json = {0};
    for (size_t i = 0; i < count; i++) {
        buffer_add_char(&json, i ? ',' : '[');
        assignment_write(batch[i], i, worker->env.settings, &json);
    }
    buffer_add_char(&json, ']');
    struct number_text interval = sql_number((int64_t)worker->env.settings->scan_interval_ms);
    PGresult *rows = database_query(worker->connection, "SELECT * FROM record_results($1, $2)",
                                    PARAMETERS(json.data, interval.text), &worker->error);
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
    if (worker->error.kind == ERROR_UNAVAILABLE)
        return false;
    for (size_t i = 0; i < count; i++) {
        if (record_batch(recorder, &batch[i], 1, busy))
            continue;
        if (!worker->env.daemon || worker->error.kind == ERROR_UNAVAILABLE)
            return error_wrap(&worker->error, "%s: the verdict was not stored", batch[i]->domain);
        log_event(LOG_LEVEL_ERROR, batch[i]->domain, "scan", NULL, "the verdict was not stored: %s",
                  worker->error.text);
        assignment_postpone(batch[i], AFTER_FAILURE_MS);
        if (!record_batch(recorder, &batch[i], 1, busy))
            return false;
    }
    return true;
}

static bool is_alike(const struct assignment *a, const struct assignment *b)
{
    return a->quick == b->quick && a->last_reason == b->last_reason &&
           strcmp(a->routine_detail, b->routine_detail) == 0;
}

/* Those that the short way cannot take are spelt out, and so go the long one. */
static bool record_alike(struct recorder *recorder, struct assignment **batch, size_t count)
{
    struct worker *worker = recorder->worker;
    struct buffer names = {0};
    struct buffer leases = {0};
    struct buffer surveys = {0};
    struct buffer marks = {0};
    for (size_t i = 0; i < count; i++) {
        sql_array_add(&names, batch[i]->domain);
        sql_array_add(&leases, batch[i]->lease);
        sql_array_add(&surveys, batch[i]->survey ? batch[i]->survey : "");
        sql_array_add(&marks, batch[i]->new_mark ? sql_number(batch[i]->new_mark).text : "0");
    }
    const struct assignment *model = batch[0];
    PGresult *rows = database_query(
        worker->connection, "SELECT record_quiet($1, $2, $3, $4, $5, $6, $7, $8, $9)",
        PARAMETERS(names.data, leases.data, surveys.data, outcome_name(model->last_outcome),
                   reason_name(model->last_reason), model->routine_detail, sql_boolean(model->quick),
                   sql_number((int64_t)worker->env.settings->scan_interval_ms).text, marks.data),
        &worker->error);
    buffer_free(&names);
    buffer_free(&leases);
    buffer_free(&surveys);
    buffer_free(&marks);
    if (!rows)
        return false;
    for (int row = 0; row < PQntuples(rows); row++) {
        size_t index = strtoul(PQgetvalue(rows, row, 0), NULL, 10) - 1;
        if (index < count)
            assignment_spell_out(batch[index]);
    }
    PQclear(rows);
    for (size_t i = 0; i < count; i++) {
        if (batch[i]->routine_detail) {
            note_recorded(recorder, batch[i]);
            assignment_free(batch[i]);
            recorder->settled_count++;
        }
    }
    return true;
}

/* A stale one goes the long way, where the gate hands it back. */
static bool record_routine(struct recorder *recorder)
{
    for (;;) {
        struct assignment *batch[LIMIT_DATABASE_BATCH];
        size_t count = 0;
        for (struct list *link = recorder->waiting.next;
             link != &recorder->waiting && count < COUNT_OF(batch); link = link->next) {
            struct assignment *assignment = CONTAINER_OF(link, struct assignment, link);
            if (assignment->routine_detail &&
                assignment_seconds_left(assignment, recorder->worker->env.settings) < 0)
                assignment_spell_out(assignment);
            if (assignment->routine_detail && (!count || is_alike(batch[0], assignment)))
                batch[count++] = assignment;
        }
        if (!count)
            return true;
        if (!record_alike(recorder, batch, count))
            return false;
    }
}

bool recorder_flush(struct recorder *recorder)
{
    if (!record_routine(recorder))
        return false;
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
