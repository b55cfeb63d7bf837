#include "sql/dispatcher.h"

#include "base/clock.h"
#include "base/log.h"
#include "sql/schema.h"

#include <stdlib.h>
#include <unistd.h>

enum {
    LOCKED_WAIT_MS = 5,
    BUSY_WAIT_MS = 50,
    SHORTEST_TICK_MS = 100,
    LONGEST_TICK_MS = 1000,
    PRUNE_EVERY_MS = 3600000,
    STALE_VERDICT_MS = 600000,
    AFTER_FAILURE_MS = 60000,
};

static struct dispatcher *dispatcher_of(struct worker *worker)
{
    return CONTAINER_OF(worker, struct dispatcher, worker);
}

static struct number_text milliseconds(uint64_t value)
{
    return sql_number((int64_t)value);
}

static bool keeps_house(const struct dispatcher *dispatcher)
{
    return dispatcher->kind != DISPATCH_URGENT && !dispatcher->only_names;
}

static const char *kind_name(const struct dispatcher *dispatcher)
{
    static const char *const names[] = {"all", "sweep", "urgent"};
    return names[dispatcher->kind];
}

static bool adopt_settings(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->crew.settings;
    return !keeps_house(dispatcher) || database_run(worker->connection, "SELECT adopt_settings($1, $2)",
                                                    PARAMETERS(milliseconds(settings->scan_interval_ms).text,
                                                               sql_boolean(settings->dry_run)),
                                                    &worker->error);
}

static bool begin(struct worker *worker)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    const struct settings *settings = worker->crew.settings;
    char host[256] = "";
    gethostname(host, sizeof(host) - 1);
    if (!database_script(worker->connection, "LISTEN cdsagent_schedule", &worker->error) ||
        (!dispatcher->registered && !adopt_settings(dispatcher)))
        return false;
    PGresult *row =
        database_query(worker->connection, "SELECT register_agent($1, $2, $3, $4, $5), now()",
                       PARAMETERS(host, sql_number(getpid()).text, kind_name(dispatcher),
                                  sql_boolean(settings->dry_run), milliseconds(settings->lease_ms).text),
                       &worker->error);
    if (!row)
        return false;
    snprintf(dispatcher->agent.text, sizeof(dispatcher->agent.text), "%s", PQgetvalue(row, 0, 0));
    snprintf(dispatcher->due_by, sizeof(dispatcher->due_by), "%s",
             worker->crew.daemon ? "infinity" : PQgetvalue(row, 0, 1));
    PQclear(row);
    dispatcher->tend_at_ms = 0;
    dispatcher->registered = true;
    worker->crew.alert(worker->crew.context);
    return true;
}

static void note_recorded(struct dispatcher *dispatcher, const struct assignment *assignment)
{
    dispatcher->verdict_count++;
    dispatcher->more_due |= assignment->urgent; /* a notification may have come meanwhile */
    dispatcher->change_count += assignment->changes_ds;
    /* A rescan prints its verdicts itself. */
    if (assignment->news && !dispatcher->only_names)
        log_info("%s", assignment->news);
}

/* One transaction. Those whose rows someone else has locked go to `busy`; the rest are finished with. */
static bool record_batch(struct dispatcher *dispatcher, struct assignment **batch, size_t count,
                         struct list *busy)
{
    struct worker *worker = &dispatcher->worker;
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
        PARAMETERS(json.data, milliseconds(worker->crew.settings->scan_interval_ms).text), &worker->error);
    buffer_free(&json);
    if (!rows)
        return false;
    for (int row = 0; row < PQntuples(rows); row++) {
        size_t number = strtoul(PQgetvalue(rows, row, 0), NULL, 10);
        if (number >= count || !batch[number])
            continue;
        if (*PQgetvalue(rows, row, 1) == 't') {
            note_recorded(dispatcher, batch[number]);
        } else {
            list_append(busy, &batch[number]->link);
            batch[number] = NULL;
        }
    }
    PQclear(rows);
    for (size_t i = 0; i < count; i++) {
        if (batch[i]) {
            assignment_free(batch[i]);
            dispatcher->held--;
        }
    }
    return true;
}

/* After a batch has failed, so that one verdict that cannot be stored does not hold up the others. */
static bool record_singly(struct dispatcher *dispatcher, struct assignment **batch, size_t count,
                          struct list *busy)
{
    struct worker *worker = &dispatcher->worker;
    for (size_t i = 0; i < count && !database_is_lost(worker->connection); i++) {
        if (record_batch(dispatcher, &batch[i], 1, busy))
            continue;
        error_format(&worker->error, "%s: the verdict was not stored: %s", batch[i]->domain,
                     worker->error.text);
        if (!worker->crew.daemon || database_is_lost(worker->connection))
            return false;
        log_error("%s", worker->error.text);
        assignment_postpone(batch[i], AFTER_FAILURE_MS);
        if (!record_batch(dispatcher, &batch[i], 1, busy))
            return false;
    }
    return !database_is_lost(worker->connection);
}

static bool record_results(struct dispatcher *dispatcher)
{
    struct list *recording = &dispatcher->recording;
    pthread_mutex_lock(&dispatcher->lock);
    list_take_all(recording, &dispatcher->returned);
    dispatcher->returned_count = 0;
    pthread_mutex_unlock(&dispatcher->lock);

    struct list busy;
    list_init(&busy);
    bool ok = true;
    while (ok && !list_empty(recording)) {
        struct assignment *batch[LIMIT_DATABASE_BATCH];
        size_t count = 0;
        for (struct list *link = recording->next; link != recording && count < COUNT_OF(batch);
             link = link->next)
            batch[count++] = CONTAINER_OF(link, struct assignment, link);
        ok = record_batch(dispatcher, batch, count, &busy) || record_singly(dispatcher, batch, count, &busy);
    }
    list_take_all(recording, &busy);
    return ok;
}

static bool hand_out(struct dispatcher *dispatcher, const PGresult *rows)
{
    struct worker *worker = &dispatcher->worker;
    struct list fresh;
    list_init(&fresh);
    size_t count = 0;
    bool sound = true;
    for (int row = 0; row < PQntuples(rows); row++) {
        struct assignment *assignment = assignment_read(rows, row, &worker->error);
        if (assignment) {
            list_append(&fresh, &assignment->link);
            count++;
        } else if (worker->crew.daemon) {
            log_error("%s", worker->error.text); /* it stays claimed, and so is reported once */
        } else {
            sound = false;
        }
    }
    dispatcher->held += count;
    pthread_mutex_lock(&dispatcher->lock);
    list_take_all(&dispatcher->claimed, &fresh);
    dispatcher->out_count += count;
    pthread_mutex_unlock(&dispatcher->lock);
    if (count)
        worker->crew.alert(worker->crew.context);
    return sound;
}

static bool has_room(const struct dispatcher *dispatcher)
{
    return dispatcher->held + LIMIT_DATABASE_BATCH <=
           (dispatcher->kind == DISPATCH_URGENT ? LIMIT_URGENT_SCANS : LIMIT_CLAIMED_SCANS);
}

static bool claim(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    dispatcher->more_due |= worker->notified;
    worker->notified = false;
    if (!dispatcher->more_due || !has_room(dispatcher))
        return true;
    PGresult *rows = database_query(
        worker->connection, "SELECT * FROM claim($1, $2, $3, $4, string_to_array($5, ','))",
        PARAMETERS(dispatcher->agent.text, sql_number(LIMIT_DATABASE_BATCH).text, dispatcher->due_by,
                   dispatcher->only_names, worker->crew.settings->blocking_statuses),
        &worker->error);
    dispatcher->more_due = rows && PQntuples(rows) == LIMIT_DATABASE_BATCH;
    bool ok = rows && hand_out(dispatcher, rows);
    PQclear(rows);
    return ok;
}

static bool prune(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->crew.settings;
    bool more = keeps_house(dispatcher) && !settings->dry_run && clock_steady_ms() >= dispatcher->prune_at_ms;
    while (more) {
        if (!database_ask(worker->connection, "SELECT prune($1)",
                          PARAMETERS(milliseconds(settings->retention_ms).text), &more, &worker->error))
            return false;
        if (!more)
            dispatcher->prune_at_ms =
                clock_steady_ms() +
                (settings->retention_ms < PRUNE_EVERY_MS ? settings->retention_ms : PRUNE_EVERY_MS);
        /* A daemon takes one step at each tick, between its other work. */
        more = more && !worker->crew.daemon;
    }
    return true;
}

static uint64_t tick_ms(const struct settings *settings)
{
    uint64_t tick =
        (settings->lease_ms < settings->scan_interval_ms ? settings->lease_ms : settings->scan_interval_ms) /
        10;
    return tick < SHORTEST_TICK_MS ? SHORTEST_TICK_MS : tick > LONGEST_TICK_MS ? LONGEST_TICK_MS : tick;
}

static enum worker_step tend(struct dispatcher *dispatcher)
{
    struct worker *worker = &dispatcher->worker;
    const struct settings *settings = worker->crew.settings;
    bool newer = false;
    bool alive = false;
    dispatcher->tend_at_ms = clock_steady_ms() + tick_ms(settings);
    worker->notified = true;
    if (!schema_check(worker->connection, &newer, &worker->error))
        return newer ? WORKER_FAILED : WORKER_RECONNECT;
    bool ok = database_ask(worker->connection, "SELECT tend($1, $2)",
                           PARAMETERS(dispatcher->agent.text, milliseconds(settings->lease_ms).text), &alive,
                           &worker->error);
    if (ok && !alive) {
        log_warning("this agent's lease ran out, and its scans were given back; it registers anew");
        ok = begin(worker);
    }
    return ok && prune(dispatcher) ? WORKER_GO_ON : WORKER_RECONNECT;
}

static enum worker_step step(struct worker *worker, int *wait_ms)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    bool notes_left = false;
    if (!record_results(dispatcher) ||
        !inbox_flush(&dispatcher->inbox, worker->connection, !worker->crew.settings->dry_run,
                     &dispatcher->more_due, &notes_left, &worker->error))
        return WORKER_RECONNECT;
    enum worker_step tended = clock_steady_ms() >= dispatcher->tend_at_ms ? tend(dispatcher) : WORKER_GO_ON;
    if (tended != WORKER_GO_ON)
        return tended;
    bool work_left = true;
    if (!claim(dispatcher) ||
        (!worker->crew.daemon && !dispatcher->held &&
         !database_ask(worker->connection, "SELECT has_work_left($1, $2)",
                       PARAMETERS(dispatcher->due_by, dispatcher->only_names), &work_left, &worker->error)))
        return WORKER_RECONNECT;
    if (!dispatcher->more_due || !has_room(dispatcher))
        *wait_ms = notes_left         ? LOCKED_WAIT_MS
                   : dispatcher->held ? BUSY_WAIT_MS
                                      : (int)tick_ms(worker->crew.settings);
    return work_left ? WORKER_GO_ON : WORKER_DONE;
}

static void end(struct worker *worker)
{
    struct dispatcher *dispatcher = dispatcher_of(worker);
    struct error error;
    bool stored = false;
    bool left = false;
    if (!worker->failed &&
        (!record_results(dispatcher) ||
         !inbox_flush(&dispatcher->inbox, worker->connection, false, &stored, &left, &worker->error)))
        log_warning("%s", worker->error.text);
    database_run(worker->connection, "SELECT retire_agent($1)", PARAMETERS(dispatcher->agent.text), &error);
}

void dispatcher_start(struct dispatcher *dispatcher, const struct crew *crew, enum dispatch_kind kind,
                      const char *only_names)
{
    static const struct worker_job job = {begin, step, end};
    dispatcher->kind = kind;
    dispatcher->only_names = only_names;
    inbox_init(&dispatcher->inbox);
    pthread_mutex_init(&dispatcher->lock, NULL);
    list_init(&dispatcher->claimed);
    list_init(&dispatcher->returned);
    list_init(&dispatcher->recording);
    worker_start(&dispatcher->worker, crew, &job);
}

void dispatcher_clear(struct dispatcher *dispatcher)
{
    assignment_free_all(&dispatcher->claimed);
    assignment_free_all(&dispatcher->returned);
    assignment_free_all(&dispatcher->recording);
    inbox_clear(&dispatcher->inbox);
    pthread_mutex_destroy(&dispatcher->lock);
}

void dispatcher_take(struct dispatcher *dispatcher, struct list *into)
{
    pthread_mutex_lock(&dispatcher->lock);
    list_take_all(into, &dispatcher->claimed);
    pthread_mutex_unlock(&dispatcher->lock);
}

void dispatcher_return(struct dispatcher *dispatcher, struct assignment *assignment)
{
    bool pressing = assignment->urgent || assignment->changes_ds;
    pthread_mutex_lock(&dispatcher->lock);
    list_append(&dispatcher->returned, &assignment->link);
    dispatcher->out_count--;
    dispatcher->returned_count++;
    pressing |= !dispatcher->out_count || dispatcher->returned_count == LIMIT_DATABASE_BATCH;
    pthread_mutex_unlock(&dispatcher->lock);
    if (pressing)
        worker_wake(&dispatcher->worker);
}
